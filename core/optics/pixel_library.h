#pragma once

#include <array>
#include <vector>

#include "core/geometry/plane.h"

namespace vatplan {

// A quantity that changes smoothly over a panel. It is cubic between the nodes of an even grid, and
// goes straight on beyond them.
struct PanelMap {
  static constexpr int kMostNodes = 64;

  // In the mask's pixels, from its top left corner.
  Point2 first_px = {0, 0};
  Point2 step_px = {1, 1};
  std::vector<std::vector<double>> rows;

  bool empty() const { return rows.empty(); }
  double At(const Point2& px) const noexcept;
  bool operator==(const PanelMap&) const = default;
};

// Where one pixel's light falls, in pixels. Unlike an angle, a covariance can be interpolated.
struct SpotShape {
  Point2 shift = {0, 0};
  double xx = 0;
  double xy = 0;
  double yy = 0;

  static SpotShape OfEllipse(const Point2& shift, double along, double across, double angle);
  // The standard deviations along the longer axis and the shorter, and the longer's angle from the
  // rows towards the columns, from -pi/2 to pi/2.
  std::array<double, 3> Ellipse() const;
  // The light at an offset from the spot's centre, over the peak, if it falls as exp(-r^(2
  // exponent)) and has this covariance; and its sum over the plane. An exponent of 1 gives a
  // Gaussian.
  double Profile(const Point2& offset, double exponent) const noexcept;
  double ProfileArea(double exponent) const;
  // With x and y stretched by these factors.
  SpotShape Scaled(const Point2& factors) const;
};

// Zhou and Chen's library: what calibration has found out about each pixel. Any part may be empty.
struct PixelLibrary {
  struct SpotMaps {
    int grey = 255;
    // The shifts, and then xx, xy and yy.
    std::array<PanelMap, 5> maps;

    bool operator==(const SpotMaps&) const = default;
  };

  // Of the masks that it was measured with.
  std::array<int, 2> size_px = {0, 0};
  // A white field's light, over that at the panel's centre.
  PanelMap gain;
  // By rising grey.
  std::vector<SpotMaps> spots;
  // The light of each of the 256 greys, from 0 at black to 1.
  std::vector<double> grey_curve;

  bool varies() const { return !gain.empty() || !spots.empty(); }
  double GainAt(const Point2& px) const noexcept;
  double LeastGain() const;
  // There must be spots.
  SpotShape SpotAt(const Point2& px, double grey = 255) const noexcept;
  // The place on the panel whose light falls here.
  Point2 SourceOf(const Point2& px) const noexcept;
  // Places all over the panel, for finding a map's extremes.
  Polyline SurveyPoints() const;
  bool operator==(const PixelLibrary&) const = default;
};

}  // namespace vatplan
