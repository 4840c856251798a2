#pragma once

#include <limits>
#include <span>
#include <vector>

#include "core/dose/cure_model.h"

namespace vatplan {

// Pritchard et al.'s three constraints on the totals of one column of pixels, without blur.
class ColumnBounds {
 public:
  static constexpr float kUnlimited = std::numeric_limits<float>::infinity();

  ColumnBounds(const CureModel& model, std::span<const double> exposures_s);

  int layer_count() const { return static_cast<int>(white_.size()); }
  float carry() const { return carry_; }
  DoseColumn NewColumn() const { return {law_, exposures_}; }
  // What a layer adds when it is black, and what white adds to that.
  float black(int layer) const { return black_[layer]; }
  float white(int layer) const { return white_[layer]; }
  // The total that black alone gives a layer, or the end of the job.
  float Background(int layer) const { return background_[layer]; }
  // The total at which a layer is just made.
  float enough() const { return enough_; }

  // Whether the total of this layer lies in a feature or, in continuous printing, on its edge.
  bool InFeature(std::span<const uint8_t> solid, int layer) const noexcept {
    return solid[layer] || (continuous_ && layer > 0 && solid[layer - 1]);
  }

  // Sets, from the layer `first` on, the totals between which black and white can still make
  // everything beneath. The layers before it must be empty.
  void FromBelow(std::span<const uint8_t> solid, int first, std::span<float> least,
                 std::span<float> most) const noexcept;
  // Narrows those to what the layers above can give. That is the paper's target dose region.
  void FromAbove(std::span<float> least, std::span<float> most) const noexcept;

 private:
  std::vector<float> black_;
  std::vector<float> white_;
  std::vector<float> background_;
  float carry_;
  float enough_;
  bool continuous_;
  LayerLaw law_;
  int exposures_;
};

// How many layers of full light must follow a feature to bring its last face to the critical dose.
// None in layered printing.
int LeadLayers(const CureModel& model, double exposure_s);
// The exposures, and the last one again for each of those layers.
std::vector<double> WithLeadLayers(const CureModel& model, std::vector<double> exposures_s);
// Drops the black layers at the end, but none of the first `kept`.
void TrimStack(int kept, MaskStack& stack);

}  // namespace vatplan
