#pragma once

#include <array>
#include <optional>

#include "core/dose/colours.h"
#include "core/plan/scenarios.h"

namespace vatplan {

enum class View { kModel, kMask, kDose, kCure, kSection, kBlend, kColumn, kPaths };
enum class PathColour { kFeature, kSpeed, kLaser };
enum class Sides { kBoth, kPlain, kChosen };

// Which part of a plane the panes show, in micrometres, with y running down the screen.
struct PlaneCamera {
  std::array<double, 2> centre_um = {0, 0};
  double um_per_dot = 1;  // a dot is a pixel of the screen
  bool fits_part = true;  // until the user pans or zooms
};

struct OrbitCamera {
  float yaw = -0.6f;
  float pitch = 0.45f;
  float distance = 1;                      // in multiples of the one that fits the part
  std::array<float, 3> shift = {0, 0, 0};  // from the part's centre, in multiples of its radius

  bool operator==(const OrbitCamera&) const = default;
};

// What the user is looking at.
struct ViewState {
  View view = View::kSection;
  Sides sides = Sides::kBoth;
  Strength strength = Strength::kTypical;
  Shading section_shading = Shading::kCure;
  // The pixel coordinate that is constant over the section: 0 for the column, 1 for the row.
  int section_axis = 1;
  int layer = 0;
  // The mask's column and row that the section and the plot go through.
  std::array<int, 2> picked_px = {0, 0};
  PlaneCamera layer_camera;
  PlaneCamera section_camera;
  PlaneCamera blend_camera;
  OrbitCamera orbit;
  PathColour path_colour = PathColour::kFeature;
  // The share of the layer's trajectory that shows, and while it plays, when that was none.
  float played = 1;
  std::optional<double> play_started_s;

  bool upright() const { return view == View::kSection || view == View::kColumn; }
  PlaneCamera& camera() {
    return upright() ? section_camera : view == View::kBlend ? blend_camera : layer_camera;
  }

  Shading shading() const {
    if (upright()) return section_shading;
    return view == View::kMask                           ? Shading::kMask
           : view == View::kDose || view == View::kPaths ? Shading::kDose
                                                         : Shading::kCure;
  }

  // The other views do not depend on the printer, or explain the typical one.
  bool ShowsStrength() const {
    return view == View::kDose || view == View::kCure || view == View::kSection;
  }
  Strength ShownStrength() const { return ShowsStrength() ? strength : Strength::kTypical; }

  void FitCameras() {
    layer_camera = section_camera = blend_camera = {};
    orbit = {};
  }
};

}  // namespace vatplan
