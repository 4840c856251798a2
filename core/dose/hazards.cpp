#include "core/dose/hazards.h"

#include <cmath>

namespace vatplan {
namespace {

// A corrected part has a dim rim up to this wide, which leans on the white beside it.
constexpr int kDimRimPx = 4;
// An exposure that only just bonds must still count as bonding.
constexpr double kBondingShare = 0.99;

int NearPx(const CureModel& model) {
  return EdgeNearPx(std::max(model.spot_x.sigma_px, model.spot_y.sigma_px));
}

// Each bit of a pixel's value says whether that plane has it.
GreyImage FlagImage(const BitPlane& first, const BitPlane& second, const Box& frame) {
  GreyImage image;
  for (int y = 0; y < kBlockPx; ++y) {
    if ((first[y] | second[y]) == 0) continue;
    BitRow changes = (first[y] ^ first[y] << 1) | (second[y] ^ second[y] << 1);
    if (changes != 0) image.BeginRow(frame.y0 + y);
    for (; changes != 0; changes &= changes - 1) {
      const int x = LowestBit(changes);
      image.SetFrom(frame.x0 + x,
                    static_cast<uint8_t>((first[y] >> x & 1) | (second[y] >> x & 1) << 1));
    }
  }
  return image;
}

}  // namespace

void StartSurvey(int layer_count, const CureModel& model, const Extremes* extremes,
                 double exposure_s, CureSurvey& survey) {
  const std::vector<GreyImage> empty(layer_count);
  const int depth = model.LayersToFade(model.SaturatedDose(exposure_s), 1) + 1;
  survey = {empty, empty, empty, depth, extremes ? depth : 0};
}

GreyImage FaultImage(const FaultBits& faults, const Box& frame) {
  static_assert(CureSurvey::kLost == 1 && CureSurvey::kFilled == 2);
  return FlagImage(faults.lost, faults.filled, frame);
}

BlockHazards::BlockHazards(const CureModel& model, const Extremes* extremes,
                           const RecentLight& recent)
    : weakest_(extremes ? extremes->weakest : model, recent, 1),
      recent_(recent),
      near_px_(NearPx(model)) {
  if (extremes) strongest_.emplace(extremes->strongest, recent, 1);
}

int BlockHazards::HaloPx(const Extremes* extremes) {
  return extremes ? std::max(NearPx(extremes->weakest), NearPx(extremes->strongest)) + 1 +
                        extremes->weakest.lean_px
                  : 0;
}

int BlockHazards::Exposures(double exposure_s) const {
  const CureModel& weakest = weakest_.model();
  const int without_memory = RecentDoses::Exposures(weakest, {weakest.carry, 0}, exposure_s, 1);
  if (!strongest_) return without_memory;
  const CureModel& strongest = strongest_->model();
  return std::max({without_memory, RecentDoses::Exposures(weakest, weakest.law(), exposure_s, 1),
                   RecentDoses::Exposures(strongest, strongest.law(), exposure_s, 1)});
}

void BlockHazards::Start() {
  weakest_.Start();
  if (strongest_) strongest_->Start();
}

GreyImage BlockHazards::Find(const DesignBits& design, const Box& core, FaultBits& faults) {
  const BitPlane in_core = BoxBits(core, recent_.frame());
  GreyImage frail = FindFrail(design, in_core, faults.lost);
  if (!strongest_) return frail;

  // Every edge is off in the extremes, so only what has nothing right near it is worth a look.
  const auto far_from = [&](const BitPlane& right) {
    return in_core & ~Dilated(right, near_px_, near_px_);
  };
  BitPlane cured = weakest_.SurelyGiven(1) & design.some_inside;
  faults.lost = design.some_inside & far_from(cured);
  if (AnySet(faults.lost)) {
    weakest_.Follow(weakest_.model().law(), 1);
    cured = weakest_.Given(1, Dilated(faults.lost, near_px_, near_px_) & design.some_inside);
    faults.lost = faults.lost & far_from(cured);
  }

  const BitPlane outside = ~design.some_inside;
  const double through = strongest_->model().DoseToCure(SampleOffset(kScoreSamples - 1));
  strongest_->Follow(strongest_->model().law(), through);
  const BitPlane asked = outside & strongest_->PerhapsGiven(through);
  faults.filled = asked & far_from(outside & ~asked);
  if (AnySet(faults.filled)) {
    const BitPlane near = asked & Dilated(faults.filled, near_px_, near_px_);
    faults.filled = faults.filled & far_from(near & ~strongest_->Given(through, near));
  }
  return frail;
}

GreyImage BlockHazards::FindFrail(const DesignBits& design, const BitPlane& core,
                                  const BitPlane& lost) {
  static_assert(CureSurvey::kUnbonded == 1 && CureSurvey::kNeedsMemory == 2);
  const BitPlane designed = design.centre_inside & core;
  if (!AnySet(designed)) return {};
  const CureModel& model = weakest_.model();
  const double through = kBondingShare * model.DoseToCure(1);
  const Box& frame = recent_.frame();
  // What goes on beyond the frame may be held there.
  const BitPlane held =
      weakest_.SurelyGiven(through) | (design.centre_inside & ~BoxBits(frame.Grown(-1), frame));
  // Of the doubtful pixels, those with nothing near that the law gives this dose.
  const auto lacking = [&](BitPlane doubtful, const LayerLaw& law, double dose, int reach) {
    doubtful = doubtful & ~Dilated(held, reach, reach);
    if (!AnySet(doubtful)) return doubtful;
    weakest_.Follow(law, dose);
    return doubtful & ~Dilated(weakest_.Given(dose, Dilated(doubtful, reach, reach)), reach, reach);
  };
  const BitPlane doubtful = designed & ~Dilated(held, near_px_, near_px_);
  if (!AnySet(doubtful)) return {};
  return FlagImage(lacking(doubtful, {0, 0}, through, near_px_ + kDimRimPx),
                   lacking(doubtful & ~lost, {model.carry, 0}, 1, near_px_), frame);
}

}  // namespace vatplan
