#include "web/views/column_chart.h"

#include <algorithm>
#include <cmath>

namespace vatplan {
namespace {

constexpr int kMostChartLayers = 130;
constexpr int kChartRows = 300;
constexpr int kDotsForALayer = 6;

Image<Rgb> PaintColumn(const ColumnChart& chart, const ColumnProfile& profile,
                       const LayerLaw& law) {
  constexpr Rgb kBackground = {25, 28, 34};
  constexpr Rgb kBoundColour = {110, 255, 170};
  Image<Rgb> picture(chart.layers * kDotsForALayer, kChartRows);
  const auto row_of = [&](float dose) {
    return kChartRows -
           static_cast<int>(std::lround(std::min(dose / chart.top_dose, 1.0f) * kChartRows));
  };
  for (int i = 0; i < chart.layers; ++i) {
    const int layer = chart.first_layer + i;
    const auto paint = [&](float from, float to, int dots, Rgb colour) {
      for (int y = row_of(to); y < row_of(from); ++y)
        std::fill_n(&picture.at(i * kDotsForALayer + (kDotsForALayer - dots) / 2, y), dots, colour);
    };
    paint(0, chart.top_dose, kDotsForALayer, kBackground);
    paint(profile.least[layer], profile.most[layer], kDotsForALayer, kAllowedColour);
    float sum = 0;
    int later = layer;
    for (const float share : law.Shares(std::span(profile.own).subspan(layer))) {
      const float from = sum;
      paint(from, sum += share, kDotsForALayer - 2, LayerColour(later++));
    }
    for (const float bound : {profile.least[layer], profile.most[layer]}) {
      const float half_line = 1.5f * chart.top_dose / kChartRows;
      if (bound > half_line)
        paint(bound - half_line, bound + half_line, kDotsForALayer, kBoundColour);
    }
  }
  return picture;
}

}  // namespace

ColumnChart ChartColumn(const Comparison& comparison, const std::array<int, 3>& place) {
  const int layers = comparison.chosen().layer_count() + 1;
  ColumnChart chart;
  chart.layers = std::min(layers, kMostChartLayers);
  chart.first_layer = std::clamp(place[2] - chart.layers / 2, 0, layers - chart.layers);
  // The bottom layers' doses are off the scale.
  const auto white = static_cast<float>(
      comparison.cure_model.SaturatedDose(comparison.chosen().stack.exposures_s.back()));
  for (int side = 0; side < 2; ++side) {
    const ColumnProfile& profile = chart.profiles[side] =
        ProfileColumn(comparison.cure_model, comparison.plans[side]->stack, comparison.design,
                      place[0], place[1], layers);
    const auto first = profile.totals.begin() + chart.first_layer;
    chart.top_dose =
        std::max({chart.top_dose, 2.0f,
                  1.1f * std::min(white, *std::max_element(first, first + chart.layers))});
  }
  for (int side = 0; side < 2; ++side) {
    chart.pictures[side] = PaintColumn(chart, chart.profiles[side], comparison.cure_model.law());
  }
  return chart;
}

Rgb LayerColour(int layer) {
  constexpr std::array<Rgb, 5> kColours = {
      {{86, 180, 233}, {157, 140, 255}, {204, 121, 167}, {230, 159, 0}, {60, 110, 200}}};
  return kColours[layer % kColours.size()];
}

}  // namespace vatplan
