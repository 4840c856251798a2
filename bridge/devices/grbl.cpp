#include "bridge/devices/grbl.h"

#include <cmath>

#include "core/base/text.h"

namespace vatplan {
namespace {

constexpr size_t kGrblBufferBytes = 127;
// GRBL asks for no more than five status requests a second.
constexpr double kStatusPeriodS = 0.2;

bool IsBanner(const std::string& line) { return line.find("Grbl ") != std::string::npos; }

std::string_view AlarmCause(std::string_view code) {
  if (code == "1") return "a limit switch was hit";
  if (code == "2") return "the move is beyond its soft limits";
  if (code == "3") return "it was reset while moving";
  return code == "4" || code == "5" ? "probing failed" : "homing failed";
}

}  // namespace

Grbl::Grbl(Link link) : GcodeController(std::move(link)) {
  Reset();
  Send("$$", kSoon);
  if (Setting(13).value_or(0) != 0) this->link().Fail("GRBL reports in inches. Set $13=0.");
}

void Grbl::Reset() {
  constexpr int kTries = 4;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    Halt();
    double deadline_s = link().After(1);
    bool greeted = false;
    while (const std::optional<std::string> line = link().ReadLine(deadline_s)) {
      if (IsBanner(*line) && !std::exchange(greeted, true)) deadline_s = link().After(0.1);
    }
    if (!greeted) continue;
    unanswered_.clear();
    return AskStatus(PatienceS(kSoon));
  }
  link().Fail("GRBL does not answer. Check the port and the baud rate.");
}

double Grbl::Send(const std::string& command, double expected_s,
                  const std::function<void()>& meanwhile) {
  const double sent_s = link().Write(command + "\n");
  unanswered_.push_back(command);
  if (meanwhile) meanwhile();
  double patience_s = PatienceS(expected_s);
  for (int silences = 0; !AwaitAnswers(0, link().After(patience_s));) {
    patience_s = PatienceS(std::min(expected_s, kSoon));
    const bool idle = IsIdle(patience_s);
    if (unanswered_.empty() || (!idle && expected_s > 0)) continue;
    if (++silences >= kMostSilences) link().Fail("GRBL does not answer \"{}\".", command);
    if (!idle) continue;
    // Either the line or its ok was lost.
    link().Write(command + "\n");
    unanswered_ = {command};
  }
  return sent_s;
}

double Grbl::FinishMoves(double expected_s) {
  Send("G4 P0.01", expected_s);
  while (!IsIdle(PatienceS(kSoon))) link().clock().Wait(kStatusPeriodS);
  return z_mm_;
}

void Grbl::Home(double expected_s) {
  Send("$H", expected_s);
  Send("G92.1", kSoon);
}

void Grbl::Halt() { link().Write("\x18"); }

void Grbl::Stream(const std::string& line, const Watch& watch) {
  AwaitRoom(kGrblBufferBytes - line.size() - 1, watch);
  link().Write(line + "\n");
  unanswered_.push_back(line);
}

void Grbl::FinishStream(const Watch& watch) {
  Stream("G4 P0.01", watch);
  AwaitRoom(0, watch);
}

std::optional<double> Grbl::Setting(int number) const {
  const auto found = settings_.find(number);
  return found == settings_.end() ? std::nullopt : std::optional(found->second);
}

bool Grbl::AwaitAnswers(size_t most_unanswered_bytes, double deadline_s) {
  for (;;) {
    size_t bytes = 0;
    for (const std::string& line : unanswered_) bytes += line.size() + 1;
    if (bytes <= most_unanswered_bytes) return true;
    const std::optional<std::string> line = link().ReadLine(deadline_s);
    if (!line) return false;
    Vet(*line);
  }
}

void Grbl::AwaitRoom(size_t most_unanswered_bytes, const Watch& watch) {
  double ask_at_s = link().After(kStatusPeriodS);
  int idle_reports = 0;
  while (!AwaitAnswers(most_unanswered_bytes, link().After(Clock::kSliceS))) {
    watch();
    if (link().After(0) < ask_at_s) continue;
    idle_reports = IsIdle(4 * PatienceS(kAtOnce)) ? idle_reports + 1 : 0;
    // It has run out of work, so the answers that are missing were lost.
    if (idle_reports == 2) unanswered_.clear();
    ask_at_s = link().After(kStatusPeriodS);
  }
}

void Grbl::AskStatus(double patience_s) {
  const int before = reports_;
  for (int attempt = 0; attempt < 2 && reports_ == before; ++attempt) {
    link().Write("?");
    const double deadline_s = link().After(patience_s / 2);
    while (reports_ == before) {
      const std::optional<std::string> line = link().ReadLine(deadline_s);
      if (!line) break;
      Vet(*line);
    }
  }
  if (reports_ == before) link().Fail("GRBL does not answer.");
}

bool Grbl::IsIdle(double patience_s) {
  AskStatus(patience_s);
  if (state_ != "Idle" && state_ != "Run" && state_ != "Home") {
    link().Fail("GRBL is in the state \"{}\". Close its door, or home it.", Printable(state_));
  }
  return state_ == "Idle";
}

// Such as "Idle|MPos:0.000,0.000,5.000|FS:0,0|WCO:0.000,0.000,1.000". WCO comes only now and then.
void Grbl::ReadStatus(std::string_view report) {
  const std::vector<std::string_view> fields = Split(report, "|");
  const auto z_of = [&](std::string_view name) -> std::optional<double> {
    for (const std::string_view field : fields) {
      const std::vector<std::string_view> parts = Split(field, ":,");
      if (parts.size() >= 4 && parts[0] == name) return ParseNumber(parts[3]);
    }
    return std::nullopt;
  };
  z_offset_mm_ = z_of("WCO").value_or(z_offset_mm_);
  const double z_mm = z_of("WPos").value_or(z_of("MPos").value_or(NAN) - z_offset_mm_);
  if (std::isnan(z_mm)) return;
  z_mm_ = z_mm;
  state_ = fields[0];
  ++reports_;
}

void Grbl::Vet(const std::string& line) {
  const std::string_view text = line;
  if (IsBanner(line)) FailAsReset();
  if (text.starts_with("ALARM:")) {
    link().Fail("GRBL raised alarm {}: {}.", Printable(text.substr(6)), AlarmCause(text.substr(6)));
  }
  if (text.starts_with("error:")) {
    const std::string refused = unanswered_.empty() ? "" : unanswered_.front();
    // The lines in its buffer would still run.
    if (unanswered_.size() > 1) Halt();
    unanswered_.clear();
    link().Fail("GRBL refused \"{}\" with {}.{}", refused, Printable(line),
                line == "error:9" ? " It is locked: home it first." : "");
  }
  if (line == "ok" && !unanswered_.empty()) unanswered_.pop_front();
  if (text.starts_with('<') && text.ends_with('>')) ReadStatus(text.substr(1, text.size() - 2));
  if (text.starts_with('$')) {
    const std::vector<std::string_view> parts = Split(text.substr(1), "= ");
    const double number = parts.size() >= 2 ? ParseNumber(parts[0]).value_or(-1) : -1;
    if (number >= 0 && number < 1000)
      settings_[static_cast<int>(number)] = ParseNumber(parts[1]).value_or(0);
  }
}

}  // namespace vatplan
