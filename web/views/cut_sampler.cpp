#include "web/views/cut_sampler.h"

#include <climits>
#include <cmath>

#include "core/geometry/point_raster.h"
#include "core/plan/pipeline.h"

namespace vatplan {
namespace {

SampleAxis InPixels(const CutRequest& request, int direction) {
  const SampleAxis& um = request.samples_um[direction];
  const double cell_um = request.cut.CellUm()[direction];
  return {um.start / cell_um, um.step / cell_um, um.count};
}

Image<PointState> Probe(const CutRequest& request, int side) {
  const Cut& cut = request.cut;
  const Comparison& comparison = *cut.comparison;
  const Plan& plan = *comparison.plans[side];
  if (!cut.upright) {
    return ProbeLayer(plan, request.strength, comparison.design, cut.index, InPixels(request, 0),
                      InPixels(request, 1));
  }
  const SampleAxis& down = request.samples_um[1];
  const SampleAxis heights_um = {-(down.start + down.step * down.count), down.step, down.count};
  return ProbeUpright(plan, request.strength, comparison.design, cut.axis, cut.index + 0.5,
                      InPixels(request, 0), heights_um);
}

void DrawBorder(const Image<PointState>& points, bool (*is_inside)(const PointState&) noexcept,
                Rgb colour, Image<Rgb>& picture) noexcept {
  for (int y = 1; y < points.height; ++y) {
    for (int x = 1; x < points.width; ++x) {
      const bool inside = is_inside(points.at(x, y));
      if (inside != is_inside(points.at(x - 1, y)) || inside != is_inside(points.at(x, y - 1))) {
        picture.at(x, y) = colour;
      }
    }
  }
}

Image<Rgb> PictureOf(const Image<PointState>& points, const CutRequest& request) {
  Image<Rgb> picture = Shade(points, request.shading);
  if (request.under_paths) {
    for (Rgb& rgb : picture.pixels) {
      for (uint8_t* part : {&rgb.red, &rgb.green, &rgb.blue}) *part /= 3;
    }
    DrawBorder(
        points, [](const PointState& point) noexcept { return point.dose >= 1; },
        kCuredContourColour, picture);
  }
  if (request.shading != Shading::kCure) {
    DrawBorder(
        points, [](const PointState& point) noexcept { return point.designed; }, kOutlineColour,
        picture);
  }
  return picture;
}

Image<Rgb> MaskPicture(const GreyImage& mask, const SampleAxis& columns, const SampleAxis& rows) {
  Image<Rgb> picture(columns.count, rows.count);
  const SampleFinder column_at(columns);
  for (int y = 0; y < rows.count; ++y) {
    Rgb* row = &picture.at(0, y);
    mask.ForEachSpan(
        static_cast<int>(std::floor(rows.Centre(y))), 0, INT_MAX,
        [&](int begin, int end, uint8_t grey) noexcept {
          std::fill(row + column_at(begin), row + column_at(end), Rgb{grey, grey, grey});
        });
  }
  return picture;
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
  return comparison && other.comparison && upright == other.upright && axis == other.axis &&
         comparison->design.bounds() == other.comparison->design.bounds() &&
         CellUm() == other.CellUm();
}

// A mask alone is quick enough for this very frame. Its outline and doses follow.
void CutSampler::ShowMaskAtOnce(const CutRequest& request) {
  const Cut& cut = request.cut;
  if (request.shading != Shading::kMask || cut.upright || request.blend || pictured_ == cut ||
      cut.comparison->chosen().settings.printer.laser() || !shown_.cut.IsParallelTo(cut) ||
      shown_.samples_um != request.samples_um || shown_.sides != request.sides) {
    return;
  }
  for (int side = 0; side < 2; ++side) {
    const std::vector<GreyImage>& masks = cut.comparison->plans[side]->stack.masks;
    if (!request.sides[side]) continue;
    textures_[side].Upload(
        MaskPicture(cut.index < static_cast<int>(masks.size()) ? masks[cut.index] : GreyImage(),
                    InPixels(request, 0), InPixels(request, 1)));
  }
  pictured_ = cut;
  // What is on its way is for another layer, and would take this one's place.
  outdated_ = task_.busy();
}

void CutSampler::Request(const CutRequest& request) {
  ShowMaskAtOnce(request);
  if (task_.busy() || request == started_) return;
  started_ = request;
  outdated_ = false;
  // A layer's subpixels stay the same while the user pans and zooms.
  auto blends = shown_.cut == request.cut ? blends_ : decltype(blends_)();
  task_.Start([this, request, blends](Execution& execution) -> BackgroundTask::Completion {
    struct Sampled {
      std::array<Image<PointState>, 2> points;
      std::array<Image<Rgb>, 2> pictures;
      std::array<std::shared_ptr<const LayerBlend>, 2> blends;
      ColumnChart chart;
    };
    const auto sampled = std::make_shared<Sampled>();
    const Comparison& comparison = *request.cut.comparison;
    sampled->blends = blends;
    execution.ParallelFor(2, 1, [&](int side, int /*worker*/) {
      if (!request.sides[side]) return;
      Image<PointState>& points = sampled->points[side];
      if (request.blend) {
        std::shared_ptr<const LayerBlend>& blend = sampled->blends[side];
        if (!blend) blend = std::make_shared<const LayerBlend>(comparison, side, request.cut.index);
        sampled->pictures[side] =
            blend->Picture(InPixels(request, 0), InPixels(request, 1), points);
        return;
      }
      points = Probe(request, side);
      sampled->pictures[side] = PictureOf(points, request);
    });
    if (request.column) sampled->chart = ChartColumn(comparison, *request.column);
    return [this, request, sampled] {
      if (std::exchange(outdated_, false)) {
        started_ = {};
        return;
      }
      shown_ = request;
      pictured_ = request.cut;
      points_ = std::move(sampled->points);
      blends_ = std::move(sampled->blends);
      chart_ = std::move(sampled->chart);
      for (int side = 0; side < 2; ++side) {
        if (request.sides[side]) textures_[side].Upload(sampled->pictures[side]);
        if (request.column) chart_textures_[side].Upload(chart_.pictures[side]);
      }
    };
  });
}

}  // namespace vatplan
