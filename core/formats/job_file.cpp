#include "core/formats/job_file.h"

#include <algorithm>
#include <array>

#include "core/base/lookup.h"
#include "core/formats/plan_file.h"
#include "core/formats/png_stack.h"
#include "core/formats/scan_exports.h"
#include "core/formats/sl1.h"
#include "core/formats/stl.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

using Notes = std::vector<std::string>;

Process AsGiven(Process process) { return process; }

Notes StackNotes(const Plan& /*plan*/) {
  return {"A PNG stack holds no settings: enter the layer height and exposures on the printer."};
}

Notes Sl1Notes(const Plan& plan, std::string_view stock_name) {
  Notes notes;
  const Process& process = plan.settings.process;
  if (Sl1Process(process) != process) {
    notes.push_back(fmt::format(
        "This format fades from one bottom layer, so the first {} layers get less light than "
        "planned. Plan with 1 bottom layer and {} transition layers to match it.",
        OverexposedLayers(process), Sl1Process(process).transition_layers));
  }
  const Panel panel = PanelOf(plan.settings.printer);
  const Panel stock = PanelOf(FindByName(BuiltInPrinters(), stock_name, "printer"));
  if (panel.width != stock.width || panel.height != stock.height) {
    notes.push_back(fmt::format(
        "The masks are {} x {} pixels, and Prusa's printer takes {} x {}. For that one, plan with "
        "the printer {}.",
        panel.width, panel.height, stock.width, stock.height, stock_name));
  }
  return notes;
}

Notes LinesNotes(const Plan& plan) {
  return {fmt::format(
      "This format holds lines, but no power or speed.{}",
      plan.settings.process.pattern == "features"
          ? " The pattern features varies the power along them, so it will not print as predicted."
          : "")};
}

Notes GcodeNotes(const Plan& /*plan*/) {
  return {
      "The G-code is for GRBL's laser mode, and homes nothing. Read its first line before you run "
      "it."};
}

constexpr std::array<JobFormat, 8> kFormats = {{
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
    {"zip", "PNG stack", AsGiven, StackNotes,
     [](const Plan& plan, std::time_t, ZipWriter& zip, Execution& execution) {
       AddPngLayers(plan, "", zip, execution);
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
  return (format && format->write) ||
         (ZipReader::IsZip(bytes) && ending != "3mf" && ending != "stl");
}

Plan ReadJob(std::string_view name, std::string_view bytes, Execution& execution) {
  execution.BeginStage("Reading", 1);
  return Within(Printable(name), [&] {
    const ZipReader zip(bytes);
    if (IsPlanFile(zip) || FileEnding(name) == "vatplan") return ReadPlanFile(zip, execution);
    if (IsSl1(zip)) return ReadSl1(zip, execution);
    Plan plan;
    plan.settings = DefaultSettings();
    ReadPngLayers(zip, "", plan, execution);
    return plan;
  });
}

Model ReadModel(std::string_view name, std::string_view bytes) {
  Mesh mesh = Within(Printable(name), [&] { return ReadStl(bytes); });
  return {Printable(FileName(name)), std::make_shared<Mesh>(std::move(mesh))};
}

}  // namespace vatplan
