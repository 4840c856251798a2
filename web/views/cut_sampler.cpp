#include "web/views/cut_sampler.h"

#include <cmath>

#include "core/plan/pipeline.h"

namespace vatplan {
namespace {

Image<PointState> Probe(const CutRequest& request, int side) {
  const Cut& cut = request.cut;
  const Comparison& comparison = *cut.comparison;
  const Plan& plan = *comparison.plans[side];
  const auto in_pixels = [&](int direction) {
    const SampleAxis& um = request.samples_um[direction];
    const double cell_um = cut.CellUm()[direction];
    return SampleAxis{um.start / cell_um, um.step / cell_um, um.count};
  };
  if (!cut.upright) {
    return ProbeLayer(plan, comparison.design, cut.index, in_pixels(0), in_pixels(1));
  }
  const SampleAxis& down = request.samples_um[1];
  const SampleAxis heights_um = {-(down.start + down.step * down.count), down.step, down.count};
  return ProbeUpright(plan, comparison.design, cut.axis, cut.index + 0.5, in_pixels(0), heights_um);
}

void DrawOutline(const Image<PointState>& points, Image<Rgb>& picture) noexcept {
  for (int y = 1; y < points.height; ++y) {
    for (int x = 1; x < points.width; ++x) {
      const bool inside = points.at(x, y).designed;
      if (inside != points.at(x - 1, y).designed || inside != points.at(x, y - 1).designed) {
        picture.at(x, y) = kOutlineColour;
      }
    }
  }
}

}  // namespace

std::array<double, 2> Cut::CellUm() const {
  const CureModel& model = comparison->cure_model;
  const std::array<double, 2> pitch_um = {model.panel.pitch_x_um, model.panel.pitch_y_um};
  return upright ? std::array{pitch_um[1 - axis], model.layer_um} : pitch_um;
}

std::array<int, 2> Cut::CellAt(const std::array<double, 2>& place_um) const {
  const auto cell = [&](int i) { return static_cast<int>(std::floor(place_um[i] / CellUm()[i])); };
  return {cell(0), upright ? -cell(1) - 1 : cell(1)};
}

bool Cut::IsParallelTo(const Cut& other) const {
  return comparison == other.comparison && upright == other.upright && axis == other.axis;
}

void CutSampler::Request(const CutRequest& request) {
  if (task_.busy() || request == started_) return;
  started_ = request;
  task_.Start([this, request](Execution& execution) -> BackgroundTask::Completion {
    struct Sampled {
      std::array<Image<PointState>, 2> points;
      std::array<Image<Rgb>, 2> pictures;
    };
    const auto sampled = std::make_shared<Sampled>();
    execution.ParallelFor(2, 1, [&](int side, int /*worker*/) {
      if (!request.sides[side]) return;
      const Image<PointState>& points = sampled->points[side] = Probe(request, side);
      sampled->pictures[side] = Shade(points, request.shading);
      if (request.shading != Shading::kCure) DrawOutline(points, sampled->pictures[side]);
    });
    return [this, request, sampled] {
      shown_ = request;
      points_ = std::move(sampled->points);
      for (int side = 0; side < 2; ++side) {
        if (request.sides[side]) textures_[side].Upload(sampled->pictures[side]);
      }
    };
  });
}

}  // namespace vatplan
