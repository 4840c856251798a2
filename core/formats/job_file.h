#pragma once

#include <ctime>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/model_file.h"
#include "core/formats/zip.h"
#include "core/plan/plan.h"
#include "core/plan/setting_table.h"

namespace vatplan {

// Of any file that is read whole.
constexpr uint64_t kMostInputBytes = (uint64_t{1} << 31) - 1;

// A kind of file that a plan can be written as.
struct JobFormat {
  std::string_view name;  // the file's ending, and perhaps a dash and a variant
  std::string_view title;
  // The nearest process that the file can hold. Plan with it, and the file prints as predicted.
  Process (*fit)(Process);
  // What a user should know about this plan in this kind of file.
  std::vector<std::string> (*notes)(const Plan&);
  void (*write)(const Plan&, std::time_t created, ZipWriter&, Execution&);
  ProcessSet processes = kLayered;
  // A format that is no zip archive has this instead of `write`.
  void (*write_plain)(const Plan&, const ByteSink&, Execution&) = nullptr;

  // How many greys it holds, black and white included.
  int grey_levels = 256;

  std::string_view ending() const { return name.substr(0, name.find('-')); }
  bool Holds(const Printer& printer) const { return processes & ProcessOf(printer); }
};

std::span<const JobFormat> JobFormats();
// Throws Error for an unknown name.
const JobFormat& FindJobFormat(std::string_view name);
// By the path's ending. Throws Error if there is none such.
const JobFormat& JobFormatOf(std::string_view path);

// The printer's own format if that can hold its jobs, and otherwise .vatplan.
const JobFormat& OwnJobFormat(const Printer& printer);
// Throws Error unless the format can hold this printer's kind of job.
void CheckHolds(const JobFormat& format, const Printer& printer);

// Changes the process to format.fit's, and returns notes on what changed.
std::vector<std::string> FitProcess(const JobFormat& format, Process& process);

// The same, and the panel then has no more greys than the format.
std::vector<std::string> FitSettings(const JobFormat& format, Settings& settings);

void WriteJob(const Plan& plan, const JobFormat& format, std::time_t created, const ByteSink& sink,
              Execution& execution);

// Whether the file should go to ReadJob, as opposed to ReadModel.
bool IsJobFile(std::string_view name, std::string_view bytes);
// Errors start with `name`. A bare stack of PNGs comes back without exposures.
Plan ReadJob(std::string_view name, std::string_view bytes, Execution& execution);

}  // namespace vatplan
