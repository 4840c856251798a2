#pragma once

#include <optional>

#include "core/scan/pattern.h"

namespace vatplan {

// What each layer should add at each place, in multiples of Ec. Down each column of the design,
// from the last layer to the first, that is the target less what later layers transmit (Wu's
// equation 22). It is at least the recoating dose, and at most what cures to the face beneath.
class DoseTargets {
 public:
  struct Target {
    float own = 0;
    // With the light of later layers.
    float total = 0;
  };

  // Makes up `stage_fraction` of the execution's current stage.
  DoseTargets(const ScanProblem& problem, const ScanModel& model, double stage_fraction,
              Execution& execution);

  // Nothing if the nearest column is not solid in that layer.
  std::optional<Target> At(int layer, const Point2& plate_mm) const noexcept;
  // The mean own dose at two places, either side of one that is known to be solid.
  float OwnInside(int layer, const Point2& plate_mm, const Point2& aside_mm) const noexcept;
  // Deep inside a solid.
  Target Deep(int layer) const noexcept;

 private:
  // A column's stretch of solid layers.
  struct Stretch {
    uint16_t lowest;
    uint16_t top;
    // The total of the lowest layer that cures exactly to the face. It has none on the platform.
    float most;
    float transmitted;
  };

  struct Row {
    std::vector<Stretch> stretches;  // each column's from the top
    std::vector<uint32_t> starts;
  };

  static constexpr int kTile = 8;

  std::optional<std::array<int, 2>> ColumnAt(const Point2& plate_mm) const noexcept;
  void FlagFaces(const Row& row, std::vector<bool>& flags) const;
  Row MakeRow(const Solid& design, const CureModel& cure, int row) const;
  float Faded(int layers) const noexcept {
    return fades_[std::min<size_t>(layers, fades_.size() - 1)];
  }
  float TotalOf(const Stretch& stretch, int layer) const noexcept;
  float TransmittedTo(const Stretch& stretch, int layer) const noexcept;
  float OwnOf(const Stretch& stretch, int layer) const noexcept;
  // Of a layer deep inside a solid.
  float EvenOwn() const noexcept { return std::max(target_ / steady_, least_own_); }
  // Of a stretch's last so many layers.
  std::span<const float> LaterDoses(int layers) const noexcept;

  Affine print_from_plate_;
  SampleAxis columns_;
  SampleAxis row_axis_;
  std::vector<Row> rows_;
  // For each row of tiles, by layer and tile: whether a face is near enough to change the own dose.
  std::vector<std::vector<bool>> near_faces_;
  int tiles_ = 0;
  std::vector<float> fades_;
  std::vector<float> bottom_doses_;
  // Where the law does not add up: the own doses of a stretch's last layers, and their totals
  // from the top down.
  std::vector<float> last_doses_;
  std::vector<float> last_peaks_;
  LayerLaw law_;
  float steady_;
  float target_;
  float least_own_;
};

}  // namespace vatplan
