#include "core/dose/scan_model.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace vatplan {
namespace {

// Beyond this many standard deviations, the beam is under 0.004% of its peak.
constexpr float kReachSigmas = 4.5f;

// The standard normal distribution, from tables.
class Normal {
 public:
  Normal() {
    for (int i = 0; i <= kSteps + 1; ++i) {
      const double z = kReachSigmas * (2.0 * i / kSteps - 1);
      density_[i] = static_cast<float>(std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi));
      below_[i] = static_cast<float>(std::erfc(-z / std::numbers::sqrt2) / 2);
    }
  }

  float Density(float z) const noexcept { return Look(density_, z); }
  float Below(float z) const noexcept { return Look(below_, z); }

 private:
  static constexpr int kSteps = 1024;
  using Table = std::array<float, kSteps + 2>;

  static float Look(const Table& table, float z) noexcept {
    const float place = std::clamp((z / kReachSigmas + 1) * (kSteps / 2.0f), 0.0f, float{kSteps});
    const int i = static_cast<int>(place);
    return table[i] + (place - static_cast<float>(i)) * (table[i + 1] - table[i]);
  }

  Table density_;
  Table below_;
};

// A sample axis in units of the beam's standard deviation.
struct BeamAxis {
  double first;
  double step;
  int count;

  double At(int index) const noexcept { return first + index * step; }
  // The first sample at or after a place.
  int From(double place) const noexcept {
    return static_cast<int>(std::ceil(std::clamp((place - first) / step, 0.0, 1.0 * count)));
  }
};

struct BeamPoint {
  double x;
  double y;
};

// The places x along a row at which low <= offset + slope * x <= high narrow the range.
void Narrow(double offset, double slope, double low, double high,
            std::array<double, 2>& range) noexcept {
  if (std::abs(slope) < 1e-9) {
    if (offset < low || offset > high) range[1] = range[0];
    return;
  }
  const double a = (low - offset) / slope;
  const double b = (high - offset) / slope;
  range = {std::max(range[0], std::min(a, b)), std::min(range[1], std::max(a, b))};
}

// `energy` is the dose times the area, in standard deviations squared.
void AddStroke(BeamPoint from, BeamPoint to, double energy, const BeamAxis& columns,
               const BeamAxis& rows, Image<float>& dose) noexcept {
  // A stroke this short is as good as a dwell, and a shorter one would lose its digits.
  constexpr double kShortest = 0.05;
  static const Normal kNormal;
  const int first_row = rows.From(std::min(from.y, to.y) - kReachSigmas);
  const int end_row = rows.From(std::max(from.y, to.y) + kReachSigmas);
  if (first_row == end_row) return;
  const double distance = std::hypot(to.x - from.x, to.y - from.y);
  const BeamPoint way = distance > 0
                            ? BeamPoint{(to.x - from.x) / distance, (to.y - from.y) / distance}
                            : BeamPoint{1, 0};
  const double length = std::max(distance, kShortest);
  const auto per_length = static_cast<float>(energy / length);
  for (int y = first_row; y < end_row; ++y) {
    // Along and across the stroke, at x = from.x.
    const double along = (rows.At(y) - from.y) * way.y + (length - distance) / 2;
    const double across = (rows.At(y) - from.y) * way.x;
    std::array<double, 2> range = {columns.At(0) - from.x, columns.At(columns.count) - from.x};
    Narrow(along, way.x, -kReachSigmas, length + kReachSigmas, range);
    Narrow(across, -way.y, -kReachSigmas, kReachSigmas, range);
    float* row = &dose.at(0, y);
    const int end = columns.From(from.x + range[1]);
    for (int x = columns.From(from.x + range[0]); x < end; ++x) {
      const double offset = columns.At(x) - from.x;
      const double passed = along + offset * way.x;
      float share = kNormal.Density(static_cast<float>(across - offset * way.y));
      if (passed < kReachSigmas || passed > length - kReachSigmas) {
        share *= kNormal.Below(static_cast<float>(passed)) -
                 kNormal.Below(static_cast<float>(passed - length));
      }
      row[x] += per_length * share;
    }
  }
}

}  // namespace

double DurationS(const ScanPath& path) {
  double seconds = 0;
  for (const ScanMove& move : path) seconds += move.duration_s;
  return seconds;
}

ScanModel::ScanModel(const Printer& printer, const Resin& resin, double layer_height_um)
    : cure(printer, resin, layer_height_um),
      print_from_plate(PrintFromPlate(printer)),
      sigma_um(printer.beam_um / 2),
      dose_um2_per_s(printer.laser_mw / resin.CriticalMjCm2() * 1e8) {}

void ScanModel::AddDose(const ScanPath& path, double weight, const SampleAxis& columns,
                        const SampleAxis& rows, Image<float>& dose) const noexcept {
  const BeamPoint per_px = {cure.panel.pitch_x_um / sigma_um, cure.panel.pitch_y_um / sigma_um};
  const BeamAxis across = {columns.Centre(0) * per_px.x, columns.step * per_px.x, columns.count};
  const BeamAxis down = {rows.Centre(0) * per_px.y, rows.step * per_px.y, rows.count};
  const auto place = [&](const ScanMove& move) noexcept {
    const Vec3 px = print_from_plate(Vec3{move.x_mm, move.y_mm, 0});
    return BeamPoint{px[0] * per_px.x, px[1] * per_px.y};
  };
  const double energy_per_s = weight * dose_um2_per_s / (sigma_um * sigma_um);
  BeamPoint from = place({});
  for (const ScanMove& move : path) {
    const BeamPoint to = place(move);
    if (move.power > 0) {
      AddStroke(from, to, energy_per_s * move.power * move.duration_s, across, down, dose);
    }
    from = to;
  }
}

Box ScanModel::Reach(const ScanPath& path) const {
  const auto pixel = [&](const ScanMove& move) {
    const Vec3 px = print_from_plate(Vec3{move.x_mm, move.y_mm, 0});
    const int x = static_cast<int>(std::floor(px[0]));
    const int y = static_cast<int>(std::floor(px[1]));
    return Box{x, y, x + 1, y + 1};
  };
  Box lit;
  ScanMove from;
  for (const ScanMove& move : path) {
    if (move.power > 0) lit = Union(lit, Union(pixel(from), pixel(move)));
    from = move;
  }
  const double finer_um = std::min(cure.panel.pitch_x_um, cure.panel.pitch_y_um);
  return lit.empty() ? lit
                     : lit.Grown(static_cast<int>(std::ceil(kReachSigmas * sigma_um / finer_um)));
}

int ScanModel::EndOfLight(const ScanStack& scans, int layer) const {
  // What is left of any layer's light by then.
  constexpr double kNegligibleShare = 1e-4;
  return std::min(static_cast<int>(scans.size()),
                  layer + 1 + cure.LayersToFade(1, kNegligibleShare));
}

}  // namespace vatplan
