#include "core/dose/probe.h"

#include <cmath>
#include <deque>

#include "core/base/row_sum.h"
#include "core/geometry/point_raster.h"

namespace vatplan {
namespace {

int PixelAt(double position_px) { return static_cast<int>(std::floor(position_px)); }

// The taps of each sample, counted from pixel 0.
std::vector<Taps> TapsAlong(const Spot& spot, const SampleAxis& axis) {
  constexpr double kLeastWeight = 1e-5;
  std::vector<Taps> all;
  all.reserve(axis.count);
  for (int i = 0; i < axis.count; ++i) {
    const int pixel = PixelAt(axis.Centre(i));
    all.push_back(spot.TapsAt(axis.Centre(i) - pixel, kLeastWeight));
    all.back().first += pixel;
  }
  return all;
}

// Blurs the light of a stack's layers onto a grid of samples.
class LightSampler {
 public:
  LightSampler(const CureModel& model, const MaskStack& stack, const SampleAxis& columns,
               const SampleAxis& rows)
      : model_(model),
        stack_(stack),
        taps_x_(TapsAlong(model.spot_x, columns)),
        taps_y_(TapsAlong(model.spot_y, rows)),
        first_px_(taps_x_.front().first),
        light_(taps_x_.back().first + taps_x_.back().count() - first_px_),
        sum_(static_cast<int>(light_.size())) {}

  // The dose at the lit side of layer `first` from the layers before `end`.
  Image<float> Dose(int first, int end) {
    Image<float> dose(static_cast<int>(taps_x_.size()), static_cast<int>(taps_y_.size()));
    std::deque<std::vector<float>> window;  // blurred pixel rows, from row `top` down
    int top = 0;
    for (int y = 0; y < dose.height; ++y) {
      const Taps& taps = taps_y_[y];
      for (; !window.empty() && top < taps.first; ++top) window.pop_front();
      if (window.empty()) top = taps.first;
      for (int tap = 0; tap < taps.count(); ++tap) {
        if (tap == static_cast<int>(window.size())) {
          window.push_back(BlurredRow(top + tap, first, end));
        }
        const std::vector<float>& row = window[tap];
        for (size_t x = 0; x < row.size(); ++x) (&dose.at(0, y))[x] += taps.weights[tap] * row[x];
      }
    }
    return dose;
  }

 private:
  static constexpr double kFixedOne = 1 << 24;

  // Empty where the row is dark.
  std::vector<float> BlurredRow(int y, int first, int end) {
    const int width = static_cast<int>(light_.size());
    double weight = kFixedOne;
    for (int layer = first; layer < end; ++layer, weight *= model_.carry) {
      const double white = weight * model_.WhiteDose(stack_.exposures_s[layer]);
      stack_.masks[layer].ForEachSpan(
          y, first_px_, first_px_ + width, [&](int from, int to, uint8_t grey) noexcept {
            const auto term = static_cast<int64_t>(white * model_.response.Light(grey));
            sum_.AddStep(from - first_px_, term);
            sum_.AddStep(to - first_px_, -term);
          });
    }
    int filled = 0;
    float value = 0;
    sum_.Drain([&](int x, int64_t sum) noexcept {
      std::fill(light_.begin() + filled, light_.begin() + x, value);
      filled = x;
      value = static_cast<float>(static_cast<double>(sum) / kFixedOne);
    });
    if (filled == 0) return {};
    std::fill(light_.begin() + filled, light_.end(), 0.0f);

    std::vector<float> row(taps_x_.size());
    for (size_t x = 0; x < row.size(); ++x) {
      const Taps& taps = taps_x_[x];
      for (int tap = 0; tap < taps.count(); ++tap) {
        row[x] += taps.weights[tap] * light_[taps.first - first_px_ + tap];
      }
    }
    return row;
  }

  const CureModel& model_;
  const MaskStack& stack_;
  std::vector<Taps> taps_x_;
  std::vector<Taps> taps_y_;
  int first_px_;
  std::vector<float> light_;
  RowSum<int64_t> sum_;
};

void MarkDesign(const Section& section, const SampleAxis& columns, const SampleAxis& rows,
                bool flip_rows, Image<PointState>& points) {
  RasterisePoints(section, columns, rows).inside.ForEachSpan([&](int y, int begin, int end, int) {
    for (int x = begin; x < end; ++x) {
      points.at(x, flip_rows ? rows.count - 1 - y : y).designed = true;
    }
  });
}

}  // namespace

Image<PointState> ProbeLayer(const CureModel& model, const MaskStack& stack, const Solid& design,
                             int layer, const SampleAxis& columns, const SampleAxis& rows) {
  constexpr std::array kHalfway = {0.5};
  Image<PointState> points(columns.count, rows.count);
  if (points.pixels.empty()) return points;
  MarkDesign(design.Slice(layer, kHalfway)[0], columns, rows, false, points);
  if (layer < 0 || layer >= stack.layer_count()) return points;

  const int end = std::min(stack.layer_count(), layer + 1 + model.CarryLayers(stack));
  const Image<float> dose = LightSampler(model, stack, columns, rows).Dose(layer, end);
  const auto fading = static_cast<float>(1 / model.DoseToCure(kHalfway[0]));
  for (int y = 0; y < rows.count; ++y) {
    for (int x = 0; x < columns.count; ++x) {
      PointState& point = points.at(x, y);
      point.dose = fading * dose.at(x, y);
      point.grey = stack.masks[layer].At(PixelAt(columns.Centre(x)), PixelAt(rows.Centre(y)));
    }
  }
  return points;
}

Image<PointState> ProbeUpright(const CureModel& model, const MaskStack& stack, const Solid& design,
                               int axis, double at_px, const SampleAxis& along,
                               const SampleAxis& heights_um) {
  Image<PointState> points(along.count, heights_um.count);
  if (points.pixels.empty()) return points;
  MarkDesign(design.SliceUpright(axis, at_px), along, heights_um, true, points);

  const SampleAxis line = {at_px - 0.5, 1, 1};
  LightSampler sampler(model, stack, axis == 0 ? line : along, axis == 0 ? along : line);
  std::vector<float> dose(along.count);
  const auto height_in_layers = [&](int row) {
    return heights_um.Centre(heights_um.count - 1 - row) / model.layer_um;
  };
  // The lowest layer whose light `dose` holds.
  int summed =
      std::min(stack.layer_count(), PixelAt(height_in_layers(0)) + 1 + model.CarryLayers(stack));
  for (int row = 0; row < points.height; ++row) {
    const int layer = PixelAt(height_in_layers(row));
    if (layer < 0 || layer >= stack.layer_count()) continue;
    for (; summed > layer; --summed) {
      const Image<float> own = sampler.Dose(summed - 1, summed);
      for (int i = 0; i < along.count; ++i) {
        dose[i] = own.pixels[i] + static_cast<float>(model.carry) * dose[i];
      }
    }
    const auto fading = static_cast<float>(1 / model.DoseToCure(layer + 1 - height_in_layers(row)));
    for (int i = 0; i < along.count; ++i) {
      const int moving = PixelAt(along.Centre(i));
      points.at(i, row).dose = fading * dose[i];
      points.at(i, row).grey = axis == 0 ? stack.masks[layer].At(PixelAt(at_px), moving)
                                         : stack.masks[layer].At(moving, PixelAt(at_px));
    }
  }
  return points;
}

}  // namespace vatplan
