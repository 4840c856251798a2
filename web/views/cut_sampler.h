#pragma once

#include <array>
#include <memory>
#include <optional>

#include "core/dose/colours.h"
#include "core/plan/scenarios.h"
#include "web/state/background_task.h"
#include "web/state/comparison.h"
#include "web/views/blend_picture.h"
#include "web/views/column_chart.h"
#include "web/views/texture.h"

namespace vatplan {

// A plane through a planned part: a layer, or an upright section. Places in it are in micrometres,
// with the second coordinate running down the screen; in a section, that is minus the height.
struct Cut {
  std::shared_ptr<const Comparison> comparison;
  bool upright = false;
  int axis = 0;   // of a section: the pixel coordinate that is constant
  int index = 0;  // the layer, or that coordinate

  // The size of a pixel or a layer along each direction.
  std::array<double, 2> CellUm() const;
  // The pixel or layer that holds a place, along each direction.
  std::array<int, 2> CellAt(const std::array<double, 2>& place_um) const;
  // Whether both have the same two directions, so that a place means the same in each.
  bool IsParallelTo(const Cut& other) const;
  bool operator==(const Cut&) const = default;
};

struct CutRequest {
  Cut cut;
  std::array<SampleAxis, 2> samples_um;
  Shading shading = Shading::kCure;
  std::array<bool, 2> sides = {false, false};
  // For a layer: its subpixels under its own light, in place of the shading.
  bool blend = false;
  // For a layer under its paths: the dose is dimmed, and its cured contour drawn.
  bool under_paths = false;
  Strength strength = Strength::kTypical;
  // The pixel and the layer around which to chart a column.
  std::optional<std::array<int, 3>> column = std::nullopt;

  bool operator==(const CutRequest&) const = default;
};

// The design's outline, over masks and doses.
constexpr Rgb kOutlineColour = {255, 92, 160};
constexpr Rgb kCuredContourColour = {255, 255, 255};

// Works out the model on the screen's own grid, off the main thread, so that the views are exact
// at any zoom. It always moves on to the newest request.
class CutSampler {
 public:
  explicit CutSampler(std::function<void(const std::string&)> on_failure)
      : task_(std::move(on_failure)) {}

  void Request(const CutRequest& request);
  // Returns whether new pictures have arrived.
  bool Poll() { return task_.Poll(); }
  bool busy() const { return task_.busy(); }

  bool Shows(const CutRequest& request) const { return pictured_ == request.cut; }

  // What the points and textures hold, which may lag behind the last request.
  const CutRequest& shown() const { return shown_; }
  const Image<PointState>& points(int side) const { return points_[side]; }
  const Texture& texture(int side) const { return textures_[side]; }
  // If they were asked for.
  const LayerBlend& blend(int side) const { return *blends_[side]; }
  const ColumnChart& chart() const { return chart_; }
  const Texture& chart_texture(int side) const { return chart_textures_[side]; }

 private:
  void ShowMaskAtOnce(const CutRequest& request);

  BackgroundTask task_;
  CutRequest started_;
  CutRequest shown_;
  Cut pictured_;  // what the textures show, which may be ahead of the points
  bool outdated_ = false;
  std::array<Image<PointState>, 2> points_;
  std::array<Texture, 2> textures_;
  std::array<std::shared_ptr<const LayerBlend>, 2> blends_;
  ColumnChart chart_;
  std::array<Texture, 2> chart_textures_;
};

}  // namespace vatplan
