// The program calibrates the virtual printer through its routes. Only this test knows the optics.

#include <unistd.h>

#include <cstdlib>

#include "bridge/system/files.h"
#include "bridge/virtual/hidden_optics.h"
#include "core/geometry/point_raster.h"
#include "core/plan/profiles.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Printer Calibrated(std::string_view optics) {
  const std::string path =
      fmt::format("{}vatplan-calibrated-{}.json", testing::TempDir(), getpid());
  // The sensor gives relative readings only, so the irradiance is typed.
  std::string from = "generic";
  for (const char* step : {"grey", "energy", "spots"}) {
    const std::string command = fmt::format(
        "'{}' calibrate {} --measure --virtual --optics {} --printer '{}' --irradiance 4 -o '{}' "
        ">/dev/null 2>&1",
        VATPLAN_PROGRAM, step, optics, std::exchange(from, path), path);
    EXPECT_EQ(std::system(command.c_str()), 0) << command;
  }
  Printer printer = ReadPrinter(ReadFile(path, kMostProfileBytes));
  std::filesystem::remove(path);
  return printer;
}

// Every pixel's true spot, against the design where it truly belongs, at the score's 27 points.
double TrueErrorUm(const Plan& plan, const HiddenOptics& optics) {
  Settings ideal = plan.settings;
  ideal.printer.library = {};
  const Solid design = PlaceModel(plan.model, ideal);
  const Box area = design.Footprint().Grown(HiddenOptics::kMostShiftPx);
  const SampleAxis columns = {1.0 * area.x0, 1.0 / 3, 3 * area.width()};
  const SampleAxis rows = {1.0 * area.y0, 1.0 / 3, 3 * area.height()};
  std::vector<double> totals(static_cast<size_t>(columns.count) * rows.count);
  double wrong = 0;
  for (int layer = plan.layer_count() - 1; layer >= 0; --layer) {
    const Image<float> light = optics.Light(plan.stack.masks[layer], columns, rows);
    for (size_t i = 0; i < totals.size(); ++i)
      totals[i] = totals[i] * std::exp(-50.0 / 170) + light.pixels[i] * plan.LayerS(layer) * 4 / 5;
    for (const double depth : {1.0 / 6, 0.5, 5.0 / 6}) {
      const GreyImage inside =
          RasterisePoints(design.Slice(layer, std::array{depth})[0], columns, rows).inside;
      const double threshold = std::exp(50 * depth / 170);
      for (int i = 0; i < columns.count * rows.count; ++i)
        wrong += (totals[i] >= threshold) != (inside.At(i % columns.count, i / columns.count) != 0);
    }
  }
  return 1000 * wrong * std::pow(0.05 / 3, 3) / design.surface_area_mm2();
}

TEST(ClosedLoop, CalibrationRecoversTheHiddenOpticsAndCutsTheErrorToAThird) {
  for (const int kind : {1, 2}) {
    SCOPED_TRACE(HiddenOptics::kKinds[kind]);
    const HiddenOptics truth(kind, {1920, 1080});
    const Printer printer = Calibrated(HiddenOptics::kKinds[kind]);
    EXPECT_NEAR(printer.gamma, 2.2, 0.02);
    EXPECT_NEAR(printer.black_level, truth.black_level(), 2e-4);
    EXPECT_EQ(printer.grey_levels, 256);
    std::array<double, 3> worst = {};
    for (const Point2& point : printer.library.SurveyPoints()) {
      const SpotShape found = printer.library.SpotAt(point);
      const SpotShape real = truth.SpotAt(point);
      worst[0] =
          std::max(worst[0], std::abs(printer.library.GainAt(point) / truth.GainAt(point) - 1));
      for (int axis = 0; axis < 2; ++axis)
        worst[1] = std::max(worst[1], std::abs(found.Ellipse()[axis] / real.Ellipse()[axis] - 1));
      worst[2] = std::max(worst[2], Length(found.shift - real.shift));
    }
    EXPECT_LT(worst[0], 0.02);
    EXPECT_LT(worst[1], 0.05);
    EXPECT_LT(worst[2], 0.05);

    for (const Point2& offset_mm : {Point2{0, 0}, Point2{44, 23}}) {
      Settings settings = DefaultSettings();
      settings.placement = {0.5, {0, 0, 0}, offset_mm};
      settings.process.bottom_layers = 0;
      const double blind_um = TrueErrorUm(PlanOf(SampleModel("thread"), settings), truth);
      settings.printer = printer;
      const Plan plan = PlanOf(SampleModel("thread"), settings);
      const double true_um = TrueErrorUm(plan, truth);
      EXPECT_LT(true_um, blind_um / 3) << offset_mm[0];
      EXPECT_NEAR(ErrorUm(plan), true_um, 1.5);
    }
  }
}

}  // namespace
}  // namespace vatplan
