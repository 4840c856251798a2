#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/dose/cure_model.h"
#include "core/geometry/mesh.h"
#include "core/plan/report.h"
#include "core/plan/settings.h"

namespace vatplan {

constexpr int kMostLayers = 50'000;

// A design as it was loaded, before placement.
struct Model {
  std::string name;
  std::shared_ptr<const Mesh> mesh;
};

// A print job. One that was read from a printer's file has no model and no report.
struct Plan {
  Model model;
  Settings settings;
  MaskStack stack;
  std::optional<Report> report;
};

}  // namespace vatplan
