// Lasers that take G-code. Neither firmware says how far it has come, so that is worked out from
// the time; and neither can hold the beam still and lit, so dwells are left out.

#include <algorithm>
#include <cmath>

#include "bridge/devices/scanner.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

class GcodeScanner : public Scanner {
 public:
  GcodeScanner(Clock& clock, Machine::Galvo settings)
      : clock_(clock), settings_(std::move(settings)) {}

  double StrokesDone() const override { return StrokesDoneAt(ends_s_, dark_at_s_ - started_s_); }

 protected:
  void BeginDrawing() {
    ends_s_.clear();
    started_s_ = dark_at_s_ = clock_.NowS();
    lit_ = true;
  }

  // Notes that a stroke has gone to the firmware.
  void Count(double duration_s) {
    ends_s_.push_back(std::max(EndS(), clock_.NowS()) - started_s_ + duration_s);
  }
  // When what has gone will be done.
  double EndS() const { return started_s_ + (ends_s_.empty() ? 0 : ends_s_.back()); }

  void EndDrawing(double dark_at_s) {
    dark_at_s_ = dark_at_s;
    lit_ = false;
  }

  // Empty if the move is too short for G-code's digits. Feeds are in mm for each `feed_unit_s`.
  std::string Words(const Point2& from, const Point2& to, double duration_s,
                    double feed_unit_s) const {
    const auto mm = [&](double command) {
      return std::round(1000 * (settings_.centre_mm + command * settings_.field_mm / 2)) / 1000;
    };
    const double length_mm = std::hypot(mm(to[0]) - mm(from[0]), mm(to[1]) - mm(from[1]));
    if (length_mm == 0) return "";
    return fmt::format("X{:.3f} Y{:.3f} F{:.3f}", mm(to[0]), mm(to[1]),
                       std::max(0.001, length_mm / duration_s * feed_unit_s));
  }

  // From the far corner, which sets a speed that is safe from anywhere.
  static Point2 Opposite(const Point2& to) {
    return {to[0] < 0 ? 1.0 : -1.0, to[1] < 0 ? 1.0 : -1.0};
  }

  Clock& clock() const { return clock_; }
  const Machine::Galvo& settings() const { return settings_; }
  bool lit() const { return lit_; }

 private:
  Clock& clock_;
  Machine::Galvo settings_;
  std::vector<double> ends_s_;
  double started_s_ = 0;
  double dark_at_s_ = 0;
  bool lit_ = false;
};

class GrblScanner : public GcodeScanner {
 public:
  GrblScanner(Grbl& grbl, const Machine::Galvo& settings)
      : GcodeScanner(grbl.link().clock(), settings),
        grbl_(grbl),
        full_s_(grbl.Setting(30).value_or(0)) {
    if (grbl.Setting(32) != 1 || !(full_s_ >= 1)) {
      grbl.link().Fail("GRBL is not in laser mode. Set $32=1, and $30 to the S of full power.");
    }
  }

  void Draw(std::span<const Stroke> strokes, const Watch& watch) override {
    constexpr double kLongestHomingS = 120;
    if (grbl_.locked()) grbl_.Home(kLongestHomingS);
    BeginDrawing();
    // M4 scales the power with the speed, and is dark at rest.
    grbl_.Stream("G90 G21 M4 S0", watch);
    Point2 from = Opposite(strokes.front().to);
    for (const Stroke& stroke : strokes) {
      const std::string words = Words(from, stroke.to, stroke.duration_s, 60);
      if (!words.empty())
        grbl_.Stream(fmt::format("G1 {} S{:.2f}", words, stroke.power * full_s_), watch);
      Count(words.empty() ? 0 : stroke.duration_s);
      from = stroke.to;
    }
    grbl_.Stream("M5", watch);
    grbl_.FinishStream(watch);
    EndDrawing(EndS());
  }

  void Dark() override {
    if (!lit()) return;
    const Clock::Uninterrupted uninterrupted(clock());
    EndDrawing(grbl_.reset_at_s().value_or(clock().NowS()));
    // Only a reset gets ahead of the lines that are queued.
    grbl_.link().Distrust();
    grbl_.Reset();
  }

  void Poll() override {
    if (!lit()) grbl_.Poll();
  }

 private:
  Grbl& grbl_;
  double full_s_;
};

// OPAL runs its queue to the end whatever happens, and leaves the laser as the last command set
// it. So the queue is kept short, and M5 is never far off.
class OpalScanner : public GcodeScanner {
 public:
  OpalScanner(Link link, const Machine::Galvo& settings)
      : GcodeScanner(link.clock(), settings), link_(std::move(link)) {
    for (const char* command : {"M5", "G90", "M17"}) Send(command);
  }

  void Draw(std::span<const Stroke> strokes, const Watch& watch) override {
    constexpr double kLongestMoveS = 0.05;
    BeginDrawing();
    Send("M80");
    Approach(strokes.front());
    Point2 from = strokes.front().to;
    double power = 0;
    for (const Stroke& stroke : strokes.subspan(1)) {
      const bool moves = !Words(from, stroke.to, stroke.duration_s, 1).empty();
      Count(moves ? stroke.duration_s : 0);
      const int parts = !moves ? 0
                        : stroke.power == 0
                            ? 1
                            : static_cast<int>(std::ceil(stroke.duration_s / kLongestMoveS));
      const Point2 start = from;
      for (int part = 1; part <= parts; ++part) {
        const Point2 to = {std::lerp(start[0], stroke.to[0], 1.0 * part / parts),
                           std::lerp(start[1], stroke.to[1], 1.0 * part / parts)};
        const std::string words = Words(from, to, stroke.duration_s / parts, 1);
        if (words.empty()) continue;
        clock().WaitUntil(queued_until_s_ - kQueuedS);
        watch();
        if (stroke.power != power) {
          Send(stroke.power == 0 ? "M5"
                                 : fmt::format("M3 S{:.2f}", stroke.power * settings().full_s));
        }
        queued_until_s_ = std::max(queued_until_s_, clock().NowS()) + stroke.duration_s / parts;
        Send("G1 " + words);
        power = stroke.power;
        from = to;
      }
    }
    queued_until_s_ = std::max(queued_until_s_, EndS());
    Dark();
  }

  void Dark() override {
    if (!lit()) return;
    const Clock::Uninterrupted uninterrupted(clock());
    EndDrawing(std::max(queued_until_s_, clock().NowS()));
    Send("M5");
    Send("M81");
    clock().WaitUntil(queued_until_s_);
  }

  void Poll() override {
    if (!lit()) link_.Read(link_.After(0));
  }

 private:
  static constexpr double kQueuedS = 0.05;

  // An empty queue would leave the beam lit and still. The way from an unknown place takes an
  // unknown time, so it is waited out, and a short run-up then fills the queue.
  void Approach(const Stroke& first) {
    const Point2 far = Opposite(first.to);
    const Point2 near = {first.to[0] + 0.02 * far[0], first.to[1]};
    Send("G1 " + Words(far, near, first.duration_s, 1));
    clock().Wait(first.duration_s);
    Count(kQueuedS);
    queued_until_s_ = EndS();
    Send("G1 " + Words(near, first.to, kQueuedS, 1));
  }

  // Its ok comes on parsing, among temperatures. A command that is sent again changes nothing.
  void Send(const std::string& command) {
    constexpr double kAnswerS = 0.025;
    constexpr int kTries = 20;
    for (int attempt = 0; attempt < kTries; ++attempt) {
      const double deadline_s = link_.Write(command + "\n") + kAnswerS;
      while (const std::optional<std::string> line = link_.ReadLine(deadline_s)) {
        if (*line == "ok") return;
        if (line->find("OVERRUN") != std::string::npos)
          link_.Fail("OPAL says \"{}\".", Printable(*line));
      }
    }
    link_.Fail("OPAL does not answer \"{}\".", command);
  }

  Link link_;
  double queued_until_s_ = 0;
};

}  // namespace

std::unique_ptr<Scanner> MakeGrblScanner(Grbl& grbl, const Machine::Galvo& settings) {
  return std::make_unique<GrblScanner>(grbl, settings);
}

std::unique_ptr<Scanner> MakeOpalScanner(Link link, const Machine::Galvo& settings) {
  return std::make_unique<OpalScanner>(std::move(link), settings);
}

}  // namespace vatplan
