#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "bridge/virtual/hidden_optics.h"
#include "bridge/virtual/vat_picture.h"
#include "core/geometry/outline.h"
#include "core/plan/plan.h"

namespace vatplan {

// Adds up the light that really reaches the resin, from wherever the platform really is. It takes
// the resin and ideal optics from the plan, and nothing else; and it shares no sums with the
// prediction, so each checks the other.
class Vat {
 public:
  struct Reading {
    // Rises whenever the rest changes.
    int revision = 0;
    double cured_mm3 = 0;
    // By layer: seconds of light through a mask that was not black, or millijoules of laser light.
    std::vector<double> light_by_layer;
    Image<uint8_t> picture;
  };

  // With fresh resin.
  void Fill(const Plan& plan, const HiddenOptics& projector = {0, {}});
  bool filled() const { return optics_.has_value(); }

  // The device thread's calls. Light counts once it has settled.
  void SetMask(const GreyImage& mask);
  void AddMaskLight(double seconds, double height_mm);
  void AddBeam(const Point2& plate_mm, double energy_mj, double height_mm);
  void Settle();

  // From any thread.
  std::shared_ptr<const Reading> Read();

 private:
  // A share of `light_` that fell while the platform was at a height.
  struct Dwell {
    double height_um;
    double weight;
  };

  void Spread(const GreyImage& mask, const CureModel& cure);
  void Count(double height_um, double amount);
  double LevelUm(int level) const;
  static int64_t CuredSamples(const Image<float>& dose);

  std::optional<ScanModel> optics_;
  HiddenOptics projector_{0, {}};
  double mask_dose_per_s_ = 0;
  double beam_dose_um2_per_mj_ = 0;
  double layer_um_ = 0;
  double retention_ = 1;
  double lit_at_um_ = 0;
  SampleAxis columns_;
  SampleAxis rows_;
  int level_count_ = 0;
  int kept_levels_ = 0;

  // Not yet settled: the mask's light as a share of white, or the laser's dose.
  GreyImage mask_;
  Image<float> light_;
  bool beam_in_light_ = false;
  std::vector<Dwell> dwells_;
  std::map<int, double> unsettled_;  // for light_by_layer_
  std::vector<float> shares_x_;
  std::vector<float> shares_y_;

  std::mutex mutex_;
  // The dose at the heights that light can still reach. Those below are only counted and drawn.
  std::deque<Image<float>> levels_;
  int first_level_ = 0;
  int64_t cured_below_ = 0;
  VatPicture picture_below_;
  std::vector<double> light_by_layer_;
  int revision_ = 0;
  std::shared_ptr<const Reading> reading_ = std::make_shared<Reading>();
};

}  // namespace vatplan
