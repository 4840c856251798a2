#include "core/calibrate/spot_photo.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/least_squares.h"
#include "core/geometry/mesh.h"
#include "core/geometry/regions.h"

namespace vatplan {
namespace {

constexpr double kContourShare = 0.1;

float MedianOf(std::vector<float> values) {
  const auto middle = values.begin() + static_cast<ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// A box filter along the rows, which also swaps rows and columns.
Image<float> SmoothedAndTurned(const Image<float>& photo, int radius) noexcept {
  Image<float> turned(photo.height, photo.width);
  for (int y = 0; y < photo.height; ++y) {
    for (int x = 0; x < photo.width; ++x) {
      float sum = 0;
      for (int near = x - radius; near <= x + radius; ++near)
        sum += photo.at(std::clamp(near, 0, photo.width - 1), y);
      turned.at(y, x) = sum / static_cast<float>(2 * radius + 1);
    }
  }
  return turned;
}

// The boundary of the bright region that holds the peak.
Polyline BoundaryOf(const Image<float>& smooth, float threshold, int peak_x, int peak_y) {
  GreyImage bright;
  for (int y = 0; y < smooth.height; ++y) {
    bright.BeginRow(y);
    for (int x = 0; x <= smooth.width; ++x)
      bright.SetFrom(x, x < smooth.width && smooth.at(x, y) > threshold ? 1 : 0);
  }
  const GreyImage spot = Regions(bright).Select([&](std::span<const Regions::Span> spans) {
    return std::any_of(spans.begin(), spans.end(), [&](const Regions::Span& span) {
      return span.y == peak_y && span.begin <= peak_x && peak_x < span.end;
    });
  });
  const Box box = spot.Bounds();
  if (box.x0 == 0 || box.y0 == 0 || box.x1 == smooth.width || box.y1 == smooth.height)
    Fail("the spot is clipped by the photo's edge. Centre it, or magnify less.");
  if (std::min(box.width(), box.height()) < 6)
    Fail("the spot is missing, or too small to measure. Magnify more.");
  Polyline boundary;
  spot.ForEachSpan([&](int y, int begin, int end, uint8_t) {
    boundary.insert(boundary.end(), {{1.0 * begin, y + 0.5}, {1.0 * end, y + 0.5}});
    for (int x = begin; x < end; ++x) {
      if (spot.At(x, y - 1) == 0) boundary.push_back({x + 0.5, 1.0 * y});
      if (spot.At(x, y + 1) == 0) boundary.push_back({x + 0.5, y + 1.0});
    }
  });
  return boundary;
}

// Means over squares of the photo around the spot, as x, y and brightness.
std::vector<Vec3> SamplesAround(const Image<float>& photo, const SpotShape& guess, int side) {
  const int reach = static_cast<int>(4 * guess.Ellipse()[0]);
  const int x = static_cast<int>(guess.shift[0]);
  const int y = static_cast<int>(guess.shift[1]);
  const Box box =
      Intersection(Box{x, y, x + 1, y + 1}.Grown(reach), {0, 0, photo.width, photo.height});
  std::vector<Vec3> samples;
  for (int top = box.y0; top + side <= box.y1; top += side) {
    for (int left = box.x0; left + side <= box.x1; left += side) {
      double sum = 0;
      for (int i = 0; i < side * side; ++i) sum += photo.at(left + i % side, top + i / side);
      samples.push_back({left + side / 2.0, top + side / 2.0, sum / (side * side)});
    }
  }
  return samples;
}

// The unknowns are the centre, the covariance, the height, the background and the exponent, each
// scaled by the first guess.
PhotographedSpot Refined(const Image<float>& photo, const SpotShape& guess, double peak,
                         double background) {
  const double scale = std::sqrt((guess.xx + guess.yy) / 2);
  const int side = std::max(1, static_cast<int>(guess.Ellipse()[1] / 3));
  const std::vector<Vec3> samples = SamplesAround(photo, guess, side);
  const auto shape_of = [&](std::span<const double> values) {
    const double xx = guess.xx * std::exp(values[2]);
    const double yy = guess.yy * std::exp(values[3]);
    return SpotShape{guess.shift + scale * Point2{values[0], values[1]}, xx,
                     std::tanh(values[4]) * std::sqrt(xx * yy), yy};
  };
  const auto exponent_of = [](std::span<const double> values) {
    return std::exp(std::clamp(values[7], -1.0, 1.5));
  };
  const CurveFit fit = FitCurve(
      [&](std::span<const double> values) {
        const SpotShape shape = shape_of(values);
        std::vector<double> errors;
        errors.reserve(samples.size());
        for (const Vec3& sample : samples) {
          errors.push_back(values[5] * shape.Profile(Point2{sample[0], sample[1]} - shape.shift,
                                                     exponent_of(values)) +
                           values[6] - (sample[2] - background) / peak);
        }
        return errors;
      },
      {0, 0, 0, 0, std::atanh(guess.xy / std::sqrt(guess.xx * guess.yy)), 1, 0, 0});
  PhotographedSpot spot = {shape_of(fit.parameters),
                           peak * fit.parameters[5],
                           exponent_of(fit.parameters),
                           scale * std::max(fit.StandardError(0), fit.StandardError(1)),
                           std::max(fit.StandardError(2), fit.StandardError(3)) / 2,
                           std::sqrt(fit.SumOfSquares() / static_cast<double>(samples.size()))};
  spot.shape.shift = spot.shape.shift - 0.5 * Point2{1.0 * photo.width, 1.0 * photo.height};
  // Averaging over squares has widened it.
  for (double* variance : {&spot.shape.xx, &spot.shape.yy}) *variance -= (side * side - 1) / 12.0;
  return spot;
}

Affine Transposed(Affine matrix) {
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < i; ++j) std::swap(matrix.linear[i][j], matrix.linear[j][i]);
  }
  return matrix;
}

// Of a matrix whose eigenvalues are real, the eigenvector of the largest.
Vec3 LeadingEigenvector(Affine matrix) {
  auto& rows = matrix.linear;
  double size = 0;
  for (const Vec3& row : rows) size += std::abs(row[0]) + std::abs(row[1]) + std::abs(row[2]);
  // From above, Newton's method cannot pass the largest root.
  for (int i = 0; i < 3; ++i) rows[i][i] -= size;
  Vec3 longest = {0, 0, 0};
  for (int step = 0; step < 100; ++step) {
    const std::array<Vec3, 3> minors = {AreaVector({}, rows[1], rows[2]),
                                        AreaVector({}, rows[2], rows[0]),
                                        AreaVector({}, rows[0], rows[1])};
    const double change =
        (rows[0][0] * minors[0][0] + rows[0][1] * minors[0][1] + rows[0][2] * minors[0][2]) /
        (minors[0][0] + minors[1][1] + minors[2][2]);
    longest = *std::max_element(minors.begin(), minors.end(), [](const Vec3& a, const Vec3& b) {
      return std::hypot(a[0], a[1], a[2]) < std::hypot(b[0], b[1], b[2]);
    });
    if (!std::isfinite(change)) break;
    for (int i = 0; i < 3; ++i) rows[i][i] -= change;
  }
  return longest;
}

}  // namespace

SpotShape FitEllipse(const Polyline& points) {
  Point2 mean = {0, 0};
  for (const Point2& point : points) mean = mean + 1 / static_cast<double>(points.size()) * point;
  const double scale = Length(points[0] - mean) + 1e-9;
  // The scatter matrices of the quadratic terms, of those with the linear ones, and of the linear.
  std::array<Affine, 3> scatter;
  for (Affine& matrix : scatter) matrix.linear = {};
  for (const Point2& point : points) {
    const auto [x, y] = 1 / scale * (point - mean);
    const std::array<Vec3, 2> terms = {{{x * x, x * y, y * y}, {x, y, 1}}};
    for (int i = 0; i < 27; ++i)
      scatter[i / 9].linear[i / 3 % 3][i % 3] +=
          terms[i / 18][i / 3 % 3] * terms[i < 9 ? 0 : 1][i % 3];
  }
  const Affine minus_linear = Inverse(scatter[2]) * Transposed(scatter[1]);
  Affine reduced = scatter[1] * minus_linear;
  for (int i = 0; i < 9; ++i)
    reduced.linear[i / 3][i % 3] = scatter[0].linear[i / 3][i % 3] - reduced.linear[i / 3][i % 3];
  const Vec3 quadratic =
      LeadingEigenvector(Affine{{{{0, 0, 0.5}, {0, -1, 0}, {0.5, 0, 0}}}} * reduced);
  const auto [a, b, c] = quadratic;
  const auto [minus_d, minus_e, minus_f] = minus_linear(quadratic);
  const double determinant = 4 * a * c - b * b;
  const Point2 centre = {(2 * c * minus_d - b * minus_e) / determinant,
                         (2 * a * minus_e - b * minus_d) / determinant};
  const double level =
      4 * scale * scale * (minus_f + (minus_d * centre[0] + minus_e * centre[1]) / 2) / determinant;
  const SpotShape shape = {mean + scale * centre, level * c, -level * b / 2, level * a};
  if (!(shape.xx > 0 && shape.xx * shape.yy > shape.xy * shape.xy))
    Fail("the spot's boundary is no ellipse.");
  return shape;
}

void RequireUnsaturated(const Image<float>& photo) {
  // A hot dot or two do no harm.
  constexpr int kMostFullDots = 8;
  if (std::count_if(photo.pixels.begin(), photo.pixels.end(),
                    [](float value) { return value > 0.995f; }) > kMostFullDots) {
    Fail("the spot is saturated. Shorten the camera's exposure.");
  }
}

PhotographedSpot MeasureSpot(const Image<float>& photo) {
  constexpr float kLeastContrast = 25;
  const int radius = std::clamp(std::min(photo.width, photo.height) / 100, 1, 8);
  const Image<float> smooth = SmoothedAndTurned(SmoothedAndTurned(photo, radius), radius);
  const float background = MedianOf(smooth.pixels);
  std::vector<float> below;
  for (const float value : smooth.pixels) {
    if (value <= background) below.push_back(background - value);
  }
  const auto brightest = static_cast<int>(
      std::max_element(smooth.pixels.begin(), smooth.pixels.end()) - smooth.pixels.begin());
  const float peak = smooth.pixels[brightest] - background;
  if (peak < std::max(0.01f, kLeastContrast * MedianOf(below)))
    Fail(
        "the spot is missing, or lost in the background. Lengthen the camera's exposure, or add a "
        "dark frame.");
  const SpotShape contour =
      FitEllipse(BoundaryOf(smooth, static_cast<float>(background + kContourShare * peak),
                            brightest % photo.width, brightest / photo.width));
  const double sigmas = std::sqrt(-2 * std::log(kContourShare));
  SpotShape guess = contour.Scaled({1 / sigmas, 1 / sigmas});
  guess.shift = contour.shift;
  if (!(guess.Ellipse()[0] < photo.width + photo.height && guess.shift[0] > 0 &&
        guess.shift[0] < photo.width && guess.shift[1] > 0 && guess.shift[1] < photo.height)) {
    Fail("the spot's boundary is no ellipse.");
  }
  return Refined(photo, guess, peak, background);
}

}  // namespace vatplan
