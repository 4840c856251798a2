#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace vatplan {

// Whether the bytes start like UTF-16, with or without a byte-order mark.
bool LooksLikeUtf16(std::string_view bytes);

// A text file as UTF-8 without a byte-order mark. UTF-16 is converted; other bytes pass through.
std::string DecodeText(std::string_view bytes);

// Users' text made safe for one line of a terminal or file: control characters and bytes that
// are not UTF-8 become '?', and the text is cut at about `max_bytes`.
std::string Printable(std::string_view text, size_t max_bytes = 200);

// The number that `text` spells in full, whatever the locale. "nan" and "inf" count as numbers.
std::optional<double> ParseNumber(std::string_view text);

// A number as someone types it, perhaps with a decimal comma. What is not one becomes NaN.
double TypedNumber(std::string text);

std::string_view Trim(std::string_view text);
std::string Lowercase(std::string_view text);
std::vector<std::string_view> Split(std::string_view text, std::string_view separators);
std::string Join(const std::vector<std::string>& parts, std::string_view separator);

// For "a/Part.STL": "Part.STL", "Part" and "stl".
std::string_view FileName(std::string_view path);
std::string_view FileStem(std::string_view path);
std::string FileEnding(std::string_view path);

// Such as "42 s", "3 min 20 s" or "2 h 05 min".
std::string FormatDuration(double seconds);

}  // namespace vatplan
