// A row of tunnels whose roofs are a few layers thick, and of walls a few pixels wide. The roofs
// show how deep the light goes and how it adds up, and the walls how far it blurs.

#include <algorithm>

#include "core/base/error.h"
#include "core/base/least_squares.h"
#include "core/base/text.h"
#include "core/calibrate/step.h"
#include "core/geometry/meshing.h"
#include "core/plan/exposure.h"
#include "core/plan/pipeline.h"
#include "core/plan/scenarios.h"
#include "core/plan/setting_table.h"

namespace vatplan {
namespace {

struct CouponFeature {
  enum Kind { kRoof, kWall, kSlot };

  std::string_view name;
  Kind kind;
  // In layers for a roof, and else in micrometres before rounding to pixels.
  int size;
};

constexpr std::array<CouponFeature, 8> kCouponFeatures = {{{"a", CouponFeature::kRoof, 2},
                                                           {"b", CouponFeature::kRoof, 3},
                                                           {"c", CouponFeature::kRoof, 6},
                                                           {"d", CouponFeature::kRoof, 20},
                                                           {"e", CouponFeature::kWall, 200},
                                                           {"f", CouponFeature::kWall, 500},
                                                           {"g", CouponFeature::kWall, 2000},
                                                           {"h", CouponFeature::kSlot, 3000}}};

int PixelsIn(double length_um, const Settings& settings) {
  return std::max(1, static_cast<int>(std::lround(length_um / settings.printer.pitch_um[0])));
}

double DesignedUm(const CouponFeature& feature, const Settings& settings) {
  return feature.kind == CouponFeature::kRoof
             ? feature.size * settings.process.layer_um
             : PixelsIn(feature.size, settings) * settings.printer.pitch_um[0];
}

double RoofUm(const CureModel& model, double exposure_s, int layers) {
  const std::vector<float> own(layers, static_cast<float>(model.dose_per_s * exposure_s));
  return (layers - 1) * model.layer_um +
         model.dp_um * std::log(std::max(model.law().Peak(own), 1e-3f));
}

// Calipers find a wall's widest place, at its layers' lit side.
double WallUm(const Spot& spot, double saturated, int pixels) {
  // From the wall's face, outwards. Only the pixels near it matter.
  const int near = std::min(pixels, static_cast<int>(6 * spot.WidestPx()) + 2);
  Point2 inside = {-near / 2.0, 0};
  Point2 outside = {6 * spot.WidestPx() + 1, 0};
  const auto excess = [&](double at) {
    double light = 0;
    for (int pixel = 0; pixel < near; ++pixel) light += spot.Share(at + pixel + 0.5);
    return saturated * light - 1;
  };
  if ((inside[1] = excess(inside[0])) <= 0) return 0;
  outside[1] = -1;
  for (int halving = 0; halving < 12; ++halving) {
    const double at = (inside[0] + outside[0]) / 2;
    const Point2 middle = {at, excess(at)};
    (middle[1] > 0 ? inside : outside) = middle;
  }
  return pixels + 2 * std::lerp(inside[0], outside[0], inside[1] / (inside[1] - outside[1]));
}

double PredictedUm(const CouponFeature& feature, const Settings& settings, const CureModel& model) {
  const double exposure_s = settings.process.exposure_s.value_or(0);
  if (feature.kind == CouponFeature::kRoof) return RoofUm(model, exposure_s, feature.size);
  const int pixels = PixelsIn(feature.size, settings);
  const double width_um = settings.printer.pitch_um[0] *
                          WallUm(settings.printer.portrait() ? model.spot_y : model.spot_x,
                                 model.SaturatedDose(exposure_s), pixels);
  return feature.kind == CouponFeature::kWall ? width_um
                                              : 2 * DesignedUm(feature, settings) - width_um;
}

// The exposure must stay what it was when the resin's figures change.
Settings CouponSettings(Settings settings) {
  if (settings.printer.process != "layered") Fail("the coupon is for layered printing.");
  settings.process.exposure_s = NormalExposureS(settings);
  settings.process.method = "binary";
  settings.placement = {};
  settings.printer.library = {};
  settings.resin.shrinkage_percent = {};
  return settings;
}

// The unknowns are the logarithms of the blur, Ec and Dp, and an angle that gives the retention.
Settings WithUnknowns(Settings settings, std::span<const double> unknowns) {
  settings.printer.blur_um = std::exp(std::clamp(unknowns[0], -2.0, 7.0));
  settings.resin.ec_mj_cm2 = std::exp(unknowns[1]);
  settings.resin.dp_um = std::exp(std::clamp(unknowns[2], 0.0, 9.0));
  settings.resin.retention = std::pow(std::sin(unknowns[3]), 2);
  // The greys do not matter, and two make the model quick to build.
  settings.printer.grey_levels = 2;
  return settings;
}

std::vector<std::pair<const CouponFeature*, double>> CouponReadings(const Table& table) {
  const int names = table.Require({"feature", "name", "letter"}, "feature");
  const std::vector<double> sizes =
      table.Numbers(table.Require({"measured", "reading", "caliper"}, "measured_mm"), kLengthsInUm);
  std::vector<std::pair<const CouponFeature*, double>> readings;
  for (int row = 0; row < table.row_count(); ++row) {
    const std::string name = Lowercase(table.TextAt(row, names));
    const auto* feature = std::find_if(kCouponFeatures.begin(), kCouponFeatures.end(),
                                       [&](const CouponFeature& own) { return own.name == name; });
    if (feature == kCouponFeatures.end())
      Fail("line {}: the features are A to H, not \"{}\".", table.LineOf(row), Printable(name));
    if (sizes[row] < 10 || sizes[row] > 8000)
      Fail("line {}: {:g} µm cannot be right. Check the unit.", table.LineOf(row), sizes[row]);
    readings.emplace_back(feature, sizes[row]);
  }
  return readings;
}

// The form ends with a comment that records the exposure and the layers.
constexpr std::string_view kMadeForWords = "# The coupon was made for ";

Settings MadeFor(std::string_view bytes, Settings settings) {
  const std::string text = DecodeText(bytes);
  const size_t at = text.find(kMadeForWords);
  if (at == std::string::npos) return settings;
  const std::vector<std::string_view> words =
      Split(std::string_view(text).substr(at + kMadeForWords.size()), " ");
  settings.process.exposure_s = TypedNumber(std::string(words[0]));
  settings.process.layer_um = words.size() > 5 ? TypedNumber(std::string(words[5])) : NAN;
  Within("its line that says what the coupon was made for", [&] { CheckSettings(settings); });
  return settings;
}

Calibration FitCouponTable(const Table& table, const CalibrationInput& input) {
  // What the readings leave open stays near what is usual, give or take a factor of e². The
  // profile's own figures would move a repeated fit.
  constexpr double kPriorWeight = 0.5;
  constexpr double kUsualDose = 3;
  const Settings made_for = MadeFor(input.files[0].bytes, input.settings);
  const Settings printed = ExactAt(CouponSettings(made_for), Strength::kTypical);
  const double exposure_s = NormalExposureS(printed);
  const auto readings = CouponReadings(table);
  const double caliper_um = input.Option("caliper-um").value_or(10);
  const std::vector<double> prior = {std::log(0.75 * printed.printer.pitch_um[0]),
                                     std::log(printed.printer.irradiance_mw_cm2 * exposure_s /
                                              printed.resin.critical_multiple / kUsualDose),
                                     std::log(150.0), std::asin(std::sqrt(0.8))};
  const Residuals errors = [&](std::span<const double> unknowns) {
    const CureModel model = CureModelOf(WithUnknowns(printed, unknowns));
    std::vector<double> all;
    all.reserve(readings.size() + prior.size());
    for (const auto& [feature, size_um] : readings)
      all.push_back((PredictedUm(*feature, printed, model) - size_um) / caliper_um);
    for (size_t i = 0; i < prior.size(); ++i)
      all.push_back(kPriorWeight * (unknowns[i] - prior[i]));
    return all;
  };
  // The retention acts in steps, which leaves false minima.
  CurveFit fit = FitCurve(errors, prior);
  for (int start = 0; start < 27; ++start) {
    const int dp_step = start / 3 % 3 - 1;
    const int retention_step = start / 9;
    const CurveFit other = FitCurve(errors, {prior[0], prior[1] + 0.4 * (start % 3 - 2),
                                             prior[2] + 0.6 * dp_step, 0.8 + 0.3 * retention_step});
    if (other.SumOfSquares() < fit.SumOfSquares()) fit = other;
  }
  const Settings fitted = WithUnknowns(printed, fit.parameters);
  Calibration result = {input.settings};
  result.x_label = "feature, from A";
  result.y_label = "over the design, µm";
  for (const auto& [feature, size_um] : readings) {
    const double designed_um = DesignedUm(*feature, printed);
    result.readings.push_back({static_cast<double>(feature - kCouponFeatures.data()) + 1,
                               size_um - designed_um,
                               PredictedUm(*feature, fitted, CureModelOf(fitted)) - designed_um});
  }
  const double misfit = std::max(1.0, result.RmsResidual() / caliper_um);
  const auto reach = [&](int unknown) {
    return std::min(5.0, 1.96 * misfit * std::sqrt(fit.unit_covariance.at(unknown, unknown)));
  };
  const auto around = [&](int unknown) {
    return Point2{std::exp(fit.parameters[unknown] - reach(unknown)),
                  std::exp(fit.parameters[unknown] + reach(unknown))};
  };
  const double angle = std::asin(std::sqrt(fitted.resin.retention));
  result.findings = {{"blur_um", "Blur", fitted.printer.blur_um, "µm", around(0)},
                     {"ec_mj_cm2", "Ec", fitted.resin.ec_mj_cm2, "mJ/cm²", around(1)},
                     {"dp_um", "Dp", fitted.resin.dp_um, "µm", around(2)},
                     {"retention", "Retention", fitted.resin.retention, "",
                      Point2{std::pow(std::sin(std::max(0.0, angle - reach(3))), 2),
                             std::pow(std::sin(std::min(1.5708, angle + reach(3))), 2)}}};
  std::vector<std::string> open;
  for (const Calibration::Finding& finding : result.findings) {
    const Point2 interval = finding.interval.value_or(Point2());
    if (interval[1] > 1.7 * interval[0]) open.push_back(finding.label);
  }
  if (!open.empty()) {
    result.notes.push_back(fmt::format(
        "The readings fail to pin down: {}. The values fit together, but others would too.",
        Join(open, ", ")));
  }
  if (misfit > 2)
    result.notes.emplace_back(
        "The model misses the readings by more than the calipers' error. Check them, and the "
        "exposure.");
  result.findings.push_back({"residual_um", "RMS residual", result.RmsResidual(), "µm"});
  Printer& printer = result.settings.printer;
  Resin& resin = result.settings.resin;
  const auto narrow = [&](int finding, double& figure, FigureRange& range) {
    const Calibration::Finding& found = result.findings[finding];
    Narrow(found.value, found.interval.value_or(Point2()), 0.05, figure, range);
  };
  narrow(0, printer.blur_um, printer.blur_range);
  narrow(1, resin.ec_mj_cm2, resin.ec_range);
  narrow(2, resin.dp_um, resin.dp_range);
  narrow(3, resin.retention, resin.retention_range);
  resin.retention_range.high = std::min(1.0, resin.retention_range.high);
  NoteTimedEc(result.settings);
  // From now on this is the suggested exposure, which would otherwise follow the new Ec.
  resin.learned = {printer.name, exposure_s, printed.process.layer_um};
  if (!made_for.process.exposure_s) {
    result.notes.push_back(fmt::format(
        "The table does not say at which exposure the coupon was printed, so {:g} s is assumed.",
        exposure_s));
  }
  return result;
}

}  // namespace

Calibration FitCoupon(const CalibrationInput& input, Execution& /*execution*/) {
  return FitTable(input, FitCouponTable);
}

std::string CouponForm(const Settings& given) {
  const Settings settings = CouponSettings(given);
  std::string form = "feature,what,designed_mm,measured_mm\n";
  for (const CouponFeature& feature : kCouponFeatures) {
    form += fmt::format("{},{},{:g},\n", static_cast<char>(feature.name[0] - 32),
                        std::array{"roof", "wall", "slot"}[feature.kind],
                        DesignedUm(feature, settings) / 1000);
  }
  return form + fmt::format("{}{} s and layers of {} um\n", kMadeForWords,
                            NormalExposureS(settings), settings.process.layer_um);
}

TestPrint CouponPrint(const Settings& given, Execution& execution) {
  const Settings settings = CouponSettings(given);
  const double pixel_mm = settings.printer.pitch_um[0] / 1000;
  const double layer_mm = settings.process.layer_um / 1000;
  const double base_mm = layer_mm * std::ceil(1 / layer_mm);
  const double top_mm = base_mm + layer_mm * (std::ceil(4 / layer_mm) + 20);
  // Along X, stretches that are solid from a height up to the top.
  std::vector<double> xs = {0};
  std::vector<double> undersides_mm;
  int pixels = 0;
  const auto add = [&](int width_px, double underside_mm) {
    xs.push_back((pixels += width_px) * pixel_mm);
    undersides_mm.push_back(underside_mm);
  };
  const int pier_px = PixelsIn(1500, settings);
  const int gap_px = PixelsIn(3000, settings);
  std::vector<double> zs = {0, base_mm, top_mm};

  add(pier_px, 0);
  for (const CouponFeature& feature : kCouponFeatures) {
    const bool roof = feature.kind == CouponFeature::kRoof;
    if (roof) zs.push_back(top_mm - feature.size * layer_mm);
    add(gap_px, roof ? zs.back() : top_mm);
    add(feature.kind == CouponFeature::kWall ? PixelsIn(feature.size, settings) : pier_px, 0);
  }
  // So that, centred, its faces follow the pixels.
  if ((settings.printer.pixels[0] - pixels) % 2 != 0) add(1, 0);
  std::sort(zs.begin(), zs.end());
  const Mesh mesh = MeshCells({xs, {0, 5}, zs}, [&](const Vec3& point) {
    return point[2] < base_mm ||
           point[2] >
               undersides_mm[std::upper_bound(xs.begin(), xs.end(), point[0]) - xs.begin() - 1];
  });
  return {MakePlan({"coupon", std::make_shared<Mesh>(mesh)}, settings, execution),
          CouponForm(given)};
}

}  // namespace vatplan
