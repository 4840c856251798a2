#include "core/masks/column_bounds.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"

namespace vatplan {
namespace {

// Keeps a total clear of the threshold, whatever the order in which it is added up.
constexpr float kClearance = 1.0003f;

}  // namespace

ColumnBounds::ColumnBounds(const CureModel& model, std::span<const double> exposures_s)
    : background_(exposures_s.size() + 1),
      carry_(static_cast<float>(model.carry)),
      enough_(kClearance * static_cast<float>(model.continuous ? 1 : model.DoseToCure(1))),
      continuous_(model.continuous),
      law_(model.law()),
      exposures_(exposures_s.empty()
                     ? 1
                     : model.Exposures(*std::max_element(exposures_s.begin(), exposures_s.end()))) {
  for (const double exposure_s : exposures_s) {
    black_.push_back(static_cast<float>(model.BlackDose(exposure_s)));
    white_.push_back(static_cast<float>(model.WhiteDose(exposure_s)));
  }
  DoseColumn black = NewColumn();
  for (int layer = layer_count() - 1; layer >= 0; --layer)
    background_[layer] = black.Add(black_[layer]);
}

void ColumnBounds::FromBelow(std::span<const uint8_t> solid, int first, std::span<float> least,
                             std::span<float> most) const noexcept {
  const float growth = 1 / std::max(carry_, 1e-20f);
  for (int layer = first; layer < static_cast<int>(least.size()); ++layer) {
    const bool inside = InFeature(solid, layer);
    const bool edge = continuous_ && layer > 0 && solid[layer] != solid[layer - 1];
    least[layer] = inside ? enough_ : 0;
    most[layer] = edge ? enough_ : inside ? kUnlimited : kClearance;
    if (layer == first) continue;
    const int below = layer - 1;
    least[layer] = std::max(least[layer], (least[below] - black_[below] - white_[below]) * growth);
    most[layer] = std::min(most[layer], (most[below] - black_[below]) * growth);
  }
}

void ColumnBounds::FromAbove(std::span<float> least, std::span<float> most) const noexcept {
  DoseColumn darkest = NewColumn();
  DoseColumn brightest = NewColumn();
  for (int layer = static_cast<int>(least.size()) - 1; layer >= 0; --layer) {
    least[layer] = darkest.Add(std::max(darkest.OwnFor(least[layer]), black_[layer]));
    most[layer] = std::min(most[layer], brightest.PeakWith(black_[layer] + white_[layer]));
    brightest.Add(std::max(brightest.OwnFor(most[layer]), law_.adds_up() ? -kUnlimited : 0));
  }
}

int LeadLayers(const CureModel& model, double exposure_s) {
  constexpr int kMostLeadLayers = 5000;
  if (!model.continuous) return 0;
  const double layers =
      std::log1p(-kClearance / (model.least_gain * model.SaturatedDose(exposure_s))) /
      std::log(model.carry);
  if (!(layers < kMostLeadLayers)) {
    Fail("at this speed a face would need over {} further layers of light. Go slower.",
         kMostLeadLayers);
  }
  return static_cast<int>(layers) + 1;
}

std::vector<double> WithLeadLayers(const CureModel& model, std::vector<double> exposures_s) {
  const double last_s = exposures_s.back();
  exposures_s.insert(exposures_s.end(), LeadLayers(model, last_s), last_s);
  return exposures_s;
}

void TrimStack(int kept, MaskStack& stack) {
  while (stack.layer_count() > kept && stack.masks.back().empty()) stack.masks.pop_back();
  stack.exposures_s.resize(stack.masks.size());
}

}  // namespace vatplan
