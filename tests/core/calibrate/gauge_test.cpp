#include "core/base/lookup.h"
#include "core/calibrate/gauge_form.h"
#include "core/calibrate/part_readings.h"
#include "core/calibrate/result_json.h"
#include "core/calibrate/sampler.h"
#include "core/geometry/vectors.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Settings OwnerSettings() {
  Settings settings = StartingSettings();
  settings.process.exposure_s = 2.5;
  settings.process.bottom_layers = 0;
  return settings;
}

// The dose is that of the settings' exposure.
Settings TrueSettings(Settings settings, const Learned::ByFigure& figures) {
  settings = ExactAt(settings, Strength::kTypical);
  settings.resin.ec_mj_cm2 =
      settings.printer.irradiance_mw_cm2 * NormalExposureS(settings) / figures[0];
  settings.resin.dp_um = figures[1];
  settings.printer.blur_um = figures[2];
  settings.printer.gamma = figures[3];
  settings.resin.retention = figures[4];
  return settings;
}

// From the first solid point to the last, by the full model of the masks and not the fit's own.
double SolidMm(const Plan& plan, const Solid& design, const Settings& truth,
               const GaugeLine& line) {
  const Affine print = PrintFromPlate(plan.settings.printer);
  const std::array ends = {print(line.from_mm), print(line.to_mm)};
  const double length_mm = Length3(Between(line.from_mm, line.to_mm));
  const int count = static_cast<int>(500 * length_mm) + 1;
  const auto axis = [&](int own) {
    const double step = std::abs(ends[1][own] - ends[0][own]) / (count - 1);
    return step > 0 ? SampleAxis{std::min(ends[0][own], ends[1][own]) - step / 2, step, count}
                    : SampleAxis{ends[0][own] - 5e-4, 1e-3, 1};
  };
  const int fixed = ends[0][0] == ends[1][0] ? 0 : 1;
  const std::vector<PointState> points = ProbeUpright(CureModelOf(truth), plan.stack, design, fixed,
                                                      ends[0][fixed], axis(1 - fixed), axis(2))
                                             .pixels;
  const auto solid = [](const PointState& point) { return point.dose >= 1; };
  const auto span = std::find_if(points.rbegin(), points.rend(), solid).base() -
                    std::find_if(points.begin(), points.end(), solid);
  return std::max(0.0, length_mm * static_cast<double>(span) / (count - 1));
}

GaugeForm ReadingsOn(const Settings& owner, const Learned::ByFigure& figures) {
  Execution execution(2);
  const Plan plan = GaugePrint(owner, execution).plan;
  const Solid design = PlaceModel(plan.model, plan.settings);
  const Settings truth = TrueSettings(owner, figures);
  GaugeForm form = {GaugeSetupOf(owner)};
  for (const GaugeProbe& probe : Gauge(form.setup).probes) {
    for (const GaugeLine& line : probe.lines) {
      const double solid_mm = SolidMm(plan, design, truth, line);
      form.readings[probe.name] +=
          probe.counted() ? solid_mm > 0 : std::round(100 * solid_mm) / 100;
    }
  }
  return form;
}

constexpr Learned::ByFigure kMiddling = {3.6, 110, 33, 2.6, 0.85};

const GaugeForm& MiddlingReadings() {
  static const GaugeForm kForm = ReadingsOn(OwnerSettings(), kMiddling);
  return kForm;
}

Calibration FittedForm(const GaugeForm& form, const Settings& settings = OwnerSettings(),
                       int threads = 2) {
  Execution execution(threads);
  return FitGaugeForm(form, settings, execution);
}

testing::AssertionResult HoldsTruth(const Calibration& result, const Learned::ByFigure& truth) {
  for (size_t figure = 0; figure < truth.size(); ++figure) {
    const Calibration::Finding& found = result.findings[figure];
    const Point2 interval = found.interval.value_or(Point2());
    if (truth[figure] < 0.97 * interval[0] || truth[figure] > 1.03 * interval[1]) {
      return testing::AssertionFailure()
             << found.label << " is " << found.Text() << ", not " << truth[figure];
    }
  }
  return testing::AssertionSuccess();
}

double Narrowing(const Calibration::Finding& found) {
  const Point2 after = found.interval.value_or(Point2());
  const Point2 before = found.before.value_or(Point2());
  return (after[1] - after[0]) / (before[1] - before[0]);
}

TEST(Sampler, AgreesWithPlainWeightingOnARidgeWithSlips) {
  const Prior prior(OwnerSettings(), false);
  const auto length = [](double nominal_um, double value_um, int axis) {
    Vec3 direction = {};
    direction[axis] = 1;
    return Evidence{
        "", Evidence::kLengthUm, value_um, 2000, [=](const Unknowns& at) {
          return Expectation{
              CaliperUm(at, nominal_um + 2 * (FiguresIn(at)[kLogBlurUm] - 30), direction), 17};
        }};
  };
  const std::array evidence = {length(24'000, 23'720, 0), length(6000, 5950, 1)};
  const auto log_likelihood = [&](const Unknowns& at) { return LogLikelihood(evidence, at); };
  SplitMix random(3);
  Unknowns weighted = {};
  double weights = 0;
  for (int i = 0; i < 100'000; ++i) {
    const Unknowns drawn = prior.Draw(random);
    const double weight = std::exp(log_likelihood(drawn));
    weights += weight;
    for (int unknown = 0; unknown < kUnknownCount; ++unknown)
      weighted[unknown] += weight * drawn[unknown];
  }
  Execution execution(2);
  const std::vector<Unknowns> samples = SamplePosterior(prior, log_likelihood, 800, execution);
  for (const int unknown : {kLogDosePerS, kLogDpUm, kLogBlurUm, kShrinkageX}) {
    double mean = 0;
    for (const Unknowns& one : samples) mean += one[unknown] / 800;
    EXPECT_NEAR(mean, weighted[unknown] / weights, 0.06) << unknown;
  }
}

TEST(Gauge, TheClosedFormsReadWhatTheMasksCureOnAnyPanel) {
  Settings turned = OwnerSettings();
  turned.printer = FindByName(BuiltInPrinters(), "prusa-sl1", "printer");
  turned.printer.grey_levels = 8;
  turned.process.layer_um = 35;
  // The weakest and the strongest of the ranges, which must both leave something to read.
  for (const Settings& owner : {OwnerSettings(), turned}) {
    for (const Learned::ByFigure& figures :
         {Learned::ByFigure{2.03, 130, 45, 3.2, 0}, {7.9, 105, 22, 1, 1}}) {
      const GaugeForm form = ReadingsOn(owner, figures);
      const Gauge gauge(form.setup);
      const Unknowns truth = {std::log(figures[0] / 2.5), std::log(figures[1]),
                              std::log(figures[2]), figures[3], figures[4]};
      for (const GaugeProbe& probe : gauge.probes) {
        const Evidence reading = GaugeEvidence(gauge, probe, owner, form.readings.at(probe.name));
        EXPECT_NEAR(reading.expect(truth).value, reading.value, probe.counted() ? 0.9 : 8)
            << probe.name << " at a dose of " << figures[0];
        if (!probe.counted() || owner.printer.grey_levels < 256) continue;
        // No slot can be lower than a layer, which is about all that the weakest cures through.
        EXPECT_GE(reading.value, probe.kind == GaugeProbe::kSlots ? 0 : 1) << probe.name;
        EXPECT_LT(reading.value, gauge.Nominal(probe)) << probe.name;
      }
    }
  }
}

TEST(Gauge, ItsReadingsNarrowEveryFigureAroundTheTruth) {
  const Calibration result = FittedForm(MiddlingReadings());
  EXPECT_TRUE(HoldsTruth(result, kMiddling));
  for (int figure = 0; figure < 5; ++figure)
    EXPECT_LT(Narrowing(result.findings[figure]), 0.55) << figure;
  EXPECT_EQ(result.notes, std::vector<std::string>());
  EXPECT_EQ(result.settings.resin.shrinkage_percent, Vec3());

  const Settings stored = {{},
                           ReadPrinter(PrinterText(result.settings.printer)),
                           ReadResin(ResinText(result.settings.resin)),
                           {}};
  EXPECT_TRUE(stored.resin == result.settings.resin && HasPosterior(stored) &&
              !DoseIsGuessed(stored));
  EXPECT_EQ(NormalExposureS(stored), 2.5);
  // The last grey that cures is known well, so more dose goes with a higher gamma. Ranges alone
  // would not know that.
  int agreeing = 0;
  for (const Settings& drawn : DrawPrinters(stored, 60))
    agreeing += (drawn.resin.ec_mj_cm2 < stored.resin.ec_mj_cm2) ==
                (drawn.printer.gamma > stored.printer.gamma);
  EXPECT_GT(agreeing, 38);
}

TEST(Gauge, APlanForThePosteriorBeatsACautiousOneOnThatPrinter) {
  const Model model = SampleModel("thread");
  const auto error_um = [&](Settings settings) {
    settings.placement.scale = 0.5;
    Plan plan = PlanOf(model, settings);
    const ErrorRange claimed = plan.report.value().Error();
    plan.settings = TrueSettings(settings, kMiddling);
    Execution execution(2);
    const double actual_um = Simulate(plan, execution).Error().typical_um;
    EXPECT_LT(actual_um, claimed.high_um);
    return actual_um;
  };
  EXPECT_LT(error_um(FittedForm(MiddlingReadings()).settings), 0.75 * error_um(OwnerSettings()));
}

TEST(Gauge, AFitIsTheSameFromItsOwnProfilesAndOnOneThread) {
  const Settings first = FittedForm(MiddlingReadings()).settings;
  Settings again = first;
  again.process.exposure_s.reset();
  EXPECT_TRUE(FittedForm(MiddlingReadings(), again, 1).settings == first);
}

TEST(Gauge, ALaterFigureForTheIrradianceLeavesTheMeasuredDose) {
  const Settings fitted = FittedForm(MiddlingReadings()).settings;
  Settings metered = fitted;
  metered.printer.irradiance_mw_cm2 = 1.7;
  EXPECT_TRUE(HasPosterior(metered));
  EXPECT_EQ(CureModelOf(metered).dose_per_s, CureModelOf(fitted).dose_per_s);
  EXPECT_EQ(ExposureWarnings(metered).size(), ExposureWarnings(fitted).size() + 1);
}

TEST(Gauge, CountsAloneNarrowTheRanges) {
  GaugeForm form = MiddlingReadings();
  for (const char* name : {"A", "B", "C", "D", "E"}) form.readings.erase(name);
  const Calibration result = FittedForm(form);
  EXPECT_TRUE(HoldsTruth(result, kMiddling));
  for (int figure = 0; figure < 5; ++figure)
    EXPECT_LT(Narrowing(result.findings[figure]), 0.7) << figure;
}

TEST(Gauge, OneSlipIsNamedAndDoesNoHarm) {
  for (const auto& [name, slip] : {std::pair("A", 0.5), {"C", 15.0}, {"G", 7.0}, {"L", 6.0}}) {
    GaugeForm form = MiddlingReadings();
    form.readings[name] += slip;
    const Calibration result = FittedForm(form);
    EXPECT_TRUE(HoldsTruth(result, kMiddling)) << name;
    ASSERT_EQ(result.notes.size(), 1U) << name;
    EXPECT_TRUE(result.notes[0].starts_with(name)) << result.notes[0];
  }
  GaugeForm inches = {MiddlingReadings().setup};
  for (const char* name : {"A", "C", "D"})
    inches.readings[name] = MiddlingReadings().readings.at(name) / 25.4;
  EXPECT_TRUE(
      FailsWith([&] { FittedForm(inches); }, {"no printer would give", "A, C, D", "units"}));
}

TEST(Gauge, AllowsForShrinkageAndAZeroError) {
  GaugeForm form = MiddlingReadings();
  for (const auto& [name, percent] :
       {std::pair("A", 0.3), {"B", 0.3}, {"C", 1.2}, {"D", 1.2}, {"E", 0.8}}) {
    form.readings[name] = form.readings[name] * (1 - percent / 100) + 0.015;
  }
  const Calibration result = FittedForm(form);
  EXPECT_TRUE(HoldsTruth(result, kMiddling));
  EXPECT_NEAR(result.settings.resin.shrinkage_percent[0], 1.2, 0.15);
  EXPECT_NEAR(result.settings.resin.shrinkage_percent[1], 0.8, 0.07);
  EXPECT_EQ(result.settings.resin.shrinkage_percent[2], 0);

  // A slip in one long reading must not scale every later part.
  form = MiddlingReadings();
  form.readings["E"] -= 0.6;
  const Calibration slipped = FittedForm(form);
  EXPECT_EQ(slipped.settings.resin.shrinkage_percent, Vec3());
  EXPECT_NE(slipped.notes.at(0).find('E'), std::string::npos);
}

TEST(Gauge, ItsFormIsReadAsPeopleSaveIt) {
  std::vector<std::string> notes;
  const auto read = [&](const std::string& text) {
    return ReadGaugeForm(text, OwnerSettings(), notes);
  };
  Settings other = OwnerSettings();
  other.process.layer_um = 30;
  other.process.exposure_s = 1.75;
  const GaugeForm form = {GaugeSetupOf(other), {{"A", 1.25}, {"F", 9}}};
  std::string csv = GaugeFormCsv(form);
  EXPECT_TRUE(read(csv) == form);
  std::replace(csv.begin(), csv.end(), ',', ';');
  std::replace(csv.begin(), csv.end(), '.', ',');
  EXPECT_TRUE(read("\xEF\xBB\xBFMy gauge\n\n" + csv) == form);
  EXPECT_TRUE(notes.empty());

  EXPECT_EQ(read("Name,Reading\na,1250 um\nf,9\nG,broke\n").readings, form.readings);
  EXPECT_NE(notes.at(0).find("exposure_s 2.5"), std::string::npos);
  EXPECT_TRUE(FailsWith([&] { read("name,reading\nA,1\nQ,2\n"); }, {"line 3", "A to L"}));
  EXPECT_TRUE(FailsWith([&] { read("name,reading\nA,1\nA,2\n"); }, {"line 3", "already"}));
  EXPECT_TRUE(FailsWith([&] { ReadGaugeForm("name,reading\nA,1\n", StartingSettings(), notes); },
                        {"exposure"}));
  other.printer = FindByName(BuiltInPrinters(), "elegoo-mars-4", "printer");
  EXPECT_TRUE(FailsWith([&] { FittedForm(form, other); }, {"1920 x 1080", "elegoo-mars-4"}));
}

TEST(Gauge, PassesThePrintChecksOnPanelsFrom17To50Micrometres) {
  for (const std::string name : {"elegoo-mars-4", "elegoo-saturn-3", "phrozen-sonic-mini-8k-s",
                                 "phrozen-sonic-mini-4k", "prusa-sl1s"}) {
    Settings settings = StartingSettings();
    settings.printer = FindByName(BuiltInPrinters(), name, "printer");
    // No built-in printer has such fine pixels, or so few greys.
    if (name == "elegoo-mars-4") settings.printer.pitch_um = {17, 17};
    if (name == "elegoo-saturn-3") settings.printer.grey_levels = 8;
    Execution execution(2);
    const Plan plan = GaugePrint(settings, execution).plan;
    const Bounds bounds = BoundsOf(*plan.model.mesh);
    EXPECT_TRUE(bounds.Size(0) <= 45 && bounds.Size(1) <= 45 && bounds.Size(2) <= 5);
    const Report report = Simulate(plan, execution);
    EXPECT_EQ(report.warnings, std::vector<std::string>()) << name;
    for (size_t kind = 0; kind < Finding::kKeys.size(); ++kind) {
      if (kind == Finding::kCloses) continue;
      EXPECT_EQ(report.findings.counts[kind], 0) << name << ": " << Finding::kKeys[kind];
    }
    // Windows and slots are there to close.
    const Gauge gauge(GaugeSetupOf(settings));
    for (const Finding& finding : report.findings.listed) {
      const Vec3 at = Inverse(PrintFromPlate(settings.printer))(
          Vec3{finding.pixel[0] + 0.5, finding.pixel[1] + 0.5, 0});
      EXPECT_TRUE(std::any_of(gauge.blocks.begin(), gauge.blocks.end(),
                              [&](const GaugeBlock& block) {
                                const auto [low, high] = gauge.PlateBounds(block.box);
                                return block.role == GaugeBlock::kOpening && at[0] > low[0] &&
                                       at[0] < high[0] && at[1] > low[1] && at[1] < high[1];
                              }))
          << name << ": " << Finding::kKeys[finding.kind] << " at " << at[0] << ", " << at[1]
          << " in layer " << finding.layer;
    }
  }
}

TEST(Gauge, ASharedResultHasNoNamesOfTheUsers) {
  Settings mine = OwnerSettings();
  mine.printer.name = "Kitchen generic";
  mine.printer.source = mine.resin.name = "Kitchen";
  const std::string json = SharedResultJson(FindByName(CalibrationSteps(), "gauge", "step"),
                                            FittedForm(MiddlingReadings(), mine));
  EXPECT_EQ(json.find("Kitchen"), std::string::npos);
  EXPECT_NE(json.find("\"predicted\""), std::string::npos);
  EXPECT_LT(json.size(), 10'000U);
}

// A table of 20 x 3 x 3 mm with a roof of 1 mm, a slit of 0.15 mm under it, and a pin of 0.05 mm.
Model TableModel() {
  return ModelOf(Shells({BoxMesh({0, 0, 0}, {2, 3, 2}), BoxMesh({18, 0, 0}, {20, 3, 2}),
                         BoxMesh({0, 0, 2}, {20, 3, 3}), BoxMesh({12, 0, 0}, {14, 3, 1.85}),
                         BoxMesh({6, 1.45, 3}, {6.05, 1.5, 3.5})}));
}

const PartReading kRoof = {PartReading::kDistance, {{{8, 1.5, 3}, {9, 1, 2}}}};
const PartReading kDepth = {PartReading::kDistance, {{{1, 0, 1}, {1, 3, 1}}}};
const PartReading kLength = {PartReading::kDistance, {{{0, 1.5, 1}, {20, 1.5, 1}}}};
const PartReading kSpan = {PartReading::kDistance, {{{2, 1.5, 1}, {12, 1.5, 1}}}};

PartReading Measured(PartReading reading, double measured_mm) {
  reading.measured_mm = measured_mm;
  return reading;
}

Calibration FittedPart(const Plan& printed, const std::vector<PartReading>& readings,
                       const Settings& settings) {
  Execution execution(2);
  return FitPartReadings(printed, readings, settings, execution);
}

TEST(PartReadings, ExpectWhatTheFullModelCuresFromCorrectedMasks) {
  Settings owner = OwnerSettings();
  owner.printer.mirror_x = true;
  const Plan plan = PlanOf(TableModel(), owner);
  const Solid design = PlaceModel(plan.model, owner);
  const Prior prior(owner, false);
  for (const Learned::ByFigure& figures :
       {kMiddling, {6, 150, 45, 1.2, 1}, {2.3, 120, 25, 3, 0.2}}) {
    const Unknowns truth = {std::log(figures[0] / 2.5), std::log(figures[1]), std::log(figures[2]),
                            figures[3], figures[4]};
    const auto cured_um = [&](const GaugeLine& line) {
      return 1000 * SolidMm(plan, design, TrueSettings(owner, figures), line);
    };
    EXPECT_NEAR(PartEvidence(plan, kRoof, owner, prior).expect(truth).value,
                cured_um({{-1, -0.5, 0.5}, {-1, -0.5, 3.2}}), 5);
    EXPECT_NEAR(PartEvidence(plan, kDepth, owner, prior).expect(truth).value,
                cured_um({{-9, -2, 0.999}, {-9, 2, 0.999}}), 7);
    EXPECT_NEAR(PartEvidence(plan, kSpan, owner, prior).expect(truth).value +
                    cured_um({{-9, 0, 0.999}, {-7, 0, 0.999}}) +
                    cured_um({{1, 0, 0.999}, {3, 0, 0.999}}),
                12'000, 7);
  }
}

TEST(PartReadings, NarrowThePosteriorOnceAndGiveTheShrinkage) {
  Settings owner = OwnerSettings();
  owner.process.method = "coverage";
  const Plan plan = PlanOf(TableModel(), owner);
  const Solid design = PlaceModel(plan.model, owner);
  const Settings truth = TrueSettings(owner, kMiddling);
  const std::vector<PartReading> readings = {
      Measured(kRoof, SolidMm(plan, design, truth, {{-1, -0.5, 0.5}, {-1, -0.5, 3.2}})),
      Measured(kDepth, SolidMm(plan, design, truth, {{-9, -2, 0.999}, {-9, 2, 0.999}})),
      Measured(kLength, 0.99 * SolidMm(plan, design, truth, {{-11, 0, 0.999}, {11, 0, 0.999}}))};
  const Settings learned = FittedPart(plan, readings, owner).settings;
  EXPECT_NEAR(learned.resin.shrinkage_percent[0], 1, 0.2);
  EXPECT_EQ(learned.resin.shrinkage_percent[1], 0);
  EXPECT_TRUE(FailsWith([&] { FittedPart(plan, readings, learned); }, {"already"}));

  const auto error_um = [&](Settings settings) {
    settings.process.method = "dose";
    settings.resin.shrinkage_percent = {};
    Plan next = PlanOf(TableModel(), settings);
    next.settings = truth;
    Execution execution(2);
    return Simulate(next, execution).Error().typical_um;
  };
  EXPECT_LT(error_um(learned), 0.7 * error_um(owner));

  // The next part is printed larger, and the same shrinkage then leaves it as designed.
  const Plan larger = PlanOf(TableModel(), learned);
  EXPECT_NEAR(PlaceModel(larger.model, learned).bounds().Size(0) * 0.05 *
                  (1 - learned.resin.shrinkage_percent[0] / 100),
              20, 1e-4);
  EXPECT_NEAR(DesignedMm(larger, kLength), 20, 1e-4);
}

TEST(PartReadings, AClosedGapMeansMoreLightAndAMissingPinLess) {
  Settings owner = OwnerSettings();
  owner.process.method = "coverage";
  const Plan plan = PlanOf(TableModel(), owner);
  const auto dose_after = [&](PartReading::Kind kind, const Vec3& point) {
    return FittedPart(plan, {{kind, {point}}}, owner).findings[0].value;
  };
  EXPECT_GT(dose_after(PartReading::kClosed, {13, 1.5, 1.85}),
            1.15 * dose_after(PartReading::kOpen, {13, 1.5, 1.85}));
  EXPECT_GT(dose_after(PartReading::kPresent, {6, 1.475, 3.2}),
            1.15 * dose_after(PartReading::kMissing, {6, 1.475, 3.2}));
}

TEST(PartReadings, RefusePointsThatMarkNothing) {
  const Plan plan = PlanOf(TableModel(), OwnerSettings());
  const auto fails = [&](const PartReading& reading, const std::string& words) {
    return FailsWith([&] { FittedPart(plan, {reading}, OwnerSettings()); }, {"Reading 1", words});
  };
  EXPECT_TRUE(fails({PartReading::kClosed, {{{8, 1.5, 9}}}}, "not on a face"));
  EXPECT_TRUE(fails({PartReading::kClosed, {{{8, 1.5, 3}}}}, "no hole or gap"));
  EXPECT_TRUE(fails({PartReading::kDistance, {{{8, 1.5, 3}, {0, 1, 1}}}, 3}, "opposite"));
  const std::vector<PartReading> readings = {Measured(kRoof, 1.125),
                                             {PartReading::kMissing, {{{6, 1.475, 3.2}}}}};
  EXPECT_TRUE(ReadPartReadings(PartReadingsCsv(readings)) == readings);
  EXPECT_TRUE(
      FailsWith([] { ReadPartReadings("kind,x1,y1,z1\nbent,1,2,3\n"); }, {"line 2", "closed"}));
}

}  // namespace
}  // namespace vatplan
