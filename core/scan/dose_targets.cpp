#include "core/scan/dose_targets.h"

#include <algorithm>
#include <limits>

#include "core/scan/hatching.h"

namespace vatplan {

DoseTargets::DoseTargets(const ScanProblem& problem, const ScanModel& model, double stage_fraction,
                         Execution& execution)
    : print_from_plate_(model.print_from_plate),
      carry_(static_cast<float>(model.cure.carry)),
      target_(static_cast<float>(problem.exposures_mj_cm2.back() / problem.resin.CriticalMjCm2())),
      least_own_(
          std::min(target_, static_cast<float>(problem.recoat_dose * model.cure.DoseToCure(1)))) {
  constexpr double kMostColumns = 8e6;
  constexpr float kFaintest = 1e-9f;
  for (int layer = 0; layer < std::min(problem.bottom_layers, problem.design.layer_count());
       ++layer) {
    bottom_doses_.push_back(
        static_cast<float>(problem.exposures_mj_cm2[layer] / problem.resin.CriticalMjCm2()));
  }
  fades_ = {1};
  while (fades_.back() > kFaintest &&
         static_cast<int>(fades_.size()) <= problem.design.layer_count()) {
    fades_.push_back(std::max(kFaintest, fades_.back() * carry_));
  }
  const Bounds& bounds = problem.design.bounds();
  const Panel& panel = model.cure.panel;
  const double pitch_um =
      std::max(model.sigma_um, std::sqrt(bounds.Size(0) * panel.pitch_x_um * bounds.Size(1) *
                                         panel.pitch_y_um / kMostColumns));
  columns_ = FittedLines(bounds.low[0], bounds.high[0], pitch_um / panel.pitch_x_um);
  row_axis_ = FittedLines(bounds.low[1], bounds.high[1], pitch_um / panel.pitch_y_um);
  rows_.resize(row_axis_.count);
  tiles_ = columns_.count / kTile + 1;
  near_faces_.resize(row_axis_.count / kTile + 1);
  execution.ParallelFor(
      static_cast<int>(near_faces_.size()), stage_fraction, [&](int band, int /*worker*/) {
        near_faces_[band].resize(static_cast<size_t>(tiles_) * (problem.design.layer_count() + 1));
        for (int row = band * kTile; row < std::min(row_axis_.count, (band + 1) * kTile); ++row) {
          FlagFaces(rows_[row] = MakeRow(problem.design, model.cure, row), near_faces_[band]);
        }
      });
}

void DoseTargets::FlagFaces(const Row& row, std::vector<bool>& flags) const {
  const float deep_total = Deep(std::numeric_limits<int>::max()).total;
  for (int column = 0; column < columns_.count; ++column) {
    const auto flag = [&](size_t layer) { flags[layer * tiles_ + column / kTile] = true; };
    for (uint32_t i = row.starts[column]; i < row.starts[column + 1]; ++i) {
      const Stretch& stretch = row.stretches[i];
      flag(stretch.top);
      for (int layer = stretch.lowest;
           layer < stretch.top && stretch.most < deep_total * Faded(layer - stretch.lowest);
           ++layer)
        flag(layer);
    }
  }
}

DoseTargets::Row DoseTargets::MakeRow(const Solid& design, const CureModel& cure, int row) const {
  Section section = design.SliceUpright(1, row_axis_.Centre(row));
  // Spans then run down from the last layer.
  for (Edge& edge : section)
    edge = {-edge.y0 / cure.layer_um, edge.x0, -edge.y1 / cure.layer_um, edge.x1};
  Row made;
  for (const LineSpan& span : SpansInside(section, columns_)) {
    const double face = std::max(0.0, -span.end);
    const int top = static_cast<int>(std::lround(-span.begin)) - 1;
    const int lowest = static_cast<int>(face);
    if (top < lowest) continue;
    Stretch stretch = {
        static_cast<uint16_t>(lowest), static_cast<uint16_t>(top),
        face < 0.5 ? HUGE_VALF : static_cast<float>(cure.DoseToCure(lowest + 1 - face)), 0};
    if (static_cast<int>(made.starts.size()) > span.line) {
      const Stretch& above = made.stretches.back();
      stretch.transmitted = TotalOf(above, above.lowest) * Faded(std::max(0, above.lowest - top));
    }
    made.starts.resize(span.line + 1, static_cast<uint32_t>(made.stretches.size()));
    made.stretches.push_back(stretch);
  }
  made.starts.resize(columns_.count + 1, static_cast<uint32_t>(made.stretches.size()));
  made.stretches.shrink_to_fit();
  return made;
}

float DoseTargets::TotalOf(const Stretch& stretch, int layer) const noexcept {
  const float saturated = least_own_ / (1 - carry_);
  const float at_top = std::max(target_, least_own_ + stretch.transmitted);
  const float free =
      std::max(target_, saturated + (at_top - saturated) * Faded(stretch.top - layer));
  return std::min(free, stretch.most / Faded(layer - stretch.lowest));
}

std::optional<std::array<int, 2>> DoseTargets::ColumnAt(const Point2& plate_mm) const noexcept {
  const Vec3 px = print_from_plate_(Vec3{plate_mm[0], plate_mm[1], 0});
  const double x = (px[0] - columns_.start) / columns_.step;
  const double y = (px[1] - row_axis_.start) / row_axis_.step;
  if (x < 0 || y < 0 || x >= columns_.count || y >= row_axis_.count) return std::nullopt;
  return std::array{static_cast<int>(x), static_cast<int>(y)};
}

float DoseTargets::OwnInside(int layer, const Point2& plate_mm,
                             const Point2& aside_mm) const noexcept {
  const std::optional<std::array<int, 2>> place = ColumnAt(plate_mm);
  const bool near =
      place &&
      near_faces_[(*place)[1] / kTile][static_cast<size_t>(layer) * tiles_ + (*place)[0] / kTile];
  const Target deep = Deep(layer);
  if (!near) return deep.own;
  return (At(layer, plate_mm + aside_mm).value_or(deep).own +
          At(layer, plate_mm - aside_mm).value_or(deep).own) /
         2;
}

std::optional<DoseTargets::Target> DoseTargets::At(int layer,
                                                   const Point2& plate_mm) const noexcept {
  const std::optional<std::array<int, 2>> place = ColumnAt(plate_mm);
  if (!place) return std::nullopt;
  const int column = (*place)[0];
  const Row& row = rows_[(*place)[1]];
  for (uint32_t i = row.starts[column]; i < row.starts[column + 1]; ++i) {
    const Stretch& stretch = row.stretches[i];
    if (layer < stretch.lowest) continue;
    if (layer > stretch.top) break;
    const float transmitted =
        layer == stretch.top ? stretch.transmitted : carry_ * TotalOf(stretch, layer + 1);
    float own = std::max(0.0f, TotalOf(stretch, layer) - transmitted);
    if (layer < static_cast<int>(bottom_doses_.size()) && stretch.most == HUGE_VALF)
      own = bottom_doses_[layer];
    return Target{own, own + transmitted};
  }
  return std::nullopt;
}

DoseTargets::Target DoseTargets::Deep(int layer) const noexcept {
  const float total = std::max(target_, least_own_ / (1 - carry_));
  const float own =
      layer < static_cast<int>(bottom_doses_.size()) ? bottom_doses_[layer] : total * (1 - carry_);
  return {own, own + carry_ * total};
}

}  // namespace vatplan
