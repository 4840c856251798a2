#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "bridge/virtual/emulator.h"

namespace vatplan {

// The real firmware binary on simavr's ATmega328P, wired as docs/firmware.md says.
class SimulatedUno : public Emulator {
 public:
  // What the DAC and the laser had when the DAC was latched.
  struct Sample {
    double time_s;
    std::array<uint16_t, 2> words;  // as they went over SPI, in order
    bool gate;
    uint8_t power;
  };

  SimulatedUno();
  ~SimulatedUno() override;

  void Receive(std::string_view bytes) override;
  void Reset() override;
  void Trip() override { SetInterlock(false); }

  void SetInterlock(bool closed);
  // How long the capacitor takes to reach the pin's threshold.
  void set_charge_us(double microseconds);
  // Stops the tick's interrupt, as a crash might.
  void StopTimer();

  std::vector<Sample>& samples();
  bool gate() const;
  double gate_changed_s() const;
  double last_byte_s() const;

 private:
  struct Chip;

  void Run(double until_s) override;

  std::unique_ptr<Chip> chip_;
};

}  // namespace vatplan
