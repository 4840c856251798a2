#include "core/blend/rounding.h"

#include <algorithm>

namespace vatplan {
namespace {

uint16_t NearestLevel(std::span<const float> levels, float light) noexcept {
  const size_t above =
      std::lower_bound(levels.begin() + 1, levels.end() - 1, light) - levels.begin();
  return static_cast<uint16_t>(light - levels[above - 1] < levels[above] - light ? above - 1
                                                                                 : above);
}

// Searches among single steps for the least sum of squared shortfalls.
class Repairer {
 public:
  // `spare` is by how much each row exceeds what it should keep.
  Repairer(const Band& band, std::span<const float> levels, std::vector<uint16_t>& chosen,
           std::vector<float> spare)
      : band_(band),
        levels_(levels),
        chosen_(chosen),
        spare_(std::move(spare)),
        site_in_slot_(chosen.size(), -1) {
    for (int site = 0; site < static_cast<int>(band.sites().size()); ++site)
      site_in_slot_[band.SlotOf(site)] = site;
  }

  // Returns whether it changed anything.
  bool Pass() noexcept {
    bool changed = false;
    for (int row = 0; row < band_.row_count(); ++row) {
      if (spare_[row] >= 0) continue;
      ForEachNeighbour(row / band_.rows_in_site(), [&](int site, int line, int column) {
        const bool strong =
            band_.RowAt(row).weights[line * band_.stride() + column] > kStrongWeight;
        if (strong && spare_[row] < 0) changed |= TryStep(site, band_.Sign(row) > 0 ? 1 : -1);
      });
    }
    return changed;
  }

 private:
  static constexpr float kStrongWeight = 0.05f;

  template <typename Visit>
  void ForEachNeighbour(int site, const Visit& visit) const noexcept {
    const int32_t* window = band_.RowAt(site * band_.rows_in_site()).window;
    for (int line = 0; line < band_.lines(); ++line) {
      for (int column = 0; column < band_.lines(); ++column) {
        if (const int other = site_in_slot_[window[line] + column]; other >= 0)
          visit(other, line, column);
      }
    }
  }

  // Calls visit(spare, change) for each row that a change in the site's light reaches.
  template <typename Visit>
  void ForEachEffect(int site, float change, const Visit& visit) noexcept {
    const int last = band_.lines() - 1;
    ForEachNeighbour(site, [&](int other, int line, int column) {
      for (int row = other * band_.rows_in_site(); row < (other + 1) * band_.rows_in_site();
           ++row) {
        visit(spare_[row],
              band_.Sign(row) * change *
                  band_.RowAt(row).weights[(last - line) * band_.stride() + last - column]);
      }
    });
  }

  bool TryStep(int site, int step) noexcept {
    uint16_t& level = chosen_[band_.SlotOf(site)];
    const int next = level + step;
    if (!band_.sites()[site].free || next < 0 || next >= static_cast<int>(levels_.size()))
      return false;
    const float change = levels_[next] - levels_[level];
    const auto loss = [](float spare) { return spare < 0 ? spare * spare : 0; };
    float gain = 0;
    ForEachEffect(site, change,
                  [&](float spare, float effect) { gain += loss(spare) - loss(spare + effect); });
    if (gain <= 0) return false;
    ForEachEffect(site, change, [](float& spare, float effect) { spare += effect; });
    level = static_cast<uint16_t>(next);
    return true;
  }

  const Band& band_;
  std::span<const float> levels_;
  std::vector<uint16_t>& chosen_;
  std::vector<float> spare_;
  std::vector<int> site_in_slot_;
};

}  // namespace

std::vector<uint16_t> RoundToLevels(const Band& band, std::span<const float> levels, bool repair,
                                    Blended& blended) {
  constexpr int kMostPasses = 10;
  // Going after the last of a wide margin would cost time and gain nothing.
  constexpr float kKeptShare = 0.98f;
  const std::vector<float> before = repair ? MarginsOf(band, blended) : std::vector<float>();
  std::vector<uint16_t> chosen(blended.pixels.size());
  const auto apply = [&] {
    for (size_t slot = 0; slot < chosen.size(); ++slot) {
      if (blended.pixels[slot] > Band::kOutside / 2) blended.pixels[slot] = levels[chosen[slot]];
    }
  };
  std::transform(blended.pixels.begin(), blended.pixels.end(), chosen.begin(), [&](float light) {
    return light <= 0 ? 0 : light >= 1 ? levels.size() - 1 : NearestLevel(levels, light);
  });
  apply();
  if (!repair) return chosen;
  std::vector<float> spare = MarginsOf(band, blended);
  for (size_t row = 0; row < spare.size(); ++row) {
    // A row that is wrong anyway has nothing to keep.
    spare[row] = before[row] <= 0 ? band.white()
                                  : spare[row] - kKeptShare * std::min(before[row], blended.margin);
  }
  Repairer repairer(band, levels, chosen, std::move(spare));
  for (int pass = 0; pass < kMostPasses && repairer.Pass();) ++pass;
  apply();
  return chosen;
}

}  // namespace vatplan
