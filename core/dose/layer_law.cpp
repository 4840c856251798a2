#include "core/dose/layer_law.h"

#include <algorithm>
#include <cmath>

namespace vatplan {
namespace {

// Keeps a power of a small share clear of zero and of the slow subnormal numbers.
constexpr float kFaintestShare = 1e-20f;

// Calls visit(n, held) after each exposure.
template <typename Visit>
void FollowLayer(const LayerLaw& law, std::span<const float> own, const Visit& visit) noexcept {
  float held = 0;
  float passed = 1;
  for (size_t n = 0; n < own.size() && passed > kFaintestShare; ++n) {
    visit(n, held = law.Held(held, passed * own[n]));
    passed *= static_cast<float>(law.passed);
  }
}

}  // namespace

float LayerLaw::Peak(std::span<const float> own) const noexcept {
  float peak = 0;
  FollowLayer(*this, own, [&](size_t, float held) noexcept { peak = std::max(peak, held); });
  return peak;
}

std::vector<float> LayerLaw::Shares(std::span<const float> own) const {
  float peak = 0;
  size_t count = 0;
  FollowLayer(*this, own, [&](size_t n, float held) noexcept {
    if (held > peak) count = n + 1;
    peak = std::max(peak, held);
  });
  std::vector<float> shares(count);
  for (size_t n = 0; n < count; ++n) {
    shares[n] =
        static_cast<float>(own[n] * std::pow(passed, n) * std::pow(retention, count - 1 - n));
  }
  return shares;
}

float LayerLaw::OwnFor(float peak, std::span<const float> later) const noexcept {
  float own = peak;
  float kept = 1;
  FollowLayer(*this, later, [&](size_t, float held) noexcept {
    kept = std::max(kFaintestShare, Held(kept, 0.0f));
    own = std::min(own, (peak - static_cast<float>(passed) * held) / kept);
  });
  return own;
}

double LayerLaw::SteadyPeak() const noexcept {
  if (adds_up()) return 1 / (1 - passed);
  double held = 1;
  for (double arriving = passed; Held(held, arriving) > held; arriving *= passed) {
    held = Held(held, arriving);
  }
  return held;
}

int LayerLaw::Exposures(double strongest, double faint, double tolerance) const noexcept {
  // An exposure raises the peak only if it brings more than the lift before it took.
  const double least = std::max((1 - retention) * faint, (1 - passed) * tolerance);
  if (passed <= 0 || strongest <= least) return 1;
  return static_cast<int>(std::ceil(std::log(least / strongest) / std::log(passed)));
}

void DoseColumn::Reset(float total) noexcept {
  total_ = total;
  if (law_.adds_up()) return;
  // Black is the same in every layer.
  std::fill(own_.begin(), own_.end(), static_cast<float>(total / law_.SteadyPeak()));
}

float DoseColumn::OwnFor(float peak) const noexcept {
  if (law_.adds_up()) return peak - law_.Total(0.0f, total_);
  return law_.OwnFor(peak, std::span(own_).subspan(next_ + 1, exposures() - 1));
}

float DoseColumn::PeakWith(float own) noexcept {
  if (law_.adds_up()) return law_.Total(own, total_);
  own_[next_] = own_[next_ + exposures()] = own;
  return law_.Peak(std::span(own_).subspan(next_, exposures()));
}

float DoseColumn::Add(float own) noexcept {
  total_ = PeakWith(own);
  next_ = (next_ == 0 ? exposures() : next_) - 1;
  return total_;
}

}  // namespace vatplan
