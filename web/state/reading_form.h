#pragma once

#include <map>
#include <string>
#include <vector>

namespace vatplan {

// A step's table as a list of fields, and what has been typed into them.
struct ReadingForm {
  struct Field {
    std::string name;
    std::string label;
    std::string unit;
    std::string help;
  };

  // From a table that CalibrationStep::form made, with or without readings.
  static ReadingForm FromCsv(std::string_view csv);

  std::vector<Field> Fields() const;
  // Without the rows that are empty. Throws Error for text that is no number.
  std::string Filled() const;

  std::string blank_csv;
  // Whether that belongs to a print that was made, and so no longer follows the settings.
  bool fixed = false;
  std::map<std::string, std::string> typed = {};
};

}  // namespace vatplan
