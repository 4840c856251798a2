#include "core/formats/format_notes.h"

#include "core/base/lookup.h"
#include "core/formats/png_stack.h"
#include "core/formats/sl1.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

// For the formats that describe exposures by a few numbers.
void NoteOwnExposures(const Plan& plan, Notes& notes) {
  const std::vector<double> even = ExposureSchedule(plan.settings, plan.layer_count());
  const std::vector<double>& own = plan.stack.exposures_s;
  if (!std::equal(even.begin(), even.end(), own.begin(), own.end(),
                  [](double a, double b) { return std::abs(a - b) < 0.01 * b; })) {
    notes.emplace_back("This format has no exposure for each layer, so they fade evenly instead.");
  }
}

bool HasTwoStages(const JobMotion& motion) {
  return motion.normal[LayerMotion::kLift2Mm] > 0 || motion.bottom[LayerMotion::kLift2Mm] > 0;
}

void NotePrinter(const Plan& plan, std::string_view format, Notes& notes) {
  const Printer& printer = plan.settings.printer;
  if (printer.file_format == format) return;
  const Panel panel = PanelOf(printer);
  notes.push_back(fmt::format(
      "The masks are {} x {} pixels and {}mirrored, and only a printer with that panel can print "
      "them. For another, plan with its profile.",
      panel.width, panel.height, printer.mirror_x != printer.mirror_y ? "" : "not "));
}

void NotePauses(const JobMotion& motion, Notes& notes) {
  if (std::any_of(motion.layers.begin(), motion.layers.end(),
                  [](const LayerMotion& own) { return own[LayerMotion::kPause] != 0; })) {
    notes.emplace_back("This format has no pauses, so the job's are lost.");
  }
}

}  // namespace

Notes StackNotes(const Plan& plan) {
  if (KeepsStackFiles(plan)) return {"The stack's names and other files stay as they came."};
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
  NoteOwnExposures(plan, notes);
  if (plan.model.origin && !plan.model.origin->motion.layers.empty()) {
    notes.emplace_back("This format has no lifts, waits or light power, so the job's are lost.");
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

Notes GooNotes(const Plan& plan) {
  Notes notes;
  NotePrinter(plan, "goo", notes);
  return notes;
}

Notes CtbNotes(const Plan& plan) {
  Notes notes = {"CTB holds 128 greys, so a grey may move by 1 of 255."};
  const JobMotion motion = MotionOf(plan);
  const bool came_with_motion = plan.model.origin && !plan.model.origin->motion.layers.empty();
  if (came_with_motion && (HasTwoStages(motion) || motion.normal[LayerMotion::kRestS] > 0)) {
    notes.emplace_back(
        "The file is of version 3, whose printers may lift in one stage and ignore the rests.");
  }
  NotePauses(motion, notes);
  NotePrinter(plan, "ctb", notes);
  return notes;
}

Notes NanoDlpNotes(const Plan& plan) {
  Notes notes = {"A NanoDLP plate holds no speeds or light power: the printer's own apply."};
  NoteOwnExposures(plan, notes);
  NotePauses(MotionOf(plan), notes);
  NotePrinter(plan, "nanodlp", notes);
  return notes;
}

}  // namespace vatplan
