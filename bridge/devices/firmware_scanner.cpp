#include <algorithm>
#include <cmath>

#include "bridge/devices/scanner.h"

namespace vatplan {
namespace {

// 60 ms. If the link is lost, this much may be drawn unseen, and so drawn again on resuming.
constexpr uint64_t kMostQueuedTicks = 60'000 / galvo::kTickUs;

// Whole ticks, never faster than planned, and a level that keeps the stroke's energy.
std::pair<double, uint8_t> TicksAndLevel(const Stroke& stroke) {
  const double exact_ticks = stroke.duration_s * 1e6 / galvo::kTickUs;
  const double ticks = std::max(1.0, std::ceil(exact_ticks - 1e-3));
  const double level = std::min(255.0, 255 * stroke.power * exact_ticks / ticks);
  // Whichever of the two counts is larger takes up the rounding.
  if (level < 1 || ticks < level) return {ticks, static_cast<uint8_t>(std::lround(level))};
  return {std::round(ticks * level / std::floor(level)), static_cast<uint8_t>(level)};
}

uint16_t PositionOf(double command) {
  return static_cast<uint16_t>(std::lround((command + 1) / 2 * galvo::kLastPosition));
}

class FirmwareScanner : public Scanner {
 public:
  explicit FirmwareScanner(FirmwareLink& link) : link_(link) {}

  void Draw(std::span<const Stroke> strokes, const Watch& watch) override {
    constexpr double kPauseS = 0.002;
    const std::vector<galvo::Move> all = Compile(strokes);
    std::span<const galvo::Move> moves = all;
    status_ = {};
    armed_ = true;
    Ask(galvo::Command::kArm, {});
    // The last move is dark, so the drawing is whole once it has started.
    for (uint64_t sent_ticks = 0; !moves.empty() || status_.free_moves < galvo::kQueueMoves;
         watch()) {
      const size_t room =
          std::min<size_t>({moves.size(), status_.free_moves, galvo::kMostMovesInFrame});
      size_t count = 0;
      for (;
           count < room && sent_ticks + moves[count].ticks <= status_.ticks_done + kMostQueuedTicks;
           ++count) {
        sent_ticks += moves[count].ticks;
      }
      Ask(count > 0 ? galvo::Command::kMoves : galvo::Command::kStatus, moves.first(count));
      moves = moves.subspan(count);
      if (count < galvo::kMostMovesInFrame) link_.link().clock().Wait(kPauseS);
    }
    Dark();
  }

  void Dark() override {
    if (!armed_) return;
    const Clock::Uninterrupted uninterrupted(link_.link().clock());
    Note(link_.Exchange(galvo::Command::kStop));
    armed_ = false;
  }

  double StrokesDone() const override { return StrokesDoneAt(end_ticks_, status_.ticks_done); }
  int underruns() const override { return status_.underruns; }
  void Poll() override {
    // While armed, the bytes that arrive are answers.
    if (!armed_) link_.link().Read(link_.link().After(0));
  }

 private:
  std::vector<galvo::Move> Compile(std::span<const Stroke> strokes) {
    constexpr double kMostTicks = kMostQueuedTicks / 4.0;
    std::vector<galvo::Move> moves;
    end_ticks_.clear();
    Point2 from = strokes.front().to;
    for (const Stroke& stroke : strokes) {
      const auto [ticks, level] = TicksAndLevel(stroke);
      for (double done = 0; done < ticks;) {
        const double part = std::min(kMostTicks, ticks - done);
        done += part;
        moves.push_back({PositionOf(std::lerp(from[0], stroke.to[0], done / ticks)),
                         PositionOf(std::lerp(from[1], stroke.to[1], done / ticks)),
                         static_cast<uint16_t>(part), level});
      }
      end_ticks_.push_back((end_ticks_.empty() ? 0 : end_ticks_.back()) + ticks);
      from = stroke.to;
    }
    moves.push_back({moves.back().x, moves.back().y, 1, 0});
    return moves;
  }

  // A board that has reset has forgotten how far it came.
  void Note(const galvo::Status& status) {
    if (status.fault != galvo::Fault::kReset) status_ = status;
  }

  void Ask(galvo::Command command, std::span<const galvo::Move> moves) {
    const galvo::Status status = link_.Exchange(command, moves);
    Note(status);
    Link& link = link_.link();
    if (status.fault == galvo::Fault::kInterlock)
      link.Fail("the interlock is open. Close the cover.");
    if (status.fault == galvo::Fault::kReset) link.Fail("the firmware has reset.");
    if (status.fault == galvo::Fault::kSilentHost) {
      link.Fail(
          "the firmware heard nothing from this computer for {} ms, and turned the laser off.",
          galvo::kSilenceMs);
    }
    if (!status.accepted || !status.armed) link.Fail("the firmware refused a command.");
  }

  FirmwareLink& link_;
  std::vector<double> end_ticks_;
  galvo::Status status_ = {};
  bool armed_ = false;
};

}  // namespace

std::unique_ptr<Scanner> MakeFirmwareScanner(FirmwareLink& link) {
  return std::make_unique<FirmwareScanner>(link);
}

double StrokesDoneAt(std::span<const double> ends, double time) {
  const size_t whole = std::upper_bound(ends.begin(), ends.end(), time) - ends.begin();
  if (whole == ends.size()) return static_cast<double>(whole);
  const double start = whole == 0 ? 0 : ends[whole - 1];
  return static_cast<double>(whole) + std::max(0.0, time - start) / (ends[whole] - start);
}

}  // namespace vatplan
