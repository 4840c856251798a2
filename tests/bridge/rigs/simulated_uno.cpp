#include "tests/bridge/rigs/simulated_uno.h"

#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>

#include <deque>
#include <stdexcept>

namespace vatplan {
namespace {

constexpr double kHz = 16e6;
// Addresses in the ATmega328P's data space.
constexpr int kDdrb = 0x24;
constexpr int kPortb = 0x25;
constexpr int kDdrd = 0x2A;
constexpr int kPortd = 0x2B;
constexpr int kOcr0a = 0x47;
constexpr int kSpsr = 0x4D;
constexpr int kSpdr = 0x4E;
constexpr int kTimsk2 = 0x70;

}  // namespace

struct SimulatedUno::Chip {
  avr_t* avr = nullptr;
  std::deque<uint8_t> unsent;
  std::string said;
  std::vector<uint16_t> words;
  int word_bytes = 0;
  std::vector<Sample> samples;
  bool interlock_closed = true;
  bool gate = false;
  bool discharging = false;
  double charge_us = 1000;
  double gate_changed_s = 0;
  double last_byte_s = 0;

  double NowS() const { return static_cast<double>(avr->cycle) / kHz; }
  avr_irq_t* Pin(char port, int pin) const {
    return avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(port), pin);
  }

  template <void (Chip::*kHandler)(uint32_t)>
  void On(avr_irq_t* irq) {
    avr_irq_register_notify(
        irq,
        [](avr_irq_t*, uint32_t value, void* chip) {
          (static_cast<Chip*>(chip)->*kHandler)(value);
        },
        this);
  }

  void Drive(uint8_t port, int pin, bool high) const {
    avr_ioport_external_t level = {};
    level.name = port;
    level.mask = 1 << pin;
    level.value = high ? 1 << pin : 0;
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(port), &level);
    avr_raise_irq(Pin(port, pin), high ? 1 : 0);
  }

  void Said(uint32_t byte) { said += static_cast<char>(byte); }

  void Latched(uint32_t level) {
    if (level != 0 || words.size() != 2 || word_bytes != 4) return;
    samples.push_back({NowS(), {words[0], words[1]}, gate, avr->data[kOcr0a]});
    words.clear();
    word_bytes = 0;
  }

  // simavr gives every SPI byte 100 us. The chip takes 16 cycles at this clock.
  static void WriteSpi(avr_t* avr, avr_io_addr_t /*address*/, uint8_t byte, void* self) {
    Chip& chip = *static_cast<Chip*>(self);
    const bool selected = (avr->data[kPortb] & 1 << 2) == 0;
    if (selected && chip.word_bytes++ % 2 == 0) {
      chip.words.push_back(byte << 8);
    } else if (selected) {
      chip.words.back() |= byte;
    }
    avr->data[kSpsr] &= ~0x80;
    avr_cycle_timer_register(
        avr, 16,
        [](avr_t* done, avr_cycle_count_t, void*) -> avr_cycle_count_t {
          done->data[kSpsr] |= 0x80;
          return 0;
        },
        nullptr);
  }

  static avr_cycle_count_t Charged(avr_t* /*avr*/, avr_cycle_count_t /*when*/, void* chip) {
    static_cast<Chip*>(chip)->Drive('B', 0, true);
    return 0;
  }

  // After each instruction, so that a reset, which lets the pins float, is seen too.
  void WatchPins() {
    const bool high = (avr->data[kPortd] & avr->data[kDdrd] & 0x80) != 0;
    if (std::exchange(gate, high) != high) gate_changed_s = NowS();
    const bool driven = (avr->data[kDdrb] & 1) != 0;
    if (std::exchange(discharging, driven) == driven) return;
    avr_cycle_timer_cancel(avr, Charged, this);
    Drive('B', 0, false);
    if (!driven)
      avr_cycle_timer_register(avr, static_cast<avr_cycle_count_t>(charge_us * kHz / 1e6), Charged,
                               this);
  }
};

SimulatedUno::SimulatedUno() : chip_(std::make_unique<Chip>()) {
  avr_global_logger_set([](avr_t*, int, const char*, va_list) {});
  elf_firmware_t firmware = {};
  if (elf_read_firmware(VATPLAN_FIRMWARE, &firmware) != 0)
    throw std::runtime_error("no " VATPLAN_FIRMWARE);
  firmware.frequency = static_cast<uint32_t>(kHz);
  avr_t* avr = chip_->avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->sleep = [](avr_t*, avr_cycle_count_t) {};
  avr->io[AVR_DATA_TO_IO(kSpdr)].w = {chip_.get(), Chip::WriteSpi};
  uint32_t quiet = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &quiet);
  chip_->On<&Chip::Said>(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT));
  chip_->On<&Chip::Latched>(chip_->Pin('B', 1));
  SetInterlock(true);
}

SimulatedUno::~SimulatedUno() { avr_terminate(chip_->avr); }

void SimulatedUno::Receive(std::string_view bytes) {
  chip_->unsent.insert(chip_->unsent.end(), bytes.begin(), bytes.end());
}

void SimulatedUno::Reset() {
  const avr_cycle_count_t cycle = chip_->avr->cycle;
  avr_reset(chip_->avr);
  chip_->avr->cycle = cycle;
  chip_->words.clear();
  chip_->word_bytes = 0;
  SetInterlock(chip_->interlock_closed);
}

void SimulatedUno::SetInterlock(bool closed) {
  chip_->interlock_closed = closed;
  chip_->Drive('D', 2, !closed);
}

void SimulatedUno::set_charge_us(double microseconds) { chip_->charge_us = microseconds; }
void SimulatedUno::StopTimer() { chip_->avr->data[kTimsk2] = 0; }
std::vector<SimulatedUno::Sample>& SimulatedUno::samples() { return chip_->samples; }
bool SimulatedUno::gate() const { return chip_->gate; }
double SimulatedUno::gate_changed_s() const { return chip_->gate_changed_s; }
double SimulatedUno::last_byte_s() const { return chip_->last_byte_s; }

void SimulatedUno::Run(double until_s) {
  // Eleven bits at 500,000 baud, which is how simavr counts a byte.
  constexpr double kByteS = 22e-6;
  Chip& chip = *chip_;
  avr_irq_t* input = avr_io_getirq(chip.avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
  while (chip.NowS() < until_s) {
    if (!chip.unsent.empty() && chip.NowS() >= chip.last_byte_s + kByteS) {
      avr_raise_irq(input, chip.unsent.front());
      chip.unsent.pop_front();
      chip.last_byte_s = chip.NowS();
    }
    const int state = avr_run(chip.avr);
    if (state == cpu_Done || state == cpu_Crashed) throw std::runtime_error("the firmware crashed");
    chip.WatchPins();
  }
  Say(std::exchange(chip.said, {}));
}

}  // namespace vatplan
