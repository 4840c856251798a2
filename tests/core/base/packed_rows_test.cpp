#include "core/base/packed_rows.h"

#include "core/base/run_pairs.h"
#include "core/formats/job_file.h"
#include "core/masks/dose_method.h"
#include "core/plan/exposure.h"
#include "core/plan/scenarios.h"
#include "core/plan/sliced_job.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

TEST(PackedRows, ReadAsTheImageDidAndCanBeBuiltOn) {
  Random random(1);
  for (int trial = 0; trial < 10; ++trial) {
    GreyImage plain = RandomMask(trial % 2 == 0 ? 900 : 9, 300, random);
    GreyImage packed = plain;
    packed.Pack();
    ASSERT_EQ(packed.packed(), !plain.empty());
    EXPECT_EQ(packed.Bounds(), plain.Bounds());
    EXPECT_EQ(Expanded(packed, 900, 310).pixels, Expanded(plain, 900, 310).pixels);
    packed.Forget();
    EXPECT_TRUE(GreyImage(packed) == plain);
    for (GreyImage* image : {&plain, &packed}) {
      image->BeginRow(400);
      image->SetSpan(3, 70'000, 9);
    }
    packed.Pack();
    EXPECT_TRUE(packed == plain);
  }
}

TEST(PackedRows, TakeUnderHalfTheRoomOfAnOutline) {
  const GreyImage rings = Drawn(600, 600, [](int x, int y) {
    return static_cast<int>(
        std::clamp(2000 * std::sin(std::hypot(x - 300, y - 300) / 9), 0.0, 255.0));
  });
  EXPECT_LT(PackedRows(rings).ByteCount(), rings.run_count() * sizeof(vatplan::Run<uint8_t>) / 2);
}

TEST(PackedRows, ALargeJobIsPackedAndGetsTheSameMasksAndChecks) {
  const Settings settings = UnsureSettings();
  const Model model = SampleModel("lattice");
  const Affine print_from_model = PrintFromPlate(settings.printer) * PlateFromModel(model, {});
  const CureModel typical = CureModelOf(settings);
  const Extremes extremes = {CureModelOf(ExactAt(settings, Strength::kWeakest)),
                             CureModelOf(ExactAt(settings, Strength::kStrongest))};
  Execution execution(2);
  std::vector<std::tuple<MaskStack, double, Findings>> results;
  // Only its area says that a job is large.
  for (const double area_mm2 : {100.0, 1e9}) {
    const Solid design(model.mesh, print_from_model, 50, area_mm2);
    const MaskStack stack =
        SolveDose({design, typical, ExposureSchedule(settings, design.layer_count())}, execution)
            .stack;
    CureSurvey survey;
    const Score score =
        ScoreMasks(typical, stack, design, {.survey = &survey, .extremes = &extremes}, execution);
    EXPECT_EQ(AnyPacked(stack.masks) && AnyPacked(survey.body), area_mm2 > 100);
    results.emplace_back(stack, score.nominal.overcured_mm3,
                         CheckPrint(survey, {}, typical.panel, 50, 0.75, execution));
  }
  EXPECT_TRUE(results[0] == results[1]);
}

TEST(PackedRows, APackedJobIsCorrectedAndWrittenAlike) {
  Settings settings = UnsureSettings();
  settings.process.method = "coverage";
  Plan job = PlanOf(SampleModel("thread"), settings);
  job.model = {};
  settings.process.method = "dose";
  const auto corrected = [&] {
    std::string bytes;
    Execution execution(2);
    WriteJob(
        PlanOf(TargetOf(job, "job"), settings), FindJobFormat("goo"), 0,
        [&](std::string_view more) { bytes += more; }, execution);
    return bytes;
  };
  const std::string unpacked = corrected();
  for (GreyImage& mask : job.stack.masks) mask.Pack();
  EXPECT_TRUE(corrected() == unpacked);
}

}  // namespace
}  // namespace vatplan
