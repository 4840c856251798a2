#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <string>
#include <string_view>

#include "core/base/error.h"
#include "core/base/text.h"

// Fields of binary files.

namespace vatplan {

// Throws an Error that names `what` unless the file has these bytes.
inline std::string_view BytesAt(std::string_view file, uint64_t offset, uint64_t size,
                                std::string_view what) {
  if (offset > file.size() || size > file.size() - offset) {
    Fail(
        "the file is truncated or damaged: {} should lie at bytes {} to {}, but it has {}. Copy or "
        "export it again.",
        what, offset, offset + size, file.size());
  }
  return file.substr(offset, size);
}

// A block with fields at fixed places, which must lie within it.
template <bool kBigEndian>
struct Record {
  std::string bytes;

  template <typename Number>
  Number Get(size_t offset) const noexcept {
    std::array<char, sizeof(Number)> raw;
    std::memcpy(raw.data(), &bytes[offset], raw.size());
    if (kBigEndian) std::reverse(raw.begin(), raw.end());
    Number number;
    std::memcpy(&number, raw.data(), raw.size());
    return number;
  }

  template <typename Number, typename Given>
  void Set(size_t offset, Given given) noexcept {
    const auto number = static_cast<Number>(given);
    std::memcpy(&bytes[offset], &number, sizeof(number));
    if (kBigEndian) std::reverse(&bytes[offset], &bytes[offset] + sizeof(number));
  }

  // The decimal that was typed into a float: 0.05, and not 0.0500000007. Slots that a writer left
  // unset hold scraps, which count as zero.
  double Decimal(size_t offset) const {
    const auto number = Get<float>(offset);
    if (!(number > 1e-9f && number < 1e9f)) return 0;
    return ParseNumber(fmt::format("{}", number)).value_or(0);
  }

  std::string Text(size_t offset, size_t size) const {
    const std::string_view field = std::string_view(bytes).substr(offset, size);
    return Printable(field.substr(0, field.find('\0')));
  }

  // Cut to leave room for a final zero.
  void SetText(size_t offset, size_t size, std::string text) {
    text.resize(size - 1);
    bytes.replace(offset, size, text + '\0');
  }
};

}  // namespace vatplan
