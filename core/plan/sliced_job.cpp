#include "core/plan/sliced_job.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/base/error.h"
#include "core/geometry/mask_shape.h"
#include "core/geometry/meshing.h"
#include "core/geometry/vectors.h"
#include "core/plan/exposure.h"

namespace vatplan {
namespace {

using enum LayerMotion::Field;

// Blocks of voxels, to look at. Thin supports must show, so a little solid fills a block.
Mesh Likeness(std::span<const GreyImage> masks, const Box& lit, const Vec3& voxel) {
  constexpr double kMostBlocks = 150;
  const std::array<int, 3> size = {lit.width(), lit.height(), static_cast<int>(masks.size())};
  const std::array<int, 3> start = {lit.x0, lit.y0, 0};
  double block = 0;
  for (int axis = 0; axis < 3; ++axis)
    block = std::max(block, size[axis] * voxel[axis] / kMostBlocks);
  std::array<int, 3> steps;
  std::array<int, 3> counts;
  std::array<std::vector<double>, 3> planes;
  for (int axis = 0; axis < 3; ++axis) {
    steps[axis] = static_cast<int>(std::ceil(block / voxel[axis]));
    counts[axis] = (size[axis] + steps[axis] - 1) / steps[axis];
    for (int i = 0; i <= counts[axis]; ++i) {
      planes[axis].push_back(start[axis] + std::min(i * steps[axis], size[axis]));
    }
  }
  std::vector<bool> solid(counts[0] * counts[1] * counts[2]);
  const auto index = [&](int x, int y, int layer) noexcept {
    return (layer / steps[2] * counts[1] + (y - lit.y0) / steps[1]) * counts[0] +
           (x - lit.x0) / steps[0];
  };
  for (int layer = 0; layer < size[2]; ++layer) {
    masks[layer].ForEachSpan([&](int y, int begin, int end, uint8_t grey) noexcept {
      if (grey < 128) return;
      std::fill(solid.begin() + index(begin, y, layer),
                solid.begin() + index(end - 1, y, layer) + 1, true);
    });
  }
  return MeshCells(planes, [&](const Vec3& at) -> bool {
    return solid[index(static_cast<int>(at[0]), static_cast<int>(at[1]), static_cast<int>(at[2]))];
  });
}

// Where the job itself has its masks. A bare stack takes what it lacks from the settings.
Affine OwnPlateFromMasks(const JobOrigin& origin, const Settings& settings) {
  Printer printer = origin.settings.printer;
  if (!origin.has_pitch) {
    const Panel masks = PanelOf(printer);
    printer = settings.printer;
    printer.pixels = printer.portrait() ? std::array{masks.height, masks.width}
                                        : std::array{masks.width, masks.height};
  }
  Affine transform = Inverse(PrintFromPlate(printer));
  transform.linear[2][2] =
      (origin.exposures_s.empty() ? settings : origin.settings).process.layer_um / 1000;
  return transform;
}

bool KeepsExposures(const Model& model, const Settings& settings, int layer_count) {
  if (!model.origin || static_cast<int>(model.origin->exposures_s.size()) != layer_count) {
    return false;
  }
  const auto timing = [](const Settings& own) {
    const Process& process = own.process;
    return std::tuple(own.printer.process, process.layer_um, process.exposure_s,
                      process.bottom_exposure_s, process.bottom_layers, process.transition_layers);
  };
  return timing(model.origin->settings) == timing(settings);
}

auto Moves(const Printer& printer) {
  return std::tuple(printer.lift_mm, printer.lift_speed_mm_min, printer.retract_speed_mm_min,
                    printer.rest_s);
}

}  // namespace

Model TargetOf(const Plan& job, std::string name) {
  Model model = {std::move(name), nullptr};
  model.masks = std::make_shared<std::vector<GreyImage>>(job.stack.masks);
  model.origin = job.model.origin;
  if (!model.origin) {
    model.origin = std::make_shared<JobOrigin>(JobOrigin{"", job.settings, job.stack.exposures_s});
  }
  const Box lit = LitBox(*model.masks);
  const Panel panel = PanelOf(job.settings.printer);
  Mesh mesh;
  if (!lit.empty()) {
    AppendMesh(Likeness(*model.masks, lit,
                        {panel.pitch_x_um, panel.pitch_y_um, job.settings.process.layer_um}),
               OwnPlateFromMasks(*model.origin, job.settings), mesh);
  }
  if (mesh.triangles.empty()) {
    Fail("{}: no pixel of it is even half lit, so there is nothing to correct.", model.name);
  }
  model.mesh = std::make_shared<Mesh>(std::move(mesh));
  model.notes = {
      fmt::format("A sliced job says nothing of the light or the resin{}. Choose yours or "
                  "calibrate them; until then its exposure is taken to print well.",
                  !model.origin->has_pitch ? ", and this one nothing of the pixels' size" : "")};
  if (model.origin->exposures_s.empty()) {
    model.notes.emplace_back("Set the layer height and the exposures too.");
  }
  return model;
}

Printer PrinterForJob(const JobOrigin& origin, Printer printer) {
  const Printer& own = origin.settings.printer;
  const Panel masks = PanelOf(own);
  const Panel panel = PanelOf(printer);
  if (!origin.has_pitch || printer.laser() || panel.width != masks.width ||
      panel.height != masks.height) {
    return printer;
  }
  std::tie(printer.pixels, printer.pitch_um, printer.orientation, printer.mirror_x,
           printer.mirror_y, printer.file_format) =
      std::tie(own.pixels, own.pitch_um, own.orientation, own.mirror_x, own.mirror_y,
               own.file_format);
  if (!origin.motion.layers.empty()) {
    std::tie(printer.lift_mm, printer.lift_speed_mm_min, printer.retract_speed_mm_min,
             printer.rest_s) = Moves(own);
  }
  return printer;
}

Affine PlateFromMasks(const Model& model, const Settings& settings) {
  const Placement& placement = settings.placement;
  if (placement.rotate_deg[0] != 0 || placement.rotate_deg[1] != 0 || placement.extrude_mm) {
    Fail("{}: a sliced job can only be moved, scaled, or turned about Z.", model.name);
  }
  const Affine own = OwnPlateFromMasks(*model.origin, settings);
  const Box lit = LitBox(*model.masks);
  const Vec3 middle = own(Vec3{(lit.x0 + lit.x1) / 2.0, (lit.y0 + lit.y1) / 2.0, 0});
  Affine moved = ScaledAndTurned(placement);
  moved.shift =
      Moved(Between(moved(middle), middle), 1, {placement.offset_mm[0], placement.offset_mm[1], 0});
  return moved * own;
}

bool KeepsPixels(const Model& model, const Settings& settings) {
  if (!model.masks || settings.printer.laser()) return false;
  const Affine map = PrintFromPlate(settings.printer) * PlateFromMasks(model, settings);
  const auto stays = [&](const Vec3& at) {
    Vec3 image = map(at);
    image[2] /= settings.process.layer_um;
    return Length3(Between(at, image)) < 1e-3;
  };
  const Panel masks = PanelOf(model.origin->settings.printer);
  const Panel panel = PanelOf(settings.printer);
  return panel.width == masks.width && panel.height == masks.height && stays({0, 0, 0}) &&
         stays({1e4, 0, 0}) && stays({0, 1e4, 1e4});
}

std::vector<double> ExposuresOf(const Model& model, const Settings& settings, int layer_count) {
  return KeepsExposures(model, settings, layer_count) ? model.origin->exposures_s
                                                      : ExposureSchedule(settings, layer_count);
}

JobMotion MotionOf(const Plan& plan) {
  const Printer& printer = plan.settings.printer;
  const Process& process = plan.settings.process;
  const JobOrigin* origin = plan.model.origin.get();
  JobMotion motion;
  if (origin && !origin->motion.layers.empty() &&
      Moves(origin->settings.printer) == Moves(printer)) {
    motion = origin->motion;
    if (plan.stack.exposures_s == origin->exposures_s) return motion;
  } else {
    LayerMotion& normal = motion.normal;
    normal[kLiftMm] = normal[kRetractMm] = printer.lift_mm;
    normal[kLiftMmMin] = printer.lift_speed_mm_min;
    normal[kRetractMmMin] = printer.retract_speed_mm_min;
    normal[kRestS] = printer.rest_s;
    normal[kPower] = origin && !origin->motion.layers.empty() ? origin->motion.normal[kPower] : 255;
    motion.bottom = normal;
  }
  motion.layers.assign(plan.layer_count(), motion.normal);
  std::fill_n(motion.layers.begin(), std::min(process.bottom_layers, plan.layer_count()),
              motion.bottom);
  // Printers differ in how they fade, and all that can follow the layers' own values.
  motion.by_layer = (process.bottom_layers > 0 && process.transition_layers > 0) ||
                    plan.stack.exposures_s != ExposureSchedule(plan.settings, plan.layer_count());
  return motion;
}

void DescribeExposures(std::span<const double> exposures_s, Process& process) {
  constexpr ptrdiff_t kMostBottomLayers = 1000;
  process.bottom_exposure_s = exposures_s.front();
  process.exposure_s = exposures_s.back();
  const auto first_normal = std::find(exposures_s.begin(), exposures_s.end(), exposures_s.back());
  const auto first_faded = std::find_if(exposures_s.begin(), first_normal,
                                        [&](double own) { return own != exposures_s.front(); });
  process.bottom_layers = std::min(first_faded - exposures_s.begin(), kMostBottomLayers);
  process.transition_layers = std::min(first_normal - first_faded, kMostBottomLayers);
}

void DescribeMotion(const LayerMotion& motion, Printer& printer) {
  // One speed that takes as long as both stages.
  const auto speed = [&](LayerMotion::Field first) {
    const double* stages = &motion.values[first];
    const double first_speed = std::max(1.0, stages[1]);
    const double minutes = stages[0] / first_speed + stages[2] / std::max(1.0, stages[3]);
    return std::clamp(stages[2] > 0 ? std::round((stages[0] + stages[2]) / minutes) : first_speed,
                      1.0, 1e4);
  };
  printer.lift_mm = std::clamp(motion[kLiftMm] + motion[kLift2Mm], 0.0, 100.0);
  printer.lift_speed_mm_min = speed(kLiftMm);
  printer.retract_speed_mm_min = speed(kRetractMm);
  printer.rest_s = 0;
  const double waits_s = motion[kWaitBeforeLiftS] + motion[kWaitAfterLiftS] + motion[kRestS];
  const double rest_s = std::max(waits_s, motion[kLightOffS] - LayerChangeS(printer));
  printer.rest_s = std::clamp(std::round(1000 * rest_s) / 1000, 0.0, 600.0);
}

}  // namespace vatplan
