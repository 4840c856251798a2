#include "core/calibrate/panel_maps.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/least_squares.h"
#include "core/dose/colours.h"

namespace vatplan {

PanelMap GridOf(const Polyline& places_px, std::span<const double> values) {
  // Places are often rounded to whole pixels or millimetres.
  constexpr double kLeeway = 0.1;
  PanelMap map;
  std::array<int, 2> counts = {1, 1};
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double> places;
    for (const Point2& place : places_px) places.push_back(place[axis]);
    std::sort(places.begin(), places.end());
    const double range = places.back() - places.front();
    for (size_t i = 1; i < places.size(); ++i)
      counts[axis] += places[i] - places[i - 1] > 0.5 + range / 200 ? 1 : 0;
    if (counts[axis] > PanelMap::kMostNodes)
      Fail("a grid can have {} readings each way.", PanelMap::kMostNodes);
    map.first_px[axis] = SixDigits(places.front());
    map.step_px[axis] = counts[axis] > 1 ? SixDigits(range / (counts[axis] - 1)) : 1;
  }
  map.rows.assign(counts[1], std::vector<double>(counts[0]));
  Image<int> repeats(counts[0], counts[1]);
  for (size_t i = 0; i < values.size(); ++i) {
    std::array<int, 2> node = {0, 0};
    for (int axis = 0; axis < 2; ++axis) {
      const double place = (places_px[i][axis] - map.first_px[axis]) / map.step_px[axis];
      node[axis] = std::clamp(static_cast<int>(std::lround(place)), 0, counts[axis] - 1);
      if (std::abs(place - node[axis]) > kLeeway)
        Fail(
            "the reading at pixel {:.0f}, {:.0f} is off the even grid. Is a row or a column "
            "missing?",
            places_px[i][0], places_px[i][1]);
    }
    map.rows[node[1]][node[0]] += values[i];
    ++repeats.at(node[0], node[1]);
  }
  for (int y = 0; y < counts[1]; ++y) {
    for (int x = 0; x < counts[0]; ++x) {
      if (repeats.at(x, y) == 0)
        Fail("the grid has no reading at pixel {:.0f}, {:.0f}.",
             map.first_px[0] + x * map.step_px[0], map.first_px[1] + y * map.step_px[1]);
      map.rows[y][x] = SixDigits(map.rows[y][x] / repeats.at(x, y));
    }
  }
  return map;
}

std::vector<double> SmoothTrend(const Polyline& places_px, std::span<const double> values,
                                const Panel& panel) {
  const CurveFit fit = FitCurve(
      [&](std::span<const double> terms) {
        std::vector<double> errors;
        for (size_t i = 0; i < values.size(); ++i) {
          const double x = 2 * places_px[i][0] / panel.width - 1;
          const double y = 2 * places_px[i][1] / panel.height - 1;
          errors.push_back(terms[0] + x * (terms[1] + terms[2] * x + terms[3] * y) +
                           y * (terms[4] + terms[5] * y) - values[i]);
        }
        return errors;
      },
      std::vector<double>(6));
  std::vector<double> trend = fit.residuals;
  for (size_t i = 0; i < trend.size(); ++i) trend[i] += values[i];
  return trend;
}

double FromCentreMm(const Panel& panel, const Point2& px) {
  return std::hypot((px[0] - panel.width / 2.0) * panel.pitch_x_um,
                    (px[1] - panel.height / 2.0) * panel.pitch_y_um) /
         1000;
}

void ClaimLibrary(Printer& printer) {
  const Panel panel = PanelOf(printer);
  printer.library.size_px = {panel.width, panel.height};
}

uint8_t FlatteningGrey(const CureModel& model, const Point2& px) {
  const double light =
      (model.least_gain / model.GainAt(px) - model.black_level) / (1 - model.black_level);
  return model.response.NearestGrey(static_cast<float>(std::clamp(light, 0.0, 1.0)));
}

GreyImage FlatteningMask(const Printer& printer) {
  const CureModel model(printer, {}, 50);
  GreyImage mask;
  for (int y = 0; y < model.panel.height; ++y) {
    mask.BeginRow(y);
    for (int x = 0; x < model.panel.width; ++x) {
      mask.SetFrom(x, FlatteningGrey(model, {x + 0.5, y + 0.5}));
    }
    mask.SetFrom(model.panel.width, 0);
  }
  return mask;
}

Image<Rgb> LibraryPicture(const Printer& printer) {
  constexpr double kLongestSide = 720;
  constexpr double kCell = 60;
  const PixelLibrary& library = printer.library;
  const Panel panel = PanelOf(printer);
  const double px_per_dot = std::max(panel.width, panel.height) / kLongestSide;
  Image<Rgb> picture(std::max(1, static_cast<int>(panel.width / px_per_dot)),
                     std::max(1, static_cast<int>(panel.height / px_per_dot)));
  Point2 gains = {library.LeastGain(), 1.001};
  Point2 largest = {1e-9, 0.25};  // spot and shift
  for (const Point2& point : library.SurveyPoints()) {
    gains[1] = std::max(gains[1], library.GainAt(point));
    if (library.spots.empty()) continue;
    const SpotShape spot = library.SpotAt(point);
    largest = {std::max(largest[0], spot.Ellipse()[0]), std::max(largest[1], Length(spot.shift))};
  }
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) {
      const double share = (library.GainAt(px_per_dot * Point2{x + 0.5, y + 0.5}) - gains[0]) /
                           (gains[1] - gains[0]);
      picture.at(x, y) = DoseScaleColour(static_cast<float>(0.85 * std::clamp(share, 0.0, 1.0)));
    }
  }
  const auto plot = [&](const Point2& dot, Rgb colour) {
    if (Box{0, 0, picture.width, picture.height}.Contains(static_cast<int>(dot[0]),
                                                          static_cast<int>(dot[1]))) {
      picture.at(static_cast<int>(dot[0]), static_cast<int>(dot[1])) = colour;
    }
  };
  const std::array<int, 2> cells = {std::max(1, static_cast<int>(picture.width / kCell)),
                                    std::max(1, static_cast<int>(picture.height / kCell))};
  for (int cell = 0; cell < cells[0] * cells[1] && !library.spots.empty(); ++cell) {
    const int row = cell / cells[0];
    const Point2 centre = {(cell % cells[0] + 0.5) * picture.width / cells[0],
                           (row + 0.5) * picture.height / cells[1]};
    const SpotShape spot = library.SpotAt(px_per_dot * centre);
    const auto [along, across, angle] = spot.Ellipse();
    const Point2 way = {std::cos(angle), std::sin(angle)};
    for (int i = 0; i < 200; ++i) {
      const double turn = std::numbers::pi * i / 100;
      plot(centre + 0.45 * kCell / largest[0] *
                        (along * std::cos(turn) * way + across * std::sin(turn) * Left(way)),
           {255, 255, 255});
      plot(centre + 0.45 * kCell / largest[1] * i / 200 * spot.shift, {255, 92, 160});
    }
  }
  return picture;
}

}  // namespace vatplan
