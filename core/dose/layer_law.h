#pragma once

#include <span>
#include <vector>

namespace vatplan {

// The step from layer to layer. With own_k the dose of exposure k at its lit side, layer j holds
//
//   held(j, j) = own_j,
//   held(j, k) = retention * held(j, k - 1) + passed^(k - j) * own_k,
//
// because a lift takes dose from liquid between exposures, and never from the one under way. Solid
// stays solid, so what counts is the peak: the most that the layer ever holds. law-inl.h has the
// same for vectors.
struct LayerLaw {
  // At a retention of 1 the peak is a plain sum, which may come before the blur.
  bool adds_up() const noexcept { return retention == 1; }

  // That sum: a layer's total from its own dose and the total of the next.
  template <typename Number>
  Number Total(Number own, Number next_total) const noexcept {
    return own + static_cast<Number>(passed) * next_total;
  }

  // What a layer holds after one more lift and exposure. `arriving` has passed the layers between.
  template <typename Number>
  Number Held(Number held, Number arriving) const noexcept {
    return static_cast<Number>(retention) * held + arriving;
  }

  // `own` starts with the layer's own exposure, and goes on with those after it.
  float Peak(std::span<const float> own) const noexcept;
  // What each of those exposures gives to the peak.
  std::vector<float> Shares(std::span<const float> own) const;
  // The inverse: the own dose that gives this peak under the later exposures. It is negative where
  // they alone give more.
  float OwnFor(float peak, std::span<const float> later) const noexcept;
  // The peak under endless exposures of 1.
  double SteadyPeak() const noexcept;

  // How many exposures of up to `strongest`, from a layer's own on, decide its peak wherever that
  // is over `faint`. All later ones together add less than `tolerance`.
  int Exposures(double strongest, double faint, double tolerance) const noexcept;

  // The share of the light that passes one layer.
  double passed = 0;
  // The share of its dose that liquid keeps through a lift.
  double retention = 1;
};

// The law down one column of resin, from the last layer to the first.
class DoseColumn {
 public:
  // Exposures after the first `exposures` are forgotten, unless the law adds up.
  DoseColumn(const LayerLaw& law, int exposures) : law_(law), own_(2 * exposures) {}

  // Starts again beneath layers whose total is `total`.
  void Reset(float total) noexcept;
  // The own dose that the next layer down needs for this peak.
  float OwnFor(float peak) const noexcept;
  // Its peak with this own dose.
  float PeakWith(float own) noexcept;
  // Moves on to that layer, and returns its peak.
  float Add(float own) noexcept;

 private:
  size_t exposures() const noexcept { return own_.size() / 2; }

  LayerLaw law_;
  float total_ = 0;
  // Each dose stands twice, so that the latest always lie in a row, after a place for the next.
  std::vector<float> own_;
  size_t next_ = 0;
};

}  // namespace vatplan
