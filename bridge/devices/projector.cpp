#include "bridge/devices/projector.h"

#include "core/base/text.h"

namespace vatplan {

Projector::Projector(Link link, Machine::Projector settings)
    : link_(std::move(link)),
      settings_(std::move(settings)),
      make_(FindProjectorMake(settings_.make)) {
  if (!make_.power_query.empty()) {
    std::optional<bool> powered = IsPowered();
    if (!powered) powered = IsPowered();
    if (!powered) link_.Fail("it does not answer. Check the make, the cable and the baud rate.");
    powered_ = *powered;
  }
  if (has_switch() && (powered_ || !has_lamp())) Switch(false);
  if (!make_.start_dark.empty()) link_.Write(make_.start_dark);
  Listen({}, 0.1);
}

void Projector::PowerUp(const Watch& watch) {
  // A lamp that is still cooling refuses to start.
  constexpr double kLongestChangeS = 180;
  constexpr double kAskEveryS = 2;
  if (!has_lamp()) {
    link_.Write(fmt::format("{}{}\r\n", make_.brightness, settings_.brightness));
    Listen({}, 0.1);
    return;
  }
  const bool can_ask = !make_.power_query.empty();
  if (powered_ && (!can_ask || IsPowered() == true)) return;
  const double deadline_s = link_.After(kLongestChangeS);
  powered_ = true;
  do {
    if (link_.After(0) > deadline_s)
      link_.Fail("the lamp did not come on within {:g} s.", kLongestChangeS);
    link_.Write(make_.power_on);
    link_.clock().Wait(kAskEveryS, watch);
  } while (can_ask && IsPowered() != true);
  link_.clock().Wait(settings_.warm_up_s, watch);
}

void Projector::PowerDown() {
  if (!has_lamp() || !powered_) return;
  Command(make_.power_off);
  powered_ = false;
}

double Projector::Switch(bool on, const std::function<void()>& meanwhile) {
  return Command(on ? make_.light_on : make_.light_off, meanwhile);
}

double Projector::Command(std::string_view bytes, const std::function<void()>& meanwhile) {
  constexpr int kTries = 4;
  const double patience_s = has_lamp() ? 1 : 0.25;
  // An old answer must not pass for this one's.
  Poll();
  const double sent_s = link_.Write(bytes);
  if (meanwhile) meanwhile();
  if (make_.acknowledgement.empty()) return sent_s;
  std::vector<std::string_view> answers = make_.refusals;
  answers.insert(answers.begin(), make_.acknowledgement);
  for (int attempt = 1;; ++attempt) {
    const std::optional<size_t> answer = Listen(answers, patience_s);
    if (answer == 0) return sent_s;
    if (attempt == kTries)
      link_.Fail("it {} \"{}\".", answer ? "refuses" : "does not answer", Printable(Trim(bytes)));
    link_.Write(bytes);
  }
}

std::optional<size_t> Projector::Listen(const std::vector<std::string_view>& wanted,
                                        double patience_s) {
  const double deadline_s = link_.After(patience_s);
  const std::string unasked = Lowercase(make_.unasked);
  std::string heard;
  for (std::string more; !(more = link_.Read(deadline_s)).empty();) {
    heard += Lowercase(more);
    // An unasked message, or the start of one, may hold the letters of an answer.
    std::string sifted = heard;
    for (size_t length = unasked.size(); length > 1; --length) {
      for (size_t at = 0; (at = sifted.find(unasked.substr(0, length))) != std::string::npos;)
        sifted.erase(at, length);
    }
    for (size_t i = 0; i < wanted.size(); ++i) {
      if (sifted.find(Lowercase(wanted[i])) != std::string::npos) return i;
    }
  }
  return std::nullopt;
}

std::optional<bool> Projector::IsPowered() {
  Poll();
  link_.Write(make_.power_query);
  const std::optional<size_t> answer = Listen({make_.says_off, make_.says_on}, 2);
  return answer ? std::optional(*answer == 1) : std::nullopt;
}

}  // namespace vatplan
