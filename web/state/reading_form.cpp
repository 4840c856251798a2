#include "web/state/reading_form.h"

#include <cctype>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/calibrate/gauge_form.h"

namespace vatplan {
namespace {

using Cells = std::vector<std::string_view>;

// The header comes first.
std::vector<Cells> RowsOf(std::string_view csv) {
  std::vector<Cells> rows;
  for (const std::string_view line : Split(csv, "\n")) {
    if (!line.empty()) rows.push_back(Split(line, ","));
  }
  return rows;
}

std::string LineOf(const Cells& cells, std::string_view last) {
  std::vector<std::string> parts(cells.begin(), cells.end());
  parts.back() = last;
  return Join(parts, ",") + "\n";
}

bool TakesReading(const Cells& cells) {
  return cells.size() > 1 && !cells[1].starts_with(kGaugeRecordWords);
}

}  // namespace

ReadingForm ReadingForm::FromCsv(std::string_view csv) {
  ReadingForm form = {"", true};
  for (const Cells& cells : RowsOf(csv)) {
    const bool as_is = form.blank_csv.empty() || !TakesReading(cells);
    if (!as_is && !cells.back().empty()) form.typed[std::string(cells[0])] = cells.back();
    form.blank_csv += LineOf(cells, as_is ? cells.back() : "");
  }
  return form;
}

std::vector<ReadingForm::Field> ReadingForm::Fields() const {
  const std::vector<Cells> rows = RowsOf(blank_csv);
  std::vector<Field> fields;
  for (size_t row = 1; row < rows.size(); ++row) {
    const Cells& headings = rows[0];
    const Cells& cells = rows[row];
    if (!TakesReading(cells)) continue;
    Field& field = fields.emplace_back(Field{std::string(cells[0]), std::string(cells[0]),
                                             headings.back().ends_with("_um")   ? "µm"
                                             : headings.back().ends_with("_mm") ? "mm"
                                                                                : "",
                                             ""});
    if (ParseNumber(cells[0])) field.label = fmt::format("{} {}", headings[0], cells[0]);
    if (headings.size() > 1 && headings[1] == "what" && cells.size() > 2)
      field.label += fmt::format("  {}", cells[1]);
    field.label[0] = static_cast<char>(std::toupper(field.label[0]));
    for (size_t i = 1; i + 1 < std::min(cells.size(), headings.size()); ++i)
      field.help += fmt::format("{}{}: {}", i > 1 ? ", " : "", headings[i], cells[i]);
  }
  return fields;
}

std::string ReadingForm::Filled() const {
  std::string csv;
  for (const Cells& cells : RowsOf(blank_csv)) {
    const auto text = typed.find(std::string(cells[0]));
    if (csv.empty() || !TakesReading(cells)) {
      csv += LineOf(cells, cells.back());
    } else if (text != typed.end()) {
      const double reading = TypedNumber(text->second);
      if (!std::isfinite(reading))
        Fail("{}: \"{}\" is not a number. Type only the number, or leave the field empty.",
             cells[0], Printable(text->second));
      csv += LineOf(cells, fmt::format("{}", reading));
    }
  }
  return csv;
}

}  // namespace vatplan
