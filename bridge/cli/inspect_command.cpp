#include <fmt/core.h>

#include "bridge/cli/commands.h"
#include "bridge/cli/results.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/formats/job_file.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

std::string DescribeModel(const Model& model, bool as_json) {
  const Mesh& mesh = *model.mesh;
  const Bounds bounds = BoundsOf(mesh);
  const Mending& mending = model.mending;
  const size_t triangles =
      mesh.triangles.size() - std::min<size_t>(mesh.triangles.size(), mending.added_triangles);
  Json json = {{"kind", "mesh"},
               {"triangles", triangles},
               {"size_mm", {bounds.Size(0), bounds.Size(1), bounds.Size(2)}},
               {"volume_mm3", Volume(mesh)},
               {"surface_mm2", SurfaceArea(mesh)},
               {"mended",
                {{"welded_vertices", mending.welded_vertices},
                 {"flipped_faces", mending.flipped_faces},
                 {"closed_holes", mending.closed_holes}}}};
  std::string text = fmt::format(
      "Triangles             {}\n"
      "Size                  {:g} x {:g} x {:g} mm\n"
      "Volume                {:g} mm³\n"
      "Surface               {:g} mm²\n",
      triangles, bounds.Size(0), bounds.Size(1), bounds.Size(2), Volume(mesh), SurfaceArea(mesh));
  if (model.contours) {
    json.update({{"kind", "contours"},
                 {"layers", model.contours->layers},
                 {"layer_um", model.contours->layer_um}});
    text += fmt::format("Layers                {} of {:g} µm\n", model.contours->layers,
                        model.contours->layer_um);
  }
  if (model.likely_scale != 1) json["suggested_scale"] = model.likely_scale;
  std::vector<std::string> notes = model.notes;
  notes.insert(notes.end(), {DescribeMending(mending), ScaleAdvice(model)});
  std::erase(notes, "");
  json["notes"] = notes;
  for (const std::string& note : notes) text += note + "\n";
  return as_json ? JsonText(json) : text;
}

std::string DescribeJob(const Plan& plan, bool as_json) {
  const Panel panel = PanelOf(plan.settings.printer);
  const std::vector<double>& exposures_s = plan.stack.exposures_s;
  Json json = {
      {"kind", "job"}, {"process", plan.settings.printer.process}, {"layers", plan.layer_count()}};
  std::string text;
  if (plan.settings.printer.laser()) {
    size_t moves = 0;
    for (const ScanPath& path : plan.scans) moves += path.size();
    json["moves"] = moves;
    json["layer_um"] = plan.settings.process.layer_um;
    text = fmt::format("Scan paths            {} with {} moves\n", plan.layer_count(), moves);
  } else {
    json["pixels"] = {panel.width, panel.height};
    text = fmt::format("Masks                 {} of {} x {} pixels\n", plan.layer_count(),
                       panel.width, panel.height);
  }
  // A bare stack of PNGs says nothing more.
  if (!exposures_s.empty()) {
    json["layer_um"] = plan.settings.process.layer_um;
    json["exposure_s"] = exposures_s.back();
    json["bottom_exposure_s"] = exposures_s.front();
    json["bottom_layers"] = plan.settings.process.bottom_layers;
    json["transition_layers"] = plan.settings.process.transition_layers;
  }
  const Printer& printer = plan.settings.printer;
  const JobOrigin* origin = plan.report ? nullptr : plan.model.origin.get();
  if (!exposures_s.empty() && (!origin || origin->has_pitch)) {
    json.update({{"pitch_um", {panel.pitch_x_um, panel.pitch_y_um}},
                 {"orientation", printer.orientation},
                 {"mirror_x", printer.mirror_x},
                 {"mirror_y", printer.mirror_y}});
    text +=
        fmt::format("Pixel pitch           {:g} x {:g} µm\n", panel.pitch_x_um, panel.pitch_y_um);
  }
  if (origin && !origin->motion.layers.empty()) {
    json.update({{"lift_mm", printer.lift_mm},
                 {"lift_speed_mm_min", printer.lift_speed_mm_min},
                 {"retract_speed_mm_min", printer.retract_speed_mm_min},
                 {"rest_s", printer.rest_s}});
    text += fmt::format("Lift                  {:g} mm\n", printer.lift_mm);
  }
  if (plan.model.mesh) {
    json["model"] = plan.model.name;
    text += fmt::format("Model                 {}\n", plan.model.name);
  }
  if (plan.report) {
    json["report"] = ReportJson(*plan.report);
    text += ReportText(*plan.report, plan.settings);
  } else if (!exposures_s.empty()) {
    text += fmt::format(
        "Layer height          {:g} µm\n"
        "Exposure              {:g} s, first layer {:g} s\n",
        plan.settings.process.layer_um, exposures_s.back(), exposures_s.front());
  }
  return as_json ? JsonText(json) : text;
}

}  // namespace

void RunInspect(const Arguments& arguments) {
  const std::string& path = arguments.input;
  const std::string bytes = ReadFile(path, kMostInputBytes);
  TerminalRun run(arguments.threads);
  const std::string description =
      IsJobFile(path, bytes) ? DescribeJob(ReadJob(path, bytes, run.execution()), arguments.json)
                             : DescribeModel(ReadModel(path, bytes), arguments.json);
  run.Finish();
  fmt::print("{}", description);
}

}  // namespace vatplan
