#include "core/formats/job_file.h"

#include <algorithm>
#include <array>

#include "core/base/lookup.h"
#include "core/formats/ctb.h"
#include "core/formats/format_notes.h"
#include "core/formats/goo.h"
#include "core/formats/nanodlp.h"
#include "core/formats/plan_file.h"
#include "core/formats/png_stack.h"
#include "core/formats/scan_exports.h"
#include "core/formats/sl1.h"
#include "core/plan/exposure.h"

namespace vatplan {
namespace {

Process AsGiven(Process process) { return process; }

constexpr std::array<JobFormat, 11> kFormats = {{
    {"vatplan", "Vatplan plan", AsGiven, [](const Plan&) { return Notes(); },
     [](const Plan& plan, std::time_t, ZipWriter& zip, Execution& execution) {
       WritePlanFile(plan, zip, execution);
     },
     kAnyProcess},
    {"sl1", "Prusa SL1", Sl1Process, [](const Plan& plan) { return Sl1Notes(plan, "prusa-sl1"); },
     [](const Plan& plan, std::time_t created, ZipWriter& zip, Execution& execution) {
       WriteSl1(plan, "SL1", created, zip, execution);
     }},
    {"sl1s", "Prusa SL1S", Sl1Process,
     [](const Plan& plan) { return Sl1Notes(plan, "prusa-sl1s"); },
     [](const Plan& plan, std::time_t created, ZipWriter& zip, Execution& execution) {
       WriteSl1(plan, "SL1S", created, zip, execution);
     }},
    {"goo", "Elegoo GOO", AsGiven, GooNotes, nullptr, kLayered, WriteGoo},
    {"ctb", "ChiTuBox CTB", AsGiven, CtbNotes, nullptr, kLayered, WriteCtb, 128},
    {"nanodlp", "NanoDLP", AsGiven, NanoDlpNotes,
     [](const Plan& plan, std::time_t, ZipWriter& zip, Execution& execution) {
       WriteNanoDlp(plan, zip, execution);
     }},
    {"zip", "PNG stack", AsGiven, StackNotes,
     [](const Plan& plan, std::time_t, ZipWriter& zip, Execution& execution) {
       WritePngStack(plan, zip, execution);
     },
     kMasked},
    {"cli", "Common Layer Interface, text", AsGiven, LinesNotes, nullptr, kLaser, WriteCliText},
    {"cli-binary", "Common Layer Interface, binary", AsGiven, LinesNotes, nullptr, kLaser,
     WriteCliBinary},
    {"gcode", "G-code", AsGiven, GcodeNotes, nullptr, kLaser, WriteGcode},
    {"svg", "SVG", AsGiven, LinesNotes, nullptr, kLaser, WriteSvg},
}};

const JobFormat* FindFormat(std::string_view path) {
  const std::string ending = FileEnding(path);
  for (const JobFormat& format : kFormats) {
    if (format.name == ending) return &format;
  }
  return nullptr;
}

}  // namespace

std::span<const JobFormat> JobFormats() { return kFormats; }

const JobFormat& FindJobFormat(std::string_view name) {
  return FindByName(JobFormats(), name, "format");
}

const JobFormat& JobFormatOf(std::string_view path) {
  const JobFormat* format = FindFormat(path);
  if (!format) {
    std::vector<std::string> endings;
    for (const JobFormat& known : kFormats) {
      if (known.name == known.ending()) endings.emplace_back(known.name);
    }
    Fail("{}: the ending names no format that Vatplan writes. Use .{}.", Printable(path),
         Join(endings, ", ."));
  }
  return *format;
}

const JobFormat& OwnJobFormat(const Printer& printer) {
  const JobFormat& format = FindJobFormat(printer.file_format);
  return format.Holds(printer) ? format : FindJobFormat("vatplan");
}

void CheckHolds(const JobFormat& format, const Printer& printer) {
  if (!format.Holds(printer)) {
    Fail("a .{} file cannot hold a {} job. Write a .vatplan.", format.ending(), printer.process);
  }
}

Notes FitProcess(const JobFormat& format, Process& process) {
  if (format.fit(process) == process) return {};
  process = format.fit(process);
  return {fmt::format(
      "A .{} file has one bottom layer, so the exposure fades over the first {} layers.",
      format.name, OverexposedLayers(process))};
}

Notes FitSettings(const JobFormat& format, Settings& settings) {
  settings.printer.grey_levels = std::min(settings.printer.grey_levels, format.grey_levels);
  return FitProcess(format, settings.process);
}

void WriteJob(const Plan& plan, const JobFormat& format, std::time_t created, const ByteSink& sink,
              Execution& execution) {
  CheckHolds(format, plan.settings.printer);
  const std::vector<GreyImage>& masks = plan.stack.masks;
  const auto all_empty = [](const auto& layers) {
    return std::all_of(layers.begin(), layers.end(), [](const auto& one) { return one.empty(); });
  };
  if (all_empty(masks) && all_empty(plan.scans)) {
    Fail("every layer is black, so there is nothing to print.");
  }
  if (plan.stack.exposures_s.size() != masks.size()) Fail("each layer needs an exposure.");
  execution.BeginStage("Writing", 1);
  if (format.write_plain) return format.write_plain(plan, sink, execution);
  ZipWriter zip(sink);
  format.write(plan, created, zip, execution);
  zip.Finish();
}

bool IsJobFile(std::string_view name, std::string_view bytes) {
  const std::string ending = FileEnding(name);
  const JobFormat* format = FindFormat(name);
  return (format && format->processes != kLaser) ||
         (ending != "stl" && (IsGoo(bytes) || IsCtb(bytes))) ||
         (ZipReader::IsZip(bytes) && ending != "3mf" && ending != "stl");
}

Plan ReadJob(std::string_view name, std::string_view bytes, Execution& execution) {
  execution.BeginStage("Reading", 1);
  return Within(Printable(name), [&] {
    const std::string ending = FileEnding(name);
    if (IsGoo(bytes) || ending == "goo") return ReadGoo(bytes, execution);
    if (IsCtb(bytes) || ending == "ctb") return ReadCtb(bytes, execution);
    const ZipReader zip(bytes);
    if (IsPlanFile(zip) || ending == "vatplan") return ReadPlanFile(zip, execution);
    if (IsSl1(zip)) return ReadSl1(zip, execution);
    if (IsNanoDlp(zip) || ending == "nanodlp") return ReadNanoDlp(zip, execution);
    return ReadPngStack(zip, execution);
  });
}

}  // namespace vatplan
