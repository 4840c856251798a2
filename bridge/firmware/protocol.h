#pragma once

// The wire protocol of the reference firmware; docs/firmware.md describes it. The bridge and the
// microcontroller both compile this file, so it is C++14 without the standard library.

#include <stdint.h>

namespace vatplan {
namespace galvo {

constexpr uint8_t kProtocolVersion = 1;
constexpr uint32_t kBaud = 500000;
constexpr uint16_t kTickUs = 50;
// Without a valid frame for this long, the laser goes dark.
constexpr uint16_t kSilenceMs = 200;
constexpr uint8_t kQueueMoves = 64;
constexpr uint8_t kMostMovesInFrame = 16;
// Positions have four bits more than the DAC, so that rounding does not add up along a path.
constexpr uint16_t kLastPosition = 4095U * 16;

enum class Command : uint8_t { kStatus, kArm, kMoves, kStop, kMeasure };
// Why the laser was disarmed without a kStop.
enum class Fault : uint8_t { kNone, kReset, kInterlock, kSilentHost };
enum class Sensor : uint8_t { kIdle, kDischarging, kCharging, kReady, kTooDark };

// Both ends are little-endian, so messages are sent as they lie in memory.

struct __attribute__((packed)) Move {
  uint16_t x;
  uint16_t y;
  uint16_t ticks;
  uint8_t power;
};

// The answer to every frame.
struct __attribute__((packed)) Status {
  uint8_t sequence;
  uint8_t version;
  uint8_t accepted;
  uint8_t armed;
  Fault fault;
  uint8_t free_moves;
  Sensor sensor;
  uint16_t underruns;   // since kArm
  uint32_t ticks_done;  // since kArm
  uint32_t charge_us;
};

// A command's frame: its sequence number, the Command, and any moves.
constexpr uint8_t kMostFrameBytes = 2 + kMostMovesInFrame * sizeof(Move);

// Framing is SLIP (RFC 1055), with a CRC-16/CCITT-FALSE after the content, high byte first.
constexpr uint8_t kFrameEnd = 0xC0;
constexpr uint8_t kEscape = 0xDB;
constexpr uint8_t kEscapedEnd = 0xDC;
constexpr uint8_t kEscapedEscape = 0xDD;
constexpr uint16_t kCrcStart = 0xFFFF;

inline uint16_t UpdateCrc(uint16_t crc, uint8_t byte) {
  uint8_t mixed = (crc >> 8) ^ byte;
  mixed ^= mixed >> 4;
  const uint16_t wide = mixed;
  return (crc << 8) ^ (wide << 12) ^ (wide << 5) ^ wide;
}

// Calls put(byte) for each byte of the frame.
template <typename Put>
void WriteFrame(const void* content, uint8_t size, const Put& put) {
  const auto put_escaped = [&put](uint8_t byte) {
    if (byte == kFrameEnd || byte == kEscape) put(kEscape);
    put(byte == kFrameEnd ? kEscapedEnd : byte == kEscape ? kEscapedEscape : byte);
  };
  uint16_t crc = kCrcStart;
  put(kFrameEnd);  // ends any noise that came before
  for (uint8_t i = 0; i < size; ++i) {
    const uint8_t byte = static_cast<const uint8_t*>(content)[i];
    crc = UpdateCrc(crc, byte);
    put_escaped(byte);
  }
  put_escaped(crc >> 8);
  put_escaped(crc & 0xFF);
  put(kFrameEnd);
}

class FrameReader {
 public:
  // Returns the size of the content if the byte ends a sound frame, and otherwise 0.
  uint8_t Take(uint8_t byte) {
    if (byte == kFrameEnd) {
      const bool sound = size_ > 2 && size_ <= sizeof(bytes_) && crc_ == 0;
      const uint8_t content_size = sound ? size_ - 2 : 0;
      size_ = 0;
      crc_ = kCrcStart;
      escaped_ = false;
      return content_size;
    }
    if (byte == kEscape) {
      escaped_ = true;
      return 0;
    }
    // An escape that means nothing becomes a byte that fails the CRC.
    if (escaped_) byte = byte == kEscapedEnd ? kFrameEnd : byte == kEscapedEscape ? kEscape : 0;
    escaped_ = false;
    crc_ = UpdateCrc(crc_, byte);
    if (size_ < sizeof(bytes_)) bytes_[size_] = byte;
    if (size_ <= sizeof(bytes_)) ++size_;
    return 0;
  }

  const uint8_t* content() const { return bytes_; }

 private:
  uint8_t bytes_[kMostFrameBytes + 2] = {};
  uint8_t size_ = 0;
  uint16_t crc_ = kCrcStart;
  bool escaped_ = false;
};

}  // namespace galvo
}  // namespace vatplan
