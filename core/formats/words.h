#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>

#include "core/base/error.h"
#include "core/base/text.h"

// Pieces of the text formats.

namespace vatplan {

// Takes the next word off the text. Empty at its end.
inline std::string_view TakeWord(std::string_view& text, std::string_view separators) noexcept {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(separators)));
  const std::string_view word = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(word.size());
  return word;
}

// Takes a line with any ending.
inline std::string_view TakeLine(std::string_view& text) noexcept {
  size_t end = 0;
  while (end < text.size() && text[end] != '\n' && text[end] != '\r') ++end;
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(text.size(), end + (text.substr(end, 2) == "\r\n" ? 2 : 1)));
  return line;
}

// Throws Error unless it is a number that a mesh can hold. It may have a decimal comma.
inline double Coordinate(std::string_view word) {
  const std::optional<double> plain = ParseNumber(word);
  const double number = plain ? *plain : word.ends_with(',') ? NAN : TypedNumber(std::string(word));
  if (!(std::abs(number) < 1e12)) {
    Fail("expected a finite number, found {}. Export the model again.",
         word.empty() ? "nothing" : "\"" + Printable(word, 40) + "\"");
  }
  return number;
}

}  // namespace vatplan
