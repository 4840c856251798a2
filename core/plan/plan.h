#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/dose/cure_model.h"
#include "core/dose/scan_model.h"
#include "core/geometry/mesh.h"
#include "core/geometry/repair.h"
#include "core/plan/job_origin.h"
#include "core/plan/report.h"
#include "core/plan/settings.h"

namespace vatplan {

constexpr int kMostLayers = 50'000;

// A part of a model that should get its own dose: a mesh in the model's coordinates, or a box.
struct DoseRegion {
  static constexpr double kMostDose = 1000;

  std::string name;
  std::shared_ptr<const Mesh> mesh;
  Bounds box;       // if there is no mesh
  double dose = 1;  // in multiples of the critical one

  bool operator==(const DoseRegion&) const = default;
};

// One of several meshes on a plate.
struct Part {
  std::string name;
  std::shared_ptr<const Mesh> mesh;
  Placement placement;

  bool operator==(const Part&) const = default;
};

// A design as it was loaded, before placement.
struct Model {
  std::string name;
  std::shared_ptr<const Mesh> mesh;
  // Where they overlap, the last one counts.
  std::vector<DoseRegion> regions = {};
  // If there are any, the mesh is all of them, each in its place on the plate.
  std::vector<Part> parts = {};
  // If the design is another slicer's job, its masks; the mesh is then only a rough likeness.
  std::shared_ptr<const std::vector<GreyImage>> masks = nullptr;
  std::shared_ptr<const JobOrigin> origin = nullptr;

  // What reading it found.
  struct Contours {
    int layers;
    double layer_um;
  };
  Mending mending = {};
  double likely_scale = 1;  // if its size suggests another unit than the millimetre
  std::optional<Contours> contours = std::nullopt;
  std::vector<std::string> notes = {};
};

// A print job. One that was read from a printer's file has no report, and of a model only its
// origin.
struct Plan {
  Model model;
  Settings settings;
  MaskStack stack;
  std::optional<Report> report;
  // A laser job has these in place of the stack.
  ScanStack scans = {};

  int layer_count() const {
    return settings.printer.laser() ? static_cast<int>(scans.size()) : stack.layer_count();
  }
  // How long a layer's mask shows, or its scan takes.
  double LayerS(int layer) const {
    return settings.printer.laser() ? DurationS(scans[layer]) : stack.exposures_s[layer];
  }
};

}  // namespace vatplan
