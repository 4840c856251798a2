// The reference firmware on an Arduino Uno or Nano: an ATmega328P at 16 MHz. docs/firmware.md has
// the wiring.

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "bridge/firmware/controller.h"

namespace {

using vatplan::galvo::kBaud;
using vatplan::galvo::kTickUs;

constexpr uint8_t kInterlock = 1 << PD2;   // D2
constexpr uint8_t kLaserPower = 1 << PD6;  // D6, timer 0's output A
constexpr uint8_t kLaserGate = 1 << PD7;   // D7
constexpr uint8_t kCapacitor = 1 << PB0;   // D8, timer 1's capture input
constexpr uint8_t kDacLatch = 1 << PB1;    // D9
constexpr uint8_t kDacSelect = 1 << PB2;   // D10
constexpr uint8_t kDacData = 1 << PB3;     // D11
constexpr uint8_t kDacClock = 1 << PB5;    // D13
constexpr uint8_t kTimerCountsPerUs = F_CPU / 8 / 1000000;

class Uno {
 public:
  class Lock {
   public:
    Lock() : saved_(SREG) { cli(); }
    ~Lock() {
      __asm__ volatile("" ::: "memory");
      SREG = saved_;
    }

   private:
    uint8_t saved_;
  };

  static void Start() {
    // The laser's pins go low before anything else.
    DDRD = kLaserGate | kLaserPower;
    PORTD = kInterlock;
    MCUSR = 0;
    FeedWatchdog();
    WDTCSR = 1 << WDCE | 1 << WDE;
    WDTCSR = 1 << WDE | 1 << WDP1;  // 64 ms

    PORTB = kDacSelect | kDacLatch;
    DDRB = kDacSelect | kDacLatch | kDacData | kDacClock;
    SPCR = 1 << SPE | 1 << MSTR;
    SPSR = 1 << SPI2X;
    SetMirrors(2048, 2048);

    TCCR0A = 1 << COM0A1 | 1 << WGM00;  // phase-correct PWM at 31 kHz
    TCCR0B = 1 << CS00;
    TCCR1B = 1 << ICNC1 | 1 << ICES1 | 1 << CS11;
    TCCR2A = 1 << WGM21;
    TCCR2B = 1 << CS21;
    OCR2A = kTickUs * kTimerCountsPerUs - 1;
    TIMSK2 = 1 << OCIE2A;

    UCSR0A = 1 << U2X0;
    UBRR0 = F_CPU / 8 / kBaud - 1;
    UCSR0B = 1 << RXEN0 | 1 << TXEN0 | 1 << RXCIE0;
    sei();
  }

  static void FeedWatchdog() { __asm__ volatile("wdr"); }

  static void Send(uint8_t byte) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
  }

  static void SetMirrors(uint16_t x, uint16_t y) {
    // The MCP4922's flags: an unbuffered reference, a gain of 1, and the output on.
    constexpr uint16_t kChannelA = 0x3000;
    constexpr uint16_t kChannelB = 0xB000;
    WriteDac(kChannelA | x);
    WriteDac(kChannelB | y);
    // Both outputs change together.
    PORTB &= ~kDacLatch;
    PORTB |= kDacLatch;
  }

  static void SetLaser(uint8_t power) {
    if (power == 0) PORTD &= ~kLaserGate;
    OCR0A = power;
    if (power != 0) PORTD |= kLaserGate;
  }

  // The switch pulls the pin low, so a broken wire counts as open.
  static bool InterlockClosed() { return (PIND & kInterlock) == 0; }

  static void Discharge() { DDRB |= kCapacitor; }

  void Charge() {
    const Lock lock;
    overflows_ = 0;
    TCNT1 = 0;
    TIFR1 = 1 << ICF1 | 1 << TOV1;
    DDRB &= ~kCapacitor;
  }

  bool Charged(uint32_t& microseconds) {
    const uint8_t flags = TIFR1;
    const bool captured = flags & 1 << ICF1;
    const uint16_t count = ICR1;
    // An overflow that came just after the capture does not belong to it.
    if ((flags & 1 << TOV1) && !(captured && count >= 0x8000)) {
      ++overflows_;
      TIFR1 = 1 << TOV1;
    }
    if (captured)
      microseconds = (static_cast<uint32_t>(overflows_) << 16 | count) / kTimerCountsPerUs;
    return captured;
  }

 private:
  static void WriteDac(uint16_t word) {
    PORTB &= ~kDacSelect;
    SPDR = word >> 8;
    loop_until_bit_is_set(SPSR, SPIF);
    SPDR = word & 0xFF;
    loop_until_bit_is_set(SPSR, SPIF);
    PORTB |= kDacSelect;
  }

  uint8_t overflows_ = 0;
};

Uno board;
vatplan::galvo::Controller<Uno> controller(board);

// A ring that the indices wrap by themselves.
volatile uint8_t received[256];
volatile uint8_t received_end = 0;

}  // namespace

ISR(USART_RX_vect) {
  received[received_end] = UDR0;
  received_end = received_end + 1;
}

ISR(TIMER2_COMPA_vect) { controller.Tick(); }

int main() {
  Uno::Start();
  uint8_t next = 0;
  for (uint16_t seen_ticks = 0;;) {
    while (next != received_end) controller.Receive(received[next++]);
    controller.PollSensor();
    // The watchdog resets the chip, and so the laser, unless this loop and the ticks both run.
    const uint16_t now_ticks = controller.NowTicks();
    if (now_ticks != seen_ticks) Uno::FeedWatchdog();
    seen_ticks = now_ticks;
    sleep_mode();
  }
}
