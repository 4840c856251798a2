#include "core/scan/dose_targets.h"

#include <algorithm>
#include <limits>

#include "core/scan/hatching.h"

namespace vatplan {

DoseTargets::DoseTargets(const ScanProblem& problem, const ScanModel& model, double stage_fraction,
                         Execution& execution)
    : print_from_plate_(model.print_from_plate),
      law_(model.cure.law()),
      steady_(static_cast<float>(law_.SteadyPeak())),
      target_(static_cast<float>(problem.exposures_mj_cm2.back() / problem.resin.CriticalMjCm2())),
      least_own_(std::min(
          target_,
          static_cast<float>(problem.recoat_dose *
                             std::max(model.cure.DoseToCure(1),
                                      problem.bonding_mj_cm2 / problem.resin.CriticalMjCm2())))) {
  constexpr double kMostColumns = 8e6;
  constexpr float kFaintest = 1e-9f;
  for (int layer = 0; layer < std::min(problem.bottom_layers, problem.design.layer_count());
       ++layer) {
    bottom_doses_.push_back(
        static_cast<float>(problem.exposures_mj_cm2[layer] / problem.resin.CriticalMjCm2()));
  }
  if (!law_.adds_up()) {
    last_doses_.assign(law_.Exposures(target_, 1, 0.01), EvenOwn());
    last_doses_.back() = target_;
    for (size_t count = 1; count <= last_doses_.size(); ++count)
      last_peaks_.push_back(law_.Peak(LaterDoses(static_cast<int>(count))));
  }
  fades_ = {1};
  while (fades_.back() > kFaintest &&
         static_cast<int>(fades_.size()) <= problem.design.layer_count()) {
    fades_.push_back(std::max(kFaintest, law_.Total(0.0f, fades_.back())));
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
  const float most = stretch.most / Faded(layer - stretch.lowest);
  if (!law_.adds_up())
    return std::min(most,
                    last_peaks_[std::min<size_t>(stretch.top - layer, last_peaks_.size() - 1)]);
  const float saturated = least_own_ * steady_;
  const float at_top = std::max(target_, least_own_ + stretch.transmitted);
  const float free =
      std::max(target_, saturated + (at_top - saturated) * Faded(stretch.top - layer));
  return std::min(free, most);
}

std::span<const float> DoseTargets::LaterDoses(int layers) const noexcept {
  return std::span(last_doses_).last(std::min<size_t>(layers, last_doses_.size()));
}

float DoseTargets::TransmittedTo(const Stretch& stretch, int layer) const noexcept {
  return layer == stretch.top ? stretch.transmitted : law_.Total(0.0f, TotalOf(stretch, layer + 1));
}

float DoseTargets::OwnOf(const Stretch& stretch, int layer) const noexcept {
  const float total = TotalOf(stretch, layer);
  const float transmitted = TransmittedTo(stretch, layer);
  if (law_.adds_up()) return std::max(0.0f, total - transmitted);
  if (total <= 1.001f * transmitted && total < TotalOf({0, stretch.top, HUGE_VALF, 0}, layer))
    return 0;
  return std::clamp(law_.OwnFor(total, LaterDoses(stretch.top - layer)), 0.0f,
                    layer == stretch.top ? target_ : EvenOwn());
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
    const float own = OwnOf(stretch, layer);
    const float total = std::max(TotalOf(stretch, layer), TransmittedTo(stretch, layer));
    if (layer >= static_cast<int>(bottom_doses_.size()) || stretch.most != HUGE_VALF)
      return Target{own, total};
    return Target{bottom_doses_[layer], total - own + bottom_doses_[layer]};
  }
  return std::nullopt;
}

DoseTargets::Target DoseTargets::Deep(int layer) const noexcept {
  const float own =
      layer < static_cast<int>(bottom_doses_.size()) ? bottom_doses_[layer] : EvenOwn();
  return {own, own + (steady_ - 1) * EvenOwn()};
}

}  // namespace vatplan
