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
        spot_(model.SpotAt({columns.Centre(columns.count / 2), rows.Centre(rows.count / 2)})),
        taps_x_(TapsAlong(spot_.x, columns)),
        taps_y_(TapsAlong(spot_.y, rows)),
        first_px_(taps_x_.front().first),
        light_(taps_x_.back().first + taps_x_.back().count() - first_px_),
        sum_(static_cast<int>(light_.size())) {}

  // The sum of the light that reaches layer `first` from the layers before `end`.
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
      for (int tap = 0; tap < spot_.diagonal.count(); ++tap) {
        const double white =
            weight * spot_.diagonal.weights[tap] * model_.WhiteDose(stack_.exposures_s[layer]);
        const int step = spot_.diagonal.first + tap;
        const int left = first_px_ + step;
        stack_.masks[layer].ForEachSpan(
            y + spot_.slope * step, left, left + width,
            [&](int from, int to, uint8_t grey) noexcept {
              const auto term = static_cast<int64_t>(white * model_.response.Light(grey));
              sum_.AddStep(from - left, term);
              sum_.AddStep(to - left, -term);
            });
      }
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
  // The one in the middle of the samples.
  LeaningSpot spot_;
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

// What probing needs of a job of masks.
class MaskLight {
 public:
  MaskLight(const CureModel& model, const MaskStack& stack, const SampleAxis& columns,
            const SampleAxis& rows)
      : model_(model),
        stack_(stack),
        columns_(columns),
        rows_(rows),
        sampler_(model, stack, columns, rows) {
    for (int y = 0; y < rows.count && model.library; ++y) {
      for (int x = 0; x < columns.count; ++x)
        gains_.push_back(static_cast<float>(model.GainAt({columns.Centre(x), rows.Centre(y)})));
    }
  }

  int layer_count() const { return stack_.layer_count(); }
  int EndOfLight(int layer) const { return model_.EndOfLight(stack_, layer); }

  Image<float> Sum(int first, int end) {
    Image<float> total = sampler_.Dose(first, end);
    const auto background =
        static_cast<float>(model_.Background(std::span(stack_.exposures_s).first(end), first));
    for (float& dose : total.pixels) dose += background;
    for (size_t i = 0; i < gains_.size(); ++i) total.pixels[i] *= gains_[i];
    return total;
  }

  Image<uint8_t> Greys(int layer) const {
    Image<uint8_t> greys(columns_.count, rows_.count);
    for (int y = 0; y < rows_.count; ++y) {
      for (int x = 0; x < columns_.count; ++x) {
        greys.at(x, y) =
            stack_.masks[layer].At(PixelAt(columns_.Centre(x)), PixelAt(rows_.Centre(y)));
      }
    }
    return greys;
  }

 private:
  const CureModel& model_;
  const MaskStack& stack_;
  SampleAxis columns_;
  SampleAxis rows_;
  LightSampler sampler_;
  std::vector<float> gains_;
};

// The same of a laser job. Its "grey" is a layer's own exposure, white where that alone would cure
// through two layers.
class ScanLight {
 public:
  ScanLight(const ScanModel& model, const ScanStack& scans, const SampleAxis& columns,
            const SampleAxis& rows)
      : model_(model), scans_(scans), columns_(columns), rows_(rows) {}

  int layer_count() const { return static_cast<int>(scans_.size()); }
  int EndOfLight(int layer) const { return model_.EndOfLight(scans_, layer); }

  Image<float> Sum(int first, int end) const {
    Image<float> total(columns_.count, rows_.count);
    double weight = 1;
    for (int layer = first; layer < end; ++layer, weight *= model_.cure.carry) {
      model_.AddDose(scans_[layer], weight, columns_, rows_, total);
    }
    return total;
  }

  Image<uint8_t> Greys(int layer) const {
    const Image<float> own = Sum(layer, layer + 1);
    const auto grey_per_dose = static_cast<float>(255 / model_.cure.DoseToCure(2));
    Image<uint8_t> greys(own.width, own.height);
    std::transform(own.pixels.begin(), own.pixels.end(), greys.pixels.begin(), [&](float dose) {
      return static_cast<uint8_t>(std::min(255.0f, dose * grey_per_dose));
    });
    return greys;
  }

 private:
  const ScanModel& model_;
  const ScanStack& scans_;
  SampleAxis columns_;
  SampleAxis rows_;
};

// The total of layer `first`, from the layers before `end`.
template <typename Light>
Image<float> TotalOf(Light& light, const LayerLaw& law, int first, int end) {
  if (law.adds_up()) return light.Sum(first, end);
  Image<float> peak = light.Sum(first, first + 1);
  std::vector<float> held = peak.pixels;
  float passed = 1;
  for (int later = first + 1; later < end; ++later) {
    passed *= static_cast<float>(law.passed);
    const Image<float> own = light.Sum(later, later + 1);
    for (size_t i = 0; i < held.size(); ++i) {
      // The trace keeps a fading dose clear of the slow subnormal numbers.
      held[i] = law.Held(held[i], passed * own.pixels[i] + 1e-12f);
      peak.pixels[i] = std::max(peak.pixels[i], held[i]);
    }
  }
  return peak;
}

// Sets the points from the totals of their layer and of the next.
void SetPoints(const CureModel::Mix& mix, const std::vector<float>& total,
               const std::vector<float>& next_total, const Image<uint8_t>& greys,
               PointState* points) noexcept {
  for (size_t i = 0; i < total.size(); ++i) {
    points[i].dose = static_cast<float>(mix.own) * total[i];
    if (mix.next != 0) points[i].dose += static_cast<float>(mix.next) * next_total[i];
    points[i].grey = greys.pixels[i];
  }
}

template <typename Light, typename Model, typename Job>
Image<PointState> ProbeAcross(const Model& model, const CureModel& cure, const Job& job,
                              const Solid& design, int layer, const SampleAxis& columns,
                              const SampleAxis& rows) {
  constexpr std::array kHalfway = {0.5};
  Image<PointState> points(columns.count, rows.count);
  if (points.pixels.empty()) return points;
  MarkDesign(design.Slice(layer, kHalfway)[0], columns, rows, false, points);
  Light light(model, job, columns, rows);
  if (layer < 0 || layer >= light.layer_count()) return points;

  const int end = light.EndOfLight(layer);
  const CureModel::Mix mix = cure.MixAt(kHalfway[0]);
  const Image<float> next_total =
      mix.next == 0 ? Image<float>() : TotalOf(light, cure.law(), layer + 1, end);
  SetPoints(mix, TotalOf(light, cure.law(), layer, end).pixels, next_total.pixels,
            light.Greys(layer), points.pixels.data());
  return points;
}

template <typename Light, typename Model, typename Job>
Image<PointState> ProbeDown(const Model& model, const CureModel& cure, const Job& job,
                            const Solid& design, int axis, double at_px, const SampleAxis& along,
                            const SampleAxis& heights_um) {
  Image<PointState> points(along.count, heights_um.count);
  if (points.pixels.empty()) return points;
  MarkDesign(design.SliceUpright(axis, at_px), along, heights_um, true, points);

  const SampleAxis line = {at_px - 0.5, 1, 1};
  Light light(model, job, axis == 0 ? line : along, axis == 0 ? along : line);
  std::vector<float> total(along.count);
  std::vector<float> next_total;
  std::vector<DoseColumn> columns(
      along.count, {cure.law(), cure.law().adds_up() ? 1 : std::max(1, light.EndOfLight(0))});
  Image<uint8_t> greys;
  const auto height_in_layers = [&](int row) {
    return heights_um.Centre(heights_um.count - 1 - row) / cure.layer_um;
  };
  // The lowest layer whose light `total` holds.
  int summed = light.EndOfLight(PixelAt(height_in_layers(0)));
  for (int row = 0; row < points.height; ++row) {
    const int layer = PixelAt(height_in_layers(row));
    if (layer < 0 || layer >= light.layer_count()) continue;
    if (summed > layer) greys = light.Greys(layer);
    for (; summed > layer; --summed) {
      const Image<float> own = light.Sum(summed - 1, summed);
      next_total = total;
      for (int i = 0; i < along.count; ++i) {
        total[i] = columns[i].Add(own.pixels[i]);
      }
    }
    SetPoints(cure.MixAt(layer + 1 - height_in_layers(row)), total, next_total, greys,
              &points.at(0, row));
  }
  return points;
}

}  // namespace

Image<float> OwnDose(const CureModel& model, const MaskStack& stack, int layer,
                     const SampleAxis& columns, const SampleAxis& rows) {
  return MaskLight(model, stack, columns, rows).Sum(layer, layer + 1);
}

Image<PointState> ProbeLayer(const CureModel& model, const MaskStack& stack, const Solid& design,
                             int layer, const SampleAxis& columns, const SampleAxis& rows) {
  return ProbeAcross<MaskLight>(model, model, stack, design, layer, columns, rows);
}

Image<PointState> ProbeLayer(const ScanModel& model, const ScanStack& scans, const Solid& design,
                             int layer, const SampleAxis& columns, const SampleAxis& rows) {
  return ProbeAcross<ScanLight>(model, model.cure, scans, design, layer, columns, rows);
}

Image<PointState> ProbeUpright(const CureModel& model, const MaskStack& stack, const Solid& design,
                               int axis, double at_px, const SampleAxis& along,
                               const SampleAxis& heights_um) {
  return ProbeDown<MaskLight>(model, model, stack, design, axis, at_px, along, heights_um);
}

Image<PointState> ProbeUpright(const ScanModel& model, const ScanStack& scans, const Solid& design,
                               int axis, double at_px, const SampleAxis& along,
                               const SampleAxis& heights_um) {
  return ProbeDown<ScanLight>(model, model.cure, scans, design, axis, at_px, along, heights_um);
}

}  // namespace vatplan
