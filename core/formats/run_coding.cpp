#include "core/formats/run_coding.h"

#include "core/base/error.h"

namespace vatplan {
namespace {

void PutNumber(uint32_t number, std::string& bytes) noexcept {
  for (; number >= 0x80; number >>= 7) bytes += static_cast<char>(number | 0x80);
  bytes += static_cast<char>(number);
}

class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : bytes_(bytes) {}

  void Require(bool holds) const {
    if (!holds) Fail("the layer is damaged at byte {}. Plan the job again.", at_);
  }
  bool AtEnd() const { return at_ == bytes_.size(); }

  uint8_t Byte() {
    Require(!AtEnd());
    return bytes_[at_++];
  }

  int Number(int most) {
    int number = 0;
    for (int shift = 0;; shift += 7) {
      Require(shift < 28);
      const uint8_t byte = Byte();
      number |= (byte & 0x7F) << shift;
      if (byte < 0x80) break;
    }
    Require(number <= most);
    return number;
  }

 private:
  std::string_view bytes_;
  size_t at_ = 0;
};

}  // namespace

std::string EncodeRuns(const GreyImage& mask) {
  const Box bounds = mask.Bounds();
  std::string bytes;
  PutNumber(bounds.y0, bytes);
  PutNumber(bounds.height(), bytes);
  for (int y = bounds.y0; y < bounds.y1; ++y) {
    PutNumber(mask.row(y).size(), bytes);
    uint32_t x = 0;
    for (const auto& run : mask.row(y)) {
      PutNumber(run.start - x, bytes);
      bytes += static_cast<char>(run.value);
      x = run.start;
    }
  }
  return bytes;
}

GreyImage DecodeRuns(std::string_view bytes, int width, int height) {
  ByteReader reader(bytes);
  GreyImage mask;
  const int first_row = reader.Number(height);
  const int end_row = first_row + reader.Number(height - first_row);
  for (int y = first_row; y < end_row; ++y) {
    mask.BeginRow(y);
    int x = 0;
    uint8_t grey = 0;
    for (int runs = reader.Number(width + 1); runs > 0; --runs) {
      x += reader.Number(width - x);
      grey = reader.Byte();
      mask.SetFrom(x, grey);
    }
    reader.Require(grey == 0);
  }
  reader.Require(reader.AtEnd());
  mask.ShrinkToFit();
  return mask;
}

}  // namespace vatplan
