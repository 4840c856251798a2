#include "core/dose/gel_map.h"

#include <array>

#include "core/base/row_sum.h"

namespace vatplan {
namespace {

constexpr double kLeastGelWeight = 1e-4;
constexpr float kFixedOne = 1 << 20;

}  // namespace

SingleExposure::SingleExposure(const CureModel& model, double exposure_s)
    : model_(model),
      taps_x_(model.spot_x.TapsAt(0.5, kLeastGelWeight)),
      taps_y_(model.spot_y.TapsAt(0.5, kLeastGelWeight)),
      white_dose_(model.WhiteDose(exposure_s)),
      // An exposure that only just bonds must still count as bonding where it is all white.
      through_dose_(
          std::min(model.DoseToCure(1), 0.99 * white_dose_ * taps_x_.Sum() * taps_y_.Sum())) {}

GreyImage SingleExposure::GelMap(const GreyImage& mask) const {
  GreyImage gel;
  if (mask.empty()) return gel;
  const int width = model_.panel.width;
  const double fixed_per_dose = double{kFixedOne} * kFixedOne / white_dose_;
  const auto through = static_cast<int64_t>(through_dose_ * fixed_per_dose);
  const auto gels = std::min(through, static_cast<int64_t>(fixed_per_dose));
  std::vector<int64_t> weights_x;
  for (const float weight : taps_x_.weights) {
    weights_x.insert(weights_x.begin(), static_cast<int>(weight * kFixedOne));
  }
  std::vector<std::array<int32_t, 256>> terms_y(taps_y_.count());
  for (int tap = 0; tap < taps_y_.count(); ++tap) {
    const float weight = taps_y_.weights[tap] * kFixedOne;
    for (int grey = 0; grey < 256; ++grey) {
      terms_y[tap][grey] = static_cast<int32_t>(weight * model_.response.Light(grey));
    }
  }
  const int count_x = taps_x_.count();

  RowSum<int32_t> blurred_down(width);
  RowSum<int64_t> blurred(width);
  const int end_row = std::min(model_.panel.height, mask.end_row() + taps_y_.Radius());
  for (int y = std::max(0, mask.first_row() - taps_y_.Radius()); y < end_row; ++y) {
    for (int tap = 0; tap < taps_y_.count(); ++tap) {
      const int32_t* terms = terms_y[tap].data();
      blurred_down.AddRow(mask.row(y + taps_y_.first + tap),
                          [terms](uint8_t grey) noexcept { return terms[grey]; });
    }
    int32_t previous = 0;
    blurred_down.Drain([&](int x, int32_t sum) noexcept {
      const int left = x - taps_x_.first - (count_x - 1);
      if (count_x <= 64 && left >= 0 && left + count_x <= width) {
        blurred.AddSteps(left, weights_x, sum - previous);
      } else {
        for (int i = 0; i < count_x; ++i) {
          blurred.AddStep(std::clamp(left + i, 0, width), (sum - previous) * weights_x[i]);
        }
      }
      previous = sum;
    });
    gel.BeginRow(y);
    blurred.Drain([&](int x, int64_t dose) {
      gel.SetFrom(x, dose >= through ? kThrough : dose >= gels ? kGel : 0);
    });
  }
  gel.ShrinkToFit();
  return gel;
}

}  // namespace vatplan
