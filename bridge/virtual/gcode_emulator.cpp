#include "bridge/virtual/gcode_emulator.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"

namespace vatplan {

void GcodeEmulator::Receive(std::string_view bytes) {
  for (const char byte : bytes) {
    if (TakeUrgentByte(byte)) continue;
    if (byte != '\n') {
      partial_ += byte;
    } else if (std::string line = std::exchange(partial_, {}); !TakeUrgentLine(line)) {
      lines_.push_back(std::move(line));
    }
  }
  RunLines();
}

std::optional<double> GcodeEmulator::Word(std::string_view line, char letter) {
  for (const std::string_view word : Split(line, " ")) {
    if (word.starts_with(letter)) return ParseNumber(word.substr(1));
  }
  return std::nullopt;
}

void GcodeEmulator::SayAt(double time_s, std::string answer) {
  if (time_s <= now_s()) return Say(answer);
  waiting_.emplace(time_s, std::move(answer));
}

size_t GcodeEmulator::unread_bytes() const {
  size_t bytes = partial_.size();
  for (const std::string& line : lines_) bytes += line.size() + 1;
  return bytes;
}

void GcodeEmulator::MoveZ(double z_mm, double speed_mm_min) {
  moves_end_s_ = mechanics_.MoveZ(z_mm + z_shift_mm_, speed_mm_min, now_s());
}

void GcodeEmulator::HomeZ() {
  z_shift_mm_ = 0;
  MoveZ(mechanics_.HomeZ(), mechanics_.machine().stage.max_speed_mm_min);
}

void GcodeEmulator::MoveBeam(const Point2& to_mm, double speed_mm_s, double power) {
  const Point2 from_mm = std::exchange(planned_beam_mm_, to_mm);
  const double start_s = MovesEndS();
  moves_end_s_ = start_s + std::hypot(to_mm[0] - from_mm[0], to_mm[1] - from_mm[1]) / speed_mm_s;
  if (moves_end_s_ > start_s) beam_moves_.push_back({from_mm, to_mm, start_s, moves_end_s_, power});
  has_beam_ = true;
}

bool GcodeEmulator::SwitchLight(const std::string& line) {
  const Machine::Light& light = mechanics_.machine().light;
  if (line != light.on_gcode && line != light.off_gcode) return false;
  mechanics_.gcode_lit = line == light.on_gcode;
  return true;
}

void GcodeEmulator::Kill(bool has_stage) {
  if (has_stage) {
    mechanics_.HaltZ(now_s());
    mechanics_.gcode_lit = false;
  }
  if (has_beam_) mechanics_.laser_lit = false;
  beam_moves_.clear();
  lines_.clear();
  partial_.clear();
  waiting_.reset();
  moves_end_s_ = resting_power_ = 0;
}

void GcodeEmulator::Run(double until_s) {
  constexpr double kStepS = 0.001;
  // The planner is topped up as it drains, as a firmware's main loop would.
  while (now_s() < until_s) {
    const double next_s = beam_moves_.empty() ? until_s : std::min(until_s, now_s() + kStepS);
    if (has_beam_) RunBeam(next_s);
    set_now_s(next_s);
    if (waiting_ && waiting_->first <= now_s()) Say(std::exchange(waiting_, std::nullopt)->second);
    if (waiting_) WhileBusy();
    RunLines();
  }
}

void GcodeEmulator::RunBeam(double until_s) {
  constexpr double kStepMm = 0.01;
  const Machine::Galvo& galvo = mechanics_.machine().galvo;
  const auto shine = [&](const Point2& mm, double power, double seconds) {
    mechanics_.Beam({(mm[0] - galvo.centre_mm) / galvo.field_mm * 2,
                     (mm[1] - galvo.centre_mm) / galvo.field_mm * 2},
                    power, seconds, now_s());
  };
  double at_s = now_s();
  while (!beam_moves_.empty() && at_s < until_s) {
    const BeamMove& move = beam_moves_.front();
    const double from_s = std::max(at_s, move.start_s);
    at_s = std::min(until_s, move.end_s);
    const double mm_per_s =
        std::hypot(move.to_mm[0] - move.from_mm[0], move.to_mm[1] - move.from_mm[1]) /
        (move.end_s - move.start_s);
    const int steps =
        move.power > 0 ? static_cast<int>(std::ceil((at_s - from_s) * mm_per_s / kStepMm)) : 0;
    for (int step = 0; step < steps; ++step) {
      const double along = (std::lerp(from_s, at_s, (step + 0.5) / steps) - move.start_s) /
                           (move.end_s - move.start_s);
      shine({std::lerp(move.from_mm[0], move.to_mm[0], along),
             std::lerp(move.from_mm[1], move.to_mm[1], along)},
            move.power, (at_s - from_s) / steps);
    }
    if (at_s == move.end_s) beam_moves_.pop_front();
  }
  if (at_s < until_s) shine(planned_beam_mm_, resting_power_, until_s - at_s);
  mechanics_.laser_lit = (beam_moves_.empty() ? resting_power_ : beam_moves_.front().power) > 0;
}

void GcodeEmulator::RunLines() {
  while (!waiting_ && !lines_.empty() && HasRoom()) {
    const std::string line(Trim(lines_.front()));
    lines_.pop_front();
    Execute(line);
  }
}

}  // namespace vatplan
