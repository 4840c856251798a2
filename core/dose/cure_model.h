#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/base/run_image.h"
#include "core/dose/layer_law.h"
#include "core/optics/grey_response.h"
#include "core/optics/printer.h"
#include "core/optics/resin.h"
#include "core/optics/spot.h"

namespace vatplan {

// What a printer shows: one mask and one exposure for each layer, from the platform up.
struct MaskStack {
  std::vector<GreyImage> masks;
  std::vector<double> exposures_s;

  int layer_count() const { return static_cast<int>(masks.size()); }
  bool operator==(const MaskStack&) const = default;
};

// Where resin cures. A dose is a multiple of the resin's Ec, so resin cures from a dose of 1.
// Exposure k gives its layer's lit side
//
//   own_k = blur(BlackDose(t_k) + WhiteDose(t_k) * light_k).
//
// LayerLaw makes each layer's total from these, and deeper in the layer it falls off exponentially.
// Where the law adds up, the sum may come before the blur, which keeps it at one value a pixel.
//
// In continuous printing the window moves through layer k while its mask shows. The same sum is
// then the dose at the layer's far side, and its lit side has only total_(k+1).
struct CureModel {
  // The widest blur whose taps fit a block's margins.
  static constexpr double kMaxSigmaPx = 5;

  CureModel(const Printer& printer, const Resin& resin, double layer_height_um);

  LayerLaw law() const noexcept { return {carry, retention}; }

  // The shares of a layer's total, and of the next layer's, in the dose at some depth.
  struct Mix {
    double own;
    double next;
  };

  // `depth` is a share of the layer's thickness, from its lit side.
  Mix MixAt(double depth) const;
  // What white adds to the panel's black, and what that gives everywhere.
  double WhiteDose(double exposure_s) const { return (1 - black_level) * dose_per_s * exposure_s; }
  double BlackDose(double exposure_s) const { return black_level * dose_per_s * exposure_s; }
  // The total that black alone gives a layer.
  double Background(std::span<const double> exposures_s, int layer) const;
  // The dose deep inside a solid that is lit white in every layer.
  double SaturatedDose(double exposure_s) const {
    return dose_per_s * exposure_s * law().SteadyPeak();
  }
  // The dose at a layer's lit side that cures it to `depth`, a share of its thickness.
  double DoseToCure(double depth) const;
  // Over how many layers `dose` fades to `faded` when no light is added.
  int LayersToFade(double dose, double faded) const;
  // How many later layers of the stack can still add a dose that matters to a layer.
  int CarryLayers(const MaskStack& stack) const;
  // How many exposures of up to this length decide a layer's total, for a picture of it.
  int Exposures(double exposure_s) const;
  // The end of the layers whose light matters to this one.
  int EndOfLight(const MaskStack& stack, int layer) const;
  // With a calibrated panel, print space follows the lens, so that each spot is on its pixel. These
  // give what still varies.
  double GainAt(const Point2& px) const noexcept { return library ? library->GainAt(px) : 1; }
  LeaningSpot SpotAt(const Point2& px) const;
  // An even panel that is as this one is in the middle of the box, or as dim as anywhere in it.
  CureModel EvenWithin(const Box& box, bool dimmest) const;
  Box PanelBox() const { return {0, 0, panel.width, panel.height}; }

  Panel panel;
  // On a calibrated panel, the widest anywhere.
  Spot spot_x;
  Spot spot_y;
  GreyResponse response;
  double layer_um;
  double dp_um;
  double dose_per_s;
  double carry;  // the share of the light that passes one layer
  bool continuous;
  double black_level;
  // Null for an even panel.
  std::shared_ptr<const PixelLibrary> library;
  double least_gain = 1;
  double most_gain = 1;
  // How far a leaning spot's diagonal blur reaches at most.
  int lean_px = 0;
  double least_sigma_px;
  Point2 scatter_um;  // the resin's core and halo
  double retention;
  // Of the response, unless that was measured.
  double gamma;
};

}  // namespace vatplan
