#include "core/plan/sliced_job.h"

#include "core/formats/bytes.h"
#include "core/formats/ctb.h"
#include "core/formats/goo.h"
#include "core/formats/job_file.h"
#include "core/plan/exposure.h"
#include "core/plan/plate.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

using namespace std::string_literals;

std::string BytesOf(const Plan& plan, std::string_view format) {
  std::string bytes;
  Execution execution(2);
  WriteJob(
      plan, FindJobFormat(format), 0, [&](std::string_view more) { bytes += more; }, execution);
  return bytes;
}

Plan Opened(const std::string& bytes, const std::string& format) {
  Execution execution(2);
  return ReadJob("a." + format, bytes, execution);
}

Plan Through(const Plan& plan, const std::string& format) {
  return Opened(BytesOf(plan, format), format);
}

Plan RandomJob(int layers, int width = 90) {
  Plan plan = {{}, TestSettings(), {}, std::nullopt};
  Printer& printer = plan.settings.printer;
  printer.pixels = {width, 40};
  printer.pitch_um = {19, 24};
  printer.mirror_x = true;
  printer.lift_mm = 7.5;
  printer.rest_s = 0.5;
  plan.settings.process = {"dose", 35, 2.3, 2, 3, 31.5};
  Random random(layers);
  while (plan.layer_count() < layers) {
    // Odd greys are those that CTB holds.
    plan.stack.masks.push_back(
        MapValues(RandomMask(width, 40, random),
                  [](uint8_t grey) -> uint8_t { return grey < 2 ? 0 : grey | 1; }));
  }
  plan.stack.exposures_s = ExposureSchedule(plan.settings, layers);
  return plan;
}

TEST(Goo, DecodesTheSpecificationsExamples) {
  const Panel panel = {32768, 8192, 50, 50};
  const GreyImage mask = DecodeGooRuns("\x3F\x55\x56\x57\x41\xAA\x92\xFF\xA3"s, panel);
  const auto at = [&](int index) { return mask.At(index % panel.width, index / panel.width); };
  constexpr int kStart = 0x555657F;
  EXPECT_EQ((std::array{at(kStart - 1), at(kStart), at(kStart + 255), at(kStart + 256),
                        at(kStart + 257)}),
            (std::array<uint8_t, 5>{0, 0xAA, 0xAC, 0xA9, 0}));
  EXPECT_EQ(EncodeGooRuns(DecodeGooRuns("\x75\xAA\xBB\xCC\x15", panel), panel).substr(0, 5),
            "\x75\xAA\xBB\xCC\x15");
}

TEST(Ctb, ScramblesAsPublished) {
  EXPECT_EQ(ScrambleCtbLayer(std::string(8, '\0'), 1, 0), "\xC3\xDB\x10\x68\x92\xDD\x3C\x6E");
}

TEST(PackedRuns, NeverHaveNoLength) {
  const Panel panel = {4, 2, 50, 50};
  const GreyImage white = Drawn(4, 2, [](int, int) { return 255; });
  EXPECT_EQ(EncodeGooRuns(white, panel), "\xC8");
  EXPECT_EQ(EncodeCtbRuns(white, panel), "\xFF\x08");
  EXPECT_EQ(EncodeGooRuns({}, panel), "\x08");
  EXPECT_EQ(DecodeGooRuns("\xC4\x40\x07\x00\xC4"s, panel), white);
  EXPECT_EQ(DecodeCtbRuns("\xFF\x04\x85\x00\xFF\x04"s, panel), white);
  EXPECT_TRUE(FailsWith([&] { DecodeGooRuns("\xC9", panel); }, {"more pixels than the panel"}));
}

TEST(PrinterFiles, KeepEveryPixelAndSetting) {
  for (const std::string format : {"goo", "ctb", "nanodlp"}) {
    for (const int width : {90, 91}) {
      const Plan plan = RandomJob(9, width);
      const std::string bytes = BytesOf(plan, format);
      const Plan read = Opened(bytes, format);
      EXPECT_EQ(read.stack.masks, plan.stack.masks) << format;
      for (int i = 0; i < 9; ++i) EXPECT_NEAR(read.LayerS(i), plan.LayerS(i), 1e-5) << format;
      EXPECT_EQ(read.settings.process, plan.settings.process) << format;
      const Printer& printer = read.settings.printer;
      EXPECT_EQ(PanelOf(printer), PanelOf(plan.settings.printer)) << format;
      EXPECT_EQ(std::tuple(printer.mirror_x, printer.lift_mm, printer.rest_s),
                std::tuple(true, 7.5, 0.5))
          << format;
      EXPECT_TRUE(BytesOf(read, format) == bytes) << format;
    }
  }
}

TEST(PrinterFiles, KeepZExactOver5000Layers) {
  const Plan plan = RandomJob(5000, 6);
  const Record<false> ctb = {BytesOf(plan, "ctb")};
  const Record<true> goo = {BytesOf(plan, "goo")};
  size_t at = goo.Get<uint32_t>(195470);
  for (int layer = 0; layer < 5000; ++layer, at += 72 + goo.Get<uint32_t>(at + 66)) {
    const auto height_mm = static_cast<float>((layer + 1) * 35 / 1000.0);
    ASSERT_EQ(ctb.Get<float>(ctb.Get<uint32_t>(64) + 36 * layer), height_mm);
    ASSERT_EQ(goo.Get<float>(at + 6), height_mm);
  }
}

TEST(PrinterFiles, SayWhereTheyAreDamaged) {
  Record<true> goo = {BytesOf(RandomJob(3), "goo")};
  Record<false> ctb = {BytesOf(RandomJob(3), "ctb")};
  const auto fails = [](const std::string& bytes, const char* format, const char* part) {
    return FailsWith([&] { Opened(bytes, format); }, {"a."s + format, part});
  };
  EXPECT_TRUE(
      fails(goo.bytes.substr(0, goo.bytes.size() - 20), "goo", "truncated or damaged: layer 2"));
  EXPECT_TRUE(
      fails(ctb.bytes.substr(0, ctb.bytes.size() - 1), "ctb", "truncated or damaged: layer 2"));
  ++goo.bytes[195477 + 72];
  EXPECT_TRUE(fails(goo.bytes, "goo", "layer 0: its checksum"));
  goo.Set<uint32_t>(195310, 50'001);
  EXPECT_TRUE(fails(goo.bytes, "goo", "limit is 50000"));
  ctb.Set<float>(ctb.Get<uint32_t>(64) + 36, 0.035);
  EXPECT_TRUE(fails(ctb.bytes, "ctb", "one layer height"));
  ctb.Set<uint32_t>(52, 40'000);
  EXPECT_TRUE(fails(ctb.bytes, "ctb", "Pixels"));
  ctb.Set<uint32_t>(0, 0x12FD0107);
  EXPECT_TRUE(fails(ctb.bytes, "ctb", "encrypted, and Vatplan reads only plain ones. Export"));
}

Plan SlicedThread() {
  Settings settings = TestSettings();
  settings.process.method = "coverage";
  settings.placement = {0.6, {0, 0, 10}, {0.3, -0.2}};
  settings.printer.mirror_x = true;
  return PlanOf(SampleModel("thread"), settings);
}

TEST(SlicedJob, IsCorrectedFromItsMasksAloneAndKeepsAllElse) {
  const Plan plain = SlicedThread();
  Record<true> goo = {BytesOf(plain, "goo")};
  goo.Set<float>(195417, 4.5);       // a second stage of the lift
  goo.Set<float>(195477 + 10, 2.6);  // and the first layer's own exposure and pause
  goo.Set<uint16_t>(195477, 1);
  const Plan job = Opened(goo.bytes, "goo");
  const Plan corrected = Through(PlanOf(TargetOf(job, "a.goo"), job.settings), "vatplan");
  Plan written = Through(corrected, "goo");
  EXPECT_EQ(*written.model.origin, *job.model.origin);
  EXPECT_EQ(written.stack.exposures_s[0], 2.6);
  EXPECT_EQ(*corrected.model.masks, plain.stack.masks);

  written.model = plain.model;
  written.settings = plain.settings;
  Execution execution(2);
  EXPECT_LT(6 * Simulate(written, execution).score.nominal.mean_surface_error_um, ErrorUm(plain));

  Settings longer = job.settings;
  longer.process.exposure_s = 3;
  longer.printer.lift_mm = 6;
  const Plan changed = Through(PlanOf(corrected.model, longer), "goo");
  EXPECT_EQ(changed.stack.exposures_s, std::vector<double>(job.layer_count(), 3));
  EXPECT_EQ(changed.settings.printer.lift_mm, 6);
}

TEST(SlicedJob, GoesToAnotherPrinterTheRightWayRound) {
  const Plan plain = SlicedThread();
  const Plan job = Through(plain, "sl1");
  Settings other = plain.settings;
  other.printer.pixels = {150, 170};
  other.printer.pitch_um = {40, 35};
  other.printer.orientation = "portrait";
  other.printer.mirror_x = false;
  other.process.layer_um = 40;
  other.process.method = "dose";
  Settings unmoved = other;
  unmoved.placement = {};
  Plan moved = PlanOf(TargetOf(job, "a.sl1"), unmoved);
  const Image<PointState> section = ProbeUpright(moved, PlaceModel(moved.model, unmoved), 0, 85.5,
                                                 SubpixelAxis(150, 2), {0, 20, 200});
  moved.model = plain.model;
  moved.settings = other;
  Execution execution(2);
  EXPECT_LT(Simulate(moved, execution).score.nominal.mean_surface_error_um, 7);
  const Image<PointState> truth = ProbeUpright(moved, PlaceModel(plain.model, other), 0, 85.5,
                                               SubpixelAxis(150, 2), {0, 20, 200});
  int designed = 0;
  int different = 0;
  for (size_t i = 0; i < truth.pixels.size(); ++i) {
    designed += truth.pixels[i].designed;
    different += truth.pixels[i].designed != section.pixels[i].designed;
  }
  EXPECT_LT(50 * different, designed);
}

TEST(Plate, KeepsEachPartInItsPlaceAndInThePlanFile) {
  const Model cube = ModelOf(BoxMesh({5, 5, 5}, {6, 6, 6}));
  const Model plate = PlateOf(
      {{"a", cube.mesh, {1, {0, 0, 0}, {-2, 0}}}, {"b", cube.mesh, {0.5, {0, 0, 0}, {1, 1}}}});
  Settings settings = TestSettings();
  settings.process.method = "binary";
  const Plan read = Through(PlanOf(plate, settings), "vatplan");
  const Box middle = Box{settings.printer.pixels[0] / 2, settings.printer.pixels[1] / 2, 0, 0};
  EXPECT_EQ(read.stack.masks[0].Bounds(),
            (Box{middle.x0 - 50, middle.y0 - 25, middle.x0 + 25, middle.y0 + 10}));
  EXPECT_EQ(Area(read.stack.masks[15]), 400);
  ASSERT_EQ(read.model.parts.size(), 2);
  EXPECT_EQ(read.model.parts[0].mesh, read.model.parts[1].mesh);
  EXPECT_EQ(read.model.mesh->triangles, plate.mesh->triangles);
}

}  // namespace
}  // namespace vatplan
