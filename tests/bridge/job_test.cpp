#include <sys/resource.h>

#include <csignal>
#include <fstream>

#include "bridge/devices/projector.h"
#include "tests/bridge/bench.h"

namespace vatplan {
namespace {

int Occurrences(const std::string& text, const std::string& part) {
  int count = 0;
  for (size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++count;
  return count;
}

void ExpectAsPredicted(Bench& bench, const Plan& plan) {
  const double predicted_mm3 = plan.report.value().score.CuredMm3();
  EXPECT_EQ(bench->status().job.value().state, "finished") << bench->status().error;
  EXPECT_TRUE(GotItsLight(bench, plan, 0.01));
  EXPECT_NEAR(bench.printer().ReadVat()->cured_mm3, predicted_mm3, 0.01 * predicted_mm3);
  EXPECT_FALSE(bench.printer().LightReachesResin());
}

TEST(Job, MasksCureAsPredictedOnEveryStageAndSwitch) {
  for (const char* stage : {"marlin", "grbl", "klipper"}) {
    for (const char* switched_by : {"mask", "projector", "gcode"}) {
      for (const std::string process : {"layered", "continuous"}) {
        SCOPED_TRACE(testing::Message() << stage << " " << switched_by << " " << process);
        Bench bench(MachineWith(stage, switched_by));
        bench.Print(SmallPlan(process));
        ExpectAsPredicted(bench, SmallPlan(process));
        EXPECT_NEAR(bench.lit_while_moving_s(), process == "layered" ? 0 : bench.lit_s(), 0.02);
        EXPECT_NEAR(bench.HeightMm(), 3.2, 1e-6);
      }
    }
  }
}

TEST(Job, ACorrectedContinuousPlanPrintsItsExtraLayersWithoutAStop) {
  Settings settings = SmallPlan("continuous").settings;
  settings.process.method = "cure-through";
  const Plan plan = PlanOf(SmallPlan("continuous").model, settings);
  ASSERT_GT(plan.layer_count(), SmallPlan("continuous").layer_count());
  Bench bench(MachineWith("marlin", "gcode"));
  bench.Print(plan);
  ExpectAsPredicted(bench, plan);
  EXPECT_NEAR(bench.lit_while_moving_s(), bench.lit_s(), 0.02);
}

TEST(Job, PathsCureAsPredictedOnEveryLaserThroughACurvedField) {
  for (const auto& [stage, galvo] : {std::pair("marlin", "vatplan"),
                                     {"klipper", "grbl"},
                                     {"grbl", "grbl"},
                                     {"marlin", "opal"}}) {
    SCOPED_TRACE(testing::Message() << stage << " " << galvo);
    Machine machine = MachineWith(stage, "mask", galvo);
    machine.galvo.centre_mm = 40;
    Bench bench(machine);
    bench.Print(SmallPlan("laser"));
    ExpectAsPredicted(bench, SmallPlan("laser"));
    EXPECT_EQ(bench.lit_while_moving_s(), 0);
  }
}

TEST(Job, FollowsAnInvertedStageThatHomesAway) {
  Machine machine = MachineWith("marlin", "gcode");
  machine.stage.inverted = true;
  machine.stage.zero_mm = 70;
  machine.stage.homing = "away";
  Bench bench(machine);
  bench.Print(SmallPlan("layered"));
  ExpectAsPredicted(bench, SmallPlan("layered"));
  EXPECT_EQ(Occurrences(bench.wire(Role::kStage).sent, "G1 Z69.9500 F180"), 1);
}

TEST(Job, PowersEveryMakeOfProjectorUpAndDown) {
  for (const ProjectorMake& make : ProjectorMakes()) {
    SCOPED_TRACE(make.name);
    Machine machine = MachineWith("marlin", make.light_off.empty() ? "mask" : "projector");
    machine.projector.make = make.name;
    Bench bench(machine);
    bench.Print(SmallPlan("layered"));
    ExpectAsPredicted(bench, SmallPlan("layered"));
    EXPECT_FALSE(bench.printer().mechanics().projector_lit);
    EXPECT_TRUE(bench.wire(Role::kProjector)
                    .sent.ends_with(make.has_lamp() ? make.power_off : make.light_off));
  }
}

TEST(Job, PausesBetweenLayersInTheDarkAndGoesOn) {
  for (const std::string process : {"layered", "continuous", "laser"}) {
    SCOPED_TRACE(process);
    Bench bench(MachineWith("marlin", "gcode", "vatplan"));
    double paused_s = 0;
    double lit_s = 0;
    bench.When([&] { return bench.lit_s() > 0.5; }, [&] { bench->Pause(); });
    bench.When([&] { return bench->status().job.value_or(JobProgress()).state == "paused"; },
               [&] {
                 paused_s = bench.NowS();
                 lit_s = bench.lit_s();
                 EXPECT_EQ(bench->status().job.value().layers_done, 1);
               });
    bench.When([&] { return paused_s > 0 && bench.NowS() > paused_s + 300; },
               [&] {
                 EXPECT_EQ(bench.lit_s(), lit_s);
                 bench->Resume();
               });
    bench.Print(SmallPlan(process));
    ExpectAsPredicted(bench, SmallPlan(process));
    EXPECT_GT(bench.NowS(), 300);
    EXPECT_TRUE(FailsWith([&] { bench->Pause(); }, {"No job is printing"}));
  }
}

TEST(Job, AbortEndsTheExposureAtOnceAndParks) {
  for (const std::string process : {"layered", "continuous", "laser"}) {
    SCOPED_TRACE(process);
    Bench bench(MachineWith("marlin", "gcode", "vatplan"));
    bench.When([&] { return bench.lit_s() > 0.5; }, [&] { bench->Abort(); });
    const BridgeStatus status = bench.Print(SmallPlan(process));
    EXPECT_EQ(status.job.value().state, "aborted") << status.error;
    EXPECT_NEAR(bench.lit_s(), 0.5, 0.02);
    EXPECT_NEAR(bench.HeightMm(), 3, 1e-6);
    EXPECT_TRUE(status.connected);
  }
}

TEST(Job, IsRefusedBeforeAnythingMovesIfItDoesNotFit) {
  const auto refused = [](const std::string& process, const std::function<void(Machine&)>& change,
                          const std::string& cause) {
    Machine machine = MachineWith("marlin", "mask", "vatplan");
    change(machine);
    Bench bench(machine);
    bench.Load(SmallPlan(process));
    EXPECT_TRUE(FailsWith([&] { bench->Start(); }, {"part.vatplan does not fit", cause}));
    EXPECT_EQ(bench.wire(Role::kStage).sent, "");
    EXPECT_FALSE(bench->status().job);
  };
  refused(
      "layered", [](Machine& m) { m.stage.travel_mm = 1; }, "to 1.2 mm");
  refused(
      "layered", [](Machine& m) { m.stage.max_speed_mm_min = 100; }, "180 mm/min");
  refused(
      "layered", [](Machine& m) { m.display.width_px = 1920; }, "1000 x 600 pixels");
  refused(
      "layered", [](Machine& m) { m.display.pitch_y_um = 47; }, "47 µm");
  refused(
      "continuous", [](Machine& m) { m.display.monitor = ""; }, "no monitor");
  refused(
      "laser", [](Machine& m) { m.galvo.protocol = "none"; }, "no laser");
  refused(
      "laser", [](Machine& m) { m.galvo.grid_mm = TwoMirrorGrid(30); }, "cannot reach");
  refused(
      "laser", [](Machine& m) { m.galvo.max_speed_mm_s = 1000; }, "the top speed is 1000 mm/s");
  refused(
      "laser", [](Machine& m) { m.galvo.laser_mw = 0.1; }, "mW");
}

TEST(Job, AStageWithoutSwitchesPrintsFromWhereTheOperatorZeroesIt) {
  Machine machine = MachineWith("grbl", "mask");
  machine.stage.homing = "none";
  Bench bench(machine);
  bench.Load(SmallPlan("layered"));
  EXPECT_TRUE(FailsWith([&] { bench->Start(); }, {"cannot home"}));
  bench->Jog(-bench.HeightMm(), 600);
  bench->Home();
  EXPECT_TRUE(FailsWith([&] { bench->Jog(-0.1, {}); }, {"travel is 0 to 40 mm"}));
  bench->Start();
  bench.AwaitIdle();
  ExpectAsPredicted(bench, SmallPlan("layered"));
}

TEST(Job, PatternsLastTheirTimeAndTheSensorFollowsTheLight) {
  Bench bench(VirtualMachine());
  bench->Show({"frame", 3});
  EXPECT_NEAR(bench.lit_s(), 3, 0.01);
  const double white_us = bench->ReadSensor(1, TestPattern{"white"})[0].value();
  const double quarter_us = bench->ReadSensor(1, TestPattern{"white", 1, 64})[0].value();
  EXPECT_NEAR(quarter_us / white_us, std::pow(255.0 / 64, 0.8), 0.02);
  EXPECT_GT(bench->ReadSensor(1, TestPattern{"patch"})[0].value(), 100 * white_us);
  const double before_s = bench.lit_s();
  bench->Show({"laser-grid", 0.1});
  EXPECT_GT(bench.lit_s(), before_s + 1);
  EXPECT_FALSE(bench.printer().LightReachesResin());
}

// The journal as a crash would leave it, at each of its lines and halfway through the next.
TEST(Journal, AfterACrashAnywhereTheJobWaitsAndThenDoesEachLayerOnce) {
  const Machine machine = MachineWith("marlin", "projector");
  const Plan& plan = SmallPlan("layered");
  Bench whole(machine);
  whole.Print(plan);
  const std::string log = whole->Log();
  for (size_t end = log.find('\n', log.find('\n') + 1); end + 1 < log.size();
       end = log.find('\n', end + 1)) {
    const std::string before = log.substr(0, end + 1);
    SCOPED_TRACE(before);
    const std::filesystem::path folder = whole.folder().plan().parent_path() / std::to_string(end);
    std::filesystem::create_directory(folder);
    std::filesystem::copy(whole.folder().plan(), folder);
    std::ofstream(folder / "job.log") << log.substr(0, end + 40);
    Bench bench(machine, folder);
    const JobProgress job = bench->status().job.value();
    ASSERT_TRUE(job.interrupted());
    EXPECT_TRUE(FailsWith([&] { bench->Start(); }, {"interrupted"}));
    EXPECT_TRUE(FailsWith([&] { bench->Home(); }, {"interrupted"}));
    EXPECT_TRUE(FailsWith([&] { bench.Load(plan); }, {"interrupted"}));
    const int begun = Occurrences(before, "\"exposing\"");
    if (begun > Occurrences(before, "\"exposed\"")) {
      EXPECT_TRUE(FailsWith([&] { bench->Recover({}); }, {"repeat or to skip"}));
    } else if (!job.height_known) {
      EXPECT_TRUE(FailsWith([&] { bench->Recover({}); }, {"Measure its height"}));
    }
    EXPECT_EQ(bench.wire(Role::kStage).sent, "");
    bench->Recover({bench.HeightMm(), "skip"});
    EXPECT_EQ(bench.AwaitIdle().job.value().state, "finished");
    for (int layer = 0; layer < 4; ++layer) {
      EXPECT_NEAR(bench.printer().ReadVat()->light_by_layer[layer], layer < begun ? 0 : 2.5, 0.01);
    }
    EXPECT_EQ(Journal(folder / "job.log").Recall().value().state, "finished");
  }
}

TEST(Journal, AFullDiskStopsTheJobInTheDarkAndItGoesOnOnceThereIsRoom) {
  rlimit usual = {};
  getrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const double full_at_s : {8.0, 9.5, 10.5, 12.0, 13.0}) {
    Bench bench(MachineWith("marlin", "projector"));
    bench.When([&] { return bench.NowS() > full_at_s; },
               [&] {
                 const rlimit full = {std::filesystem::file_size(bench.folder().journal()) + 20,
                                      usual.rlim_max};
                 setrlimit(RLIMIT_FSIZE, &full);
               });
    const BridgeStatus status = bench.Print(SmallPlan("layered"));
    setrlimit(RLIMIT_FSIZE, &usual);
    EXPECT_NE(status.job.value().cause.find("job.log: cannot write it"), std::string::npos)
        << status.error;
    EXPECT_FALSE(bench.printer().LightReachesResin());
    bench->Recover({});
    bench.AwaitIdle();
    ExpectAsPredicted(bench, SmallPlan("layered"));
  }
}

}  // namespace
}  // namespace vatplan
