#include "core/dose/stroke_kernel.h"

#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dose/stroke_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/law-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

template <int kTimes>
HWY_INLINE Floats Squared(Floats value) noexcept {
  for (int i = 0; i < kTimes; ++i) value = value * value;
  return value;
}

// exp(-z² / 2) within the reach, as the 16th power of a short series.
HWY_INLINE Floats Bell(Floats z) noexcept {
  const Floats u = hn::Min(z * z, Splat(25)) * Splat(-1.0f / 32);
  return Squared<4>(
      Splat(1) + u * (Splat(1) + u * (Splat(0.5f) + u * (Splat(1.0f / 6) + u * Splat(1.0f / 24)))));
}

// erf(z / sqrt(2)), by Abramowitz and Stegun's 26.2.19.
HWY_INLINE Floats Spread(Floats z) noexcept {
  const Floats x = hn::Min(hn::Abs(z), Splat(6));
  Floats sum = Splat(0.0000053830f);
  for (const float term :
       {0.0000488906f, 0.0000380036f, 0.0032776263f, 0.0211410061f, 0.0498673470f, 1.0f}) {
    sum = sum * x + Splat(term);
  }
  return hn::CopySign(Splat(1) - Splat(1) / Squared<4>(sum), z);
}

// A quantity that is linear over the image, and the samples of a row where it lies in a range.
struct Ramp {
  Ramp(double origin, double along_row, double down, double least, double most) noexcept
      : at_origin(origin),
        per_column(along_row),
        per_row(down),
        low(least),
        high(most),
        columns_per_unit(1 / (std::abs(along_row) < 1e-12 ? 1e-12 : along_row)) {}

  double At(int x, int y) const noexcept { return at_origin + x * per_column + y * per_row; }
  void Narrow(int y, double& first, double& last) const noexcept {
    const double a = (low - At(0, y)) * columns_per_unit;
    const double b = (high - At(0, y)) * columns_per_unit;
    first = std::max(first, std::min(a, b));
    last = std::min(last, std::max(a, b));
  }

  double at_origin;
  double per_column;
  double per_row;
  double low;
  double high;
  double columns_per_unit;
};

void Stroke(const Point2& from, const Point2& to, double energy, const Point2& step,
            Image<float>& dose) {
  // A stroke this short is as good as a dwell, and a shorter one would lose its digits.
  constexpr double kShortest = 0.05;
  const auto row_from = [&](double y) {
    return static_cast<int>(std::ceil(std::clamp(y / step[1], 0.0, 1.0 * dose.height)));
  };
  const int end_row = row_from(std::max(from[1], to[1]) + kReachSigmas);
  const Point2 way = Unit(to - from);
  const double length = std::max(Length(to - from), kShortest);
  const Ramp along(length / 2 - Dot(way, 0.5 * (from + to)), way[0] * step[0], way[1] * step[1],
                   -kReachSigmas, length + kReachSigmas);
  const Ramp across(-Cross(way, from), -way[1] * step[0], way[0] * step[1], -kReachSigmas,
                    kReachSigmas);
  const auto peak = static_cast<float>(energy / length / std::sqrt(2 * std::numbers::pi));
  const Floats lanes = hn::Iota(FloatTag(), 0);
  for (int y = row_from(std::min(from[1], to[1]) - kReachSigmas); y < end_row; ++y) {
    double first = 0;
    double last = dose.width - 1;
    along.Narrow(y, first, last);
    across.Narrow(y, first, last);
    if (first > last) continue;
    const int begin = static_cast<int>(std::ceil(first));
    const int count = static_cast<int>(last) + 1 - begin;
    const double passed = along.At(begin, y);
    const auto [nearest, farthest] = std::minmax({passed, along.At(begin + count - 1, y)});
    const bool near_an_end = nearest < kReachSigmas || farthest > length - kReachSigmas;
    const Floats aside = Splat(static_cast<float>(across.At(begin, y)));
    float* row = &dose.at(0, y) + begin;
    for (int x = 0; x < count; x += LaneCount()) {
      const Floats index = lanes + Splat(static_cast<float>(x));
      Floats light =
          Splat(peak) * Bell(aside + index * Splat(static_cast<float>(across.per_column)));
      if (near_an_end) {
        const Floats on = index * Splat(static_cast<float>(along.per_column));
        light = light * Splat(0.5f) *
                (Spread(on + Splat(static_cast<float>(passed))) -
                 Spread(on + Splat(static_cast<float>(passed - length))));
      }
      light = hn::IfThenElseZero(index < Splat(static_cast<float>(count)), light);
      if (row + x + LaneCount() <= dose.pixels.data() + dose.pixels.size()) {
        Put(Get(row + x) + light, row + x);
        continue;
      }
      std::array<float, kSegmentPx> tail;
      Put(light, tail.data());
      for (int i = 0; i < std::min(LaneCount(), count - x); ++i) row[x + i] += tail[i];
    }
  }
}

void Scale(std::span<float> values, float factor, float added) {
  size_t i = 0;
  for (; i + LaneCount() <= values.size(); i += LaneCount()) {
    Put(Get(&values[i]) * Splat(factor) + Splat(added), &values[i]);
  }
  for (; i < values.size(); ++i) values[i] = values[i] * factor + added;
}

void Peaks(const LayerLaw& law, std::span<const float* const> own, std::span<float> peaks) {
  const Floats retention = Splat(static_cast<float>(law.retention));
  size_t i = 0;
  for (; i + LaneCount() <= peaks.size(); i += LaneCount()) {
    HeldDose dose(Get(own[0] + i));
    float passed = 1;
    for (const float* later : own.subspan(1)) {
      passed *= static_cast<float>(law.passed);
      dose.Add(retention, Splat(passed) * Get(later + i));
    }
    Put(dose.peak(), &peaks[i]);
  }
  for (std::vector<float> column(own.size()); i < peaks.size(); ++i) {
    for (size_t n = 0; n < own.size(); ++n) column[n] = own[n][i];
    peaks[i] = law.Peak(column);
  }
}

bool Within(const float* values, int count, int rows, size_t stride,
            const std::array<float, 2>& range) {
  Floats least = Get(values);
  Floats most = least;
  for (int row = 0; row < rows; ++row, values += stride) {
    for (int x = 0; x < count; x += LaneCount()) {
      least = hn::Min(least, Get(values + x));
      most = hn::Max(most, Get(values + x));
    }
  }
  return hn::AllFalse(FloatTag(), hn::Or(least < Splat(range[0]), most >= Splat(range[1])));
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(Stroke);
HWY_EXPORT(Scale);
HWY_EXPORT(Peaks);
HWY_EXPORT(Within);

void PeakValues(const LayerLaw& law, std::span<const float* const> own,
                std::span<float> peaks) noexcept {
  HWY_DYNAMIC_DISPATCH(Peaks)(law, own, peaks);
}

void AddStroke(const Point2& from, const Point2& to, double energy, const Point2& step,
               Image<float>& dose) noexcept {
  HWY_DYNAMIC_DISPATCH(Stroke)(from, to, energy, step, dose);
}

void ScaleValues(std::span<float> values, float factor, float added) noexcept {
  HWY_DYNAMIC_DISPATCH(Scale)(values, factor, added);
}

bool AllWithin(const float* values, int count, int rows, size_t stride,
               const std::array<float, 2>& range) noexcept {
  return HWY_DYNAMIC_DISPATCH(Within)(values, count, rows, stride, range);
}

}  // namespace vatplan
#endif
