#pragma once

#include <array>
#include <string>
#include <vector>

namespace vatplan {

// What test prints and measured parts have shown of one resin on one printer.
struct Learned {
  // By figure: the dose, Dp, the blur, gamma and the retention.
  using ByFigure = std::array<double, 5>;
  static constexpr size_t kMostStandings = 1000;
  static constexpr size_t kMostReadings = 1000;

  std::string printer;
  // The exposure that was tested, and the layers that it was for.
  double exposure_s = 0;
  double layer_um = 0;
  // The posterior: equally likely printers, from weak to strong. Each says where it stands in the
  // figures' ranges, from 0 to 1, so the ranges give the spread and these give the correlations.
  std::vector<ByFigure> standings = {};
  // The low and the high ends of the ranges before any reading, so that a gauge's fit can be
  // repeated. The dose is per second here, and zero if it was judged from the exposure.
  std::array<ByFigure, 2> before = {};
  // The standard deviation of each axis's shrinkage, or zero if that was never measured.
  std::array<double, 3> shrinkage_error_percent = {};
  // Digests of the readings of parts that it has taken in, so that none counts twice.
  std::vector<std::string> readings = {};

  bool operator==(const Learned&) const = default;
};

}  // namespace vatplan
