#pragma once

#include <string.h>

#include "bridge/firmware/protocol.h"

namespace vatplan {
namespace galvo {

// The firmware's logic, which the virtual printer runs too. A Board has:
//
//   Lock                       keeps Tick from running while it lives
//   Send(byte)                 to the host
//   SetMirrors(x, y)           in DAC steps
//   SetLaser(power)            0 is dark
//   InterlockClosed()
//   Discharge(), Charge()      the photoresistor's capacitor
//   Charged(microseconds&)     whether it has reached the threshold, and when
template <typename Board>
class Controller {
 public:
  explicit constexpr Controller(Board& board) : board_(board) {}

  // From a timer's interrupt, every kTickUs.
  void Tick() {
    ++now_ticks_;
    if (!armed_) return;
    if (!board_.InterlockClosed()) return Disarm(Fault::kInterlock);
    if (++silent_ticks_ >= TicksIn(kSilenceMs)) return Disarm(Fault::kSilentHost);
    if (running_.ticks == 0 && !StartNextMove()) return;
    // The mirrors hold the middle of this tick's stretch.
    board_.SetMirrors(DacSteps(x_ + (running_.step_x >> 1)), DacSteps(y_ + (running_.step_y >> 1)));
    x_ += running_.step_x;
    y_ += running_.step_y;
    --running_.ticks;
    ++ticks_done_;
  }

  // From the main loop, with each byte from the host.
  void Receive(uint8_t byte) {
    const uint8_t size = reader_.Take(byte);
    if (size < 2) return;
    const uint8_t* frame = reader_.content();
    const auto command = static_cast<Command>(frame[1]);
    // A frame comes again when its answer was lost. Only stopping is safe to do twice.
    if (frame[0] != sequence_ || command == Command::kStop) {
      accepted_ = Obey(command, frame + 2, size - 2);
    }
    sequence_ = frame[0];
    Answer();
  }

  // From the main loop, at least every millisecond.
  void PollSensor() {
    constexpr uint16_t kDischargeMs = 10;
    constexpr uint16_t kLongestChargeMs = 1000;
    const uint16_t waited_ticks = NowTicks() - measuring_since_;
    if (sensor_ == Sensor::kDischarging && waited_ticks >= TicksIn(kDischargeMs)) {
      board_.Charge();
      sensor_ = Sensor::kCharging;
    } else if (sensor_ == Sensor::kCharging) {
      if (waited_ticks >= TicksIn(kDischargeMs + kLongestChargeMs)) sensor_ = Sensor::kTooDark;
      if (board_.Charged(charge_us_)) sensor_ = Sensor::kReady;
    }
  }

  // Whether ticks have anything to do.
  bool active() const {
    return armed_ || sensor_ == Sensor::kDischarging || sensor_ == Sensor::kCharging;
  }

  uint16_t NowTicks() const {
    const typename Board::Lock lock;
    return now_ticks_;
  }

 private:
  static constexpr int kFractionBits = 15;
  static constexpr int32_t kCentre = static_cast<int32_t>(kLastPosition / 2) << kFractionBits;

  struct Stretch {
    int32_t step_x;
    int32_t step_y;
    uint16_t ticks;
    uint8_t power;
  };

  static constexpr uint16_t TicksIn(uint16_t milliseconds) {
    return milliseconds * (1000 / kTickUs);
  }

  static uint16_t DacSteps(int32_t position) {
    return (static_cast<uint16_t>(position >> (kFractionBits + 1)) + 4U) >> 3;
  }

  bool StartNextMove() {
    if (taken_ == queued_) {
      if (running_.power != 0) ++underruns_;
      running_.power = 0;
    } else {
      running_ = queue_[taken_++ % kQueueMoves];
    }
    board_.SetLaser(running_.power);
    return running_.ticks != 0;
  }

  void Disarm(Fault fault) {
    board_.SetLaser(0);
    if (armed_) fault_ = fault;
    armed_ = false;
  }

  bool Obey(Command command, const uint8_t* moves, uint8_t size) {
    if (command == Command::kMoves) return Queue(moves, size);
    const typename Board::Lock lock;
    switch (command) {
      case Command::kStatus:
        return true;
      case Command::kArm:
        Disarm(Fault::kNone);
        running_ = {};
        taken_ = queued_;
        planned_x_ = x_;
        planned_y_ = y_;
        ticks_done_ = underruns_ = silent_ticks_ = 0;
        armed_ = board_.InterlockClosed();
        fault_ = armed_ ? Fault::kNone : Fault::kInterlock;
        return armed_;
      case Command::kStop:
        Disarm(Fault::kNone);
        return true;
      case Command::kMeasure:
        board_.Discharge();
        sensor_ = Sensor::kDischarging;
        measuring_since_ = now_ticks_;
        return true;
      default:
        return false;
    }
  }

  // Takes all of the moves or none.
  bool Queue(const uint8_t* bytes, uint8_t size) {
    const uint8_t count = size / sizeof(Move);
    Move moves[kMostMovesInFrame];
    memcpy(moves, bytes, count * sizeof(Move));
    for (uint8_t i = 0; i < count; ++i) {
      if (moves[i].x > kLastPosition || moves[i].y > kLastPosition || moves[i].ticks == 0)
        return false;
    }
    {
      const typename Board::Lock lock;
      if (!armed_ || size % sizeof(Move) != 0 || count > FreeMoves()) return false;
    }
    for (uint8_t i = 0; i < count; ++i) {
      const Move& move = moves[i];
      queue_[queued_ % kQueueMoves] = {StepTowards(move.x, move.ticks, planned_x_),
                                       StepTowards(move.y, move.ticks, planned_y_), move.ticks,
                                       move.power};
      const typename Board::Lock lock;
      ++queued_;
    }
    return true;
  }

  // Steps start from where the last ones really end, so their rounding does not add up.
  static int32_t StepTowards(uint16_t target, uint16_t ticks, int32_t& planned) {
    const int32_t step = ((static_cast<int32_t>(target) << kFractionBits) - planned) / ticks;
    planned += step * ticks;
    return step;
  }

  uint8_t FreeMoves() const { return kQueueMoves - static_cast<uint8_t>(queued_ - taken_); }

  void Answer() {
    Status status;
    {
      const typename Board::Lock lock;
      silent_ticks_ = 0;
      status = {sequence_,   kProtocolVersion, accepted_,  armed_,      fault_,
                FreeMoves(), sensor_,          underruns_, ticks_done_, charge_us_};
    }
    WriteFrame(&status, sizeof(status), [this](uint8_t byte) { board_.Send(byte); });
  }

  Board& board_;

  // Shared with Tick: the main loop touches these only under a Lock.
  bool armed_ = false;
  Fault fault_ = Fault::kReset;
  uint8_t queued_ = 0;
  uint8_t taken_ = 0;
  Stretch running_ = {};
  int32_t x_ = kCentre;
  int32_t y_ = kCentre;
  uint16_t now_ticks_ = 0;
  uint16_t silent_ticks_ = 0;
  uint16_t underruns_ = 0;
  uint32_t ticks_done_ = 0;

  uint8_t sequence_ = 0;
  bool accepted_ = false;
  int32_t planned_x_ = kCentre;
  int32_t planned_y_ = kCentre;
  Sensor sensor_ = Sensor::kIdle;
  uint16_t measuring_since_ = 0;
  uint32_t charge_us_ = 0;
  FrameReader reader_;
  Stretch queue_[kQueueMoves] = {};
};

}  // namespace galvo
}  // namespace vatplan
