#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace vatplan {

// A unit as people write it, in lower case and with u for micro, and its size.
struct TableUnit {
  std::string_view name;
  double size;
};

// Readings as people save or paste them: with commas, semicolons, tabs or spaces, either decimal
// mark, titles, comments and blank rows. Errors name the line.
class Table {
 public:
  static constexpr size_t kMostBytes = 1 << 20;

  explicit Table(std::string_view bytes);

  int row_count() const { return static_cast<int>(rows_.size()); }
  int column_count() const { return static_cast<int>(rows_.front().cells.size()); }
  // In lower case; empty without a header.
  std::string HeadingOf(int column) const;
  const std::string& TextAt(int row, int column) const { return rows_[row].cells[column]; }
  int LineOf(int row) const { return rows_[row].line; }

  // The column whose heading has one of these words, trying them in order. Throws if two have it.
  std::optional<int> Find(std::initializer_list<std::string_view> words,
                          std::optional<int> other_than = {}) const;
  // The same, or an Error that asks for a heading such as the example.
  int Require(std::initializer_list<std::string_view> words, std::string_view example,
              std::optional<int> other_than = {}) const;
  // Which of the units its heading or its cells name.
  std::optional<TableUnit> UnitOf(int column, std::span<const TableUnit> units) const;

  // One cell's number, and the unit after it in lower case, which may be none.
  std::pair<double, std::string> QuantityAt(int row, int column) const;
  std::vector<double> Numbers(int column) const;
  // Times the size of the column's unit, which must be stated.
  std::vector<double> Numbers(int column, std::span<const TableUnit> units) const;

 private:
  struct Row {
    int line;
    std::vector<std::string> cells;
  };

  void TakeRows(std::vector<Row> rows);
  double NumberAt(int row, int column) const;

  std::vector<std::string> headings_;
  std::vector<Row> rows_;
  // What the numbers that can be read only one way say.
  bool decimal_comma_ = false;
  bool decimal_point_ = false;
};

}  // namespace vatplan
