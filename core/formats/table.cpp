#include "core/formats/table.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

void ReplaceAll(std::string& text, std::string_view from, std::string_view to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
}

// With the signs that units and numbers have in UTF-8 or a Western code page spelt in ASCII.
std::string PlainText(std::string_view bytes) {
  std::string text = DecodeText(bytes);
  for (const auto& [from, to] :
       std::initializer_list<std::array<std::string_view, 2>>{{"\r\n", "\n"},
                                                              {"\r", "\n"},
                                                              {"µ", "u"},
                                                              {"μ", "u"},
                                                              {"²", "2"},
                                                              {"^2", "2"},
                                                              {"−", "-"},
                                                              {"\u00A0", " "},
                                                              {"\u200B", ""},
                                                              {"\uFEFF", ""},
                                                              {"\xB5m", "um"},
                                                              {"\xB5s", "us"},
                                                              {"m\xB2", "m2"}}) {
    ReplaceAll(text, from, to);
  }
  return text;
}

// A cell's digits and marks, and what follows them.
std::array<std::string_view, 2> NumberAndRest(std::string_view cell) {
  size_t end = std::min(cell.find_first_not_of("0123456789.,+-"), cell.size());
  if (end + 1 < cell.size() && (cell[end] | 32) == 'e' &&
      std::string_view("0123456789+-").find(cell[end + 1]) != std::string::npos) {
    end = std::min(cell.find_first_not_of("0123456789", end + 2), cell.size());
  }
  return {cell.substr(0, end), Trim(cell.substr(end))};
}

// Perhaps with a unit.
bool IsNumeric(std::string_view cell) {
  const auto [number, rest] = NumberAndRest(cell);
  return number.find_first_of("0123456789") != std::string::npos &&
         number.find('-', 1) >= number.find_first_of("eE") && rest.size() <= 6 &&
         rest.find_first_of(" :") == std::string::npos && !rest.starts_with('/');
}

// As 1,234 could, which is a thousand times 1.234.
bool CouldGroup(std::string_view number, char mark) {
  const size_t at = number.find(mark);
  return at >= 1 && at <= 3 && number[0] != '0' && (number.size() - at) % 4 == 0 &&
         number[number.size() - 4] == mark;
}

std::vector<std::string> CellsOf(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : separator == ' ' ? Trim(line) : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter != separator || quoted) {
      cells.back() += letter;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(Trim(cell));
  return cells;
}

// The first that splits about as many lines of numbers as any does.
char SeparatorOf(const std::vector<std::string_view>& lines) {
  std::pair best(0, ',');
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    int split = 0;
    for (const std::string_view line : lines) {
      const std::vector<std::string> cells = CellsOf(line, separator);
      split += cells.size() > 1 && std::any_of(cells.begin(), cells.end(), IsNumeric) ? 1 : 0;
    }
    if (split > 2 * best.first) best = {split, separator};
  }
  return best.second;
}

std::vector<std::string> WordsOf(std::string text) {
  std::vector<std::string> words;
  for (const std::string_view word : Split(text, " _()[],.:-")) words.emplace_back(word);
  ReplaceAll(text, "/", " ");
  for (const std::string_view word : Split(text, " _()[],.:-")) words.emplace_back(word);
  return words;
}

}  // namespace

Table::Table(std::string_view bytes) {
  if (bytes.size() > kMostBytes) Fail("a table can be at most 1 MB.");
  if (bytes.starts_with("PK\x03\x04"))
    Fail("this is a workbook. Save it as CSV, or paste its cells.");
  std::string text = PlainText(bytes);
  std::vector<std::string_view> lines = Split(text, "\n");
  for (std::string_view& line : lines) {
    // A spreadsheet's errors, such as #N/A or #DIV/0!, are no comments.
    const std::string_view word = Split(Trim(line), " \t,;|")[0];
    if (word.starts_with('#') && word != "#N/A" && !word.ends_with('!') && !word.ends_with('?'))
      line = "";
  }
  const char separator = SeparatorOf(lines);
  std::vector<Row> rows;
  for (size_t i = 0; i < lines.size(); ++i)
    rows.push_back({static_cast<int>(i) + 1, CellsOf(lines[i], separator)});
  TakeRows(std::move(rows));
  for (const Row& row : rows_) {
    for (const std::string& cell : row.cells) {
      const std::string_view number = NumberAndRest(cell)[0];
      const size_t last = number.find_last_of(".,");
      if (!IsNumeric(cell) || last == std::string::npos) continue;
      if (number.find_first_of(".,") != last && number[number.find_first_of(".,")] == number[last])
        continue;
      if (!CouldGroup(number, number[last]))
        (number[last] == ',' ? decimal_comma_ : decimal_point_) = true;
    }
  }
}

void Table::TakeRows(std::vector<Row> rows) {
  const auto filled = [](const Row& row) {
    return std::count_if(row.cells.begin(), row.cells.end(),
                         [](const std::string& cell) { return !cell.empty(); });
  };
  const auto has_number = [](const Row& row) {
    return std::any_of(row.cells.begin(), row.cells.end(), IsNumeric);
  };
  std::erase_if(rows, [&](const Row& row) { return filled(row) == 0; });
  while (!rows.empty() && filled(rows.back()) == 1 && !has_number(rows.back())) rows.pop_back();
  // A title or a note may have a number in it, so the readings are the last stretch of rows that
  // do.
  auto first = rows.end();
  while (first != rows.begin() &&
         (has_number(first[-1]) || first == rows.end() ||
          (first - 1 != rows.begin() && has_number(first[-2]) && filled(first[-2]) > 1 &&
           std::count_if(first[-2].cells.begin(), first[-2].cells.end(), IsNumeric) > 1))) {
    --first;
  }
  while (first != rows.end() && filled(*first) == 1 && !has_number(*first)) ++first;
  if (first == rows.end() || !has_number(*first)) Fail("there are no rows of numbers in it.");
  // Units may have a row of their own.
  for (auto row = first; row != rows.begin() && first - row < 2 && filled(row[-1]) > 1; --row) {
    headings_.resize(std::max(headings_.size(), row[-1].cells.size()));
    for (size_t i = 0; i < row[-1].cells.size(); ++i)
      headings_[i] = std::string(Trim(Lowercase(row[-1].cells[i]) + " " + headings_[i]));
    if (std::any_of(row[-1].cells.begin(), row[-1].cells.end(),
                    [](const std::string& cell) { return cell.size() > 8; }))
      break;
  }
  rows_.assign(first, rows.end());

  const auto used = [](const std::vector<std::string>& cells) {
    return std::find_if(cells.rbegin(), cells.rend(),
                        [](const std::string& cell) { return !cell.empty(); })
               .base() -
           cells.begin();
  };
  ptrdiff_t width = used(headings_);
  for (const Row& row : rows_) {
    if (!headings_.empty() && used(row.cells) > used(headings_)) {
      Fail(
          "line {} has more cells than the header. If it has decimal commas, part the cells with "
          "semicolons.",
          row.line);
    }
    width = std::max(width, used(row.cells));
  }
  for (Row& row : rows_) row.cells.resize(width);
}

std::string Table::HeadingOf(int column) const {
  return column < static_cast<int>(headings_.size()) ? headings_[column] : "";
}

std::optional<int> Table::Find(std::initializer_list<std::string_view> words,
                               std::optional<int> other_than) const {
  for (const std::string_view word : words) {
    std::optional<int> found;
    for (int column = 0; column < column_count(); ++column) {
      const std::vector<std::string> own = WordsOf(HeadingOf(column));
      if (column == other_than || std::find(own.begin(), own.end(), word) == own.end()) continue;
      if (found)
        Fail("both \"{}\" and \"{}\" could be the {}. Rename one.", Printable(HeadingOf(*found)),
             Printable(HeadingOf(column)), word);
      found = column;
    }
    if (found) return found;
  }
  return std::nullopt;
}

int Table::Require(std::initializer_list<std::string_view> words, std::string_view example,
                   std::optional<int> other_than) const {
  const std::optional<int> column = Find(words, other_than);
  if (!column) Fail("no column has a heading such as \"{}\". Add a header row.", example);
  return *column;
}

std::optional<TableUnit> Table::UnitOf(int column, std::span<const TableUnit> units) const {
  std::string heading = HeadingOf(column) + " " + Lowercase(NumberAndRest(TextAt(0, column))[1]);
  ReplaceAll(heading, "_cm2", "/cm2");
  for (const std::string& word : WordsOf(heading)) {
    for (const TableUnit& unit : units) {
      if (word == unit.name) return unit;
    }
  }
  return std::nullopt;
}

std::pair<double, std::string> Table::QuantityAt(int row, int column) const {
  const std::string& cell = TextAt(row, column);
  const auto [digits, rest] = NumberAndRest(cell);
  const auto refuse = [&](std::string_view why) {
    Fail("line {}, column {}: \"{}\" {}.", LineOf(row), column + 1, Printable(cell), why);
  };
  if (!IsNumeric(cell)) refuse("is not a number");
  if (rest.find_first_of("0123456789") == 0) refuse("has a space in it. Write it without");

  std::string number(digits.substr(digits.starts_with('+') ? 1 : 0));
  const bool both = number.find('.') != std::string::npos && number.find(',') != std::string::npos;
  const bool comma_open = CouldGroup(number, ',') && decimal_comma_ == decimal_point_;
  if (!both && (comma_open || (CouldGroup(number, '.') && decimal_comma_))) {
    refuse("could have a decimal mark or a thousands mark. Write it another way");
  }
  const bool comma =
      both ? number.rfind(',') > number.rfind('.')
           : number.find(',') != std::string::npos && !(CouldGroup(number, ',') && decimal_point_);
  ReplaceAll(number, comma ? "." : ",", "");
  ReplaceAll(number, ",", ".");
  const double value = ParseNumber(number).value_or(NAN);
  if (!(std::abs(value) < 1e12)) refuse("is not a number");
  return {value, Lowercase(rest)};
}

double Table::NumberAt(int row, int column) const {
  const std::string& cell = TextAt(row, column);
  if (IsNumeric(cell) && NumberAndRest(cell)[1] != NumberAndRest(TextAt(0, column))[1]) {
    Fail("line {}, column {}: \"{}\" has another unit than the first reading.", LineOf(row),
         column + 1, Printable(cell));
  }
  return QuantityAt(row, column).first;
}

std::vector<double> Table::Numbers(int column) const {
  std::vector<double> numbers;
  numbers.reserve(rows_.size());
  for (int row = 0; row < row_count(); ++row) numbers.push_back(NumberAt(row, column));
  return numbers;
}

std::vector<double> Table::Numbers(int column, std::span<const TableUnit> units) const {
  const std::optional<TableUnit> unit = UnitOf(column, units);
  if (!unit) {
    Fail("the column \"{}\" does not say its unit. Add one to its heading, such as {} or {}.",
         Printable(HeadingOf(column)), units[0].name, units[1].name);
  }
  std::vector<double> numbers = Numbers(column);
  for (double& number : numbers) number *= unit->size;
  return numbers;
}

}  // namespace vatplan
