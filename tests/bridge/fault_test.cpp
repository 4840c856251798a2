// The fault matrix: each fault, on each device, at seeded moments of a job.

#include "core/base/text.h"
#include "tests/bridge/bench.h"

namespace vatplan {
namespace {

struct Fault {
  std::string name;
  // Part of the cause if it must end the job, or empty if the job must go on.
  std::string cause;
  std::function<void(Bench&, Role)> strike;
};

const Fault kUnplugged = {"unplugged", "the port has gone",
                          [](Bench& bench, Role role) { bench.wire(role).unplugged = true; }};
const Fault kReset = {"reset", "reset",
                      [](Bench& bench, Role role) { bench.printer().device(role).Reset(); }};
const Fault kStop = {"stop", "Emergency stop",
                     [](Bench& bench, Role) { bench.printer().clock().RequestStop(); }};

const Fault kGarbage = {"garbage", "", [](Bench& bench, Role role) {
                          bench.wire(role).to_host = [](std::string& bytes) {
                            if (!bytes.empty())
                              bytes.insert(0, std::string("\xFE\x00 Z:9\r\n\xC0%d \xDB\x80", 14));
                            return !bytes.empty();
                          };
                        }};

const Fault kLostAnswer = {
    "lost ok", "", [](Bench& bench, Role role) {
      bench.wire(role).to_host = [role](std::string& bytes) {
        const bool lost = role == Role::kGalvo ? !bytes.empty()
                                               : Lowercase(bytes).find("ok") != std::string::npos;
        if (lost) bytes.clear();
        return lost;
      };
    }};

const Fault kLostLine = {"lost line", "", [](Bench& bench, Role role) {
                           bench.wire(role).to_device = [](std::string& bytes) {
                             bytes.clear();
                             return true;
                           };
                         }};

const Fault kChecksum = {"checksum error", "", [](Bench& bench, Role role) {
                           bench.wire(role).to_device = [](std::string& bytes) {
                             bytes[bytes.size() / 2] ^= 1;
                             return true;
                           };
                         }};

const Fault kDeaf = {"dead", "does not answer", [](Bench& bench, Role role) {
                       bench.wire(role).to_host = [](std::string& bytes) {
                         bytes.clear();
                         return false;
                       };
                     }};

Fault Alarm(const std::string& cause) {
  return {"alarm", cause, [](Bench& bench, Role role) { bench.printer().device(role).Trip(); }};
}

// Each layer must end with its light within `share` of the plan's.
void Rehearse(const Machine& machine, const std::string& process, Role role,
              const std::vector<Fault>& faults, double share) {
  const int moments = process == "laser" ? 2 : 6;
  const Plan& plan = SmallPlan(process);
  Random random(7);
  for (const Fault& fault : faults) {
    for (int moment = 0; moment < moments; ++moment) {
      // Half of them in the first exposure, and half in whatever follows. A laser's controller has
      // work only while it draws.
      const bool early = moment % 2 == 0 || role == Role::kGalvo;
      const double after_s = early ? random.Between(0, 1.2) : random.Between(1.2, 5);
      SCOPED_TRACE(testing::Message()
                   << fault.name << " " << after_s << " s after the light first came on");
      Bench bench(machine);
      double first_lit_s = 1e9;
      std::optional<double> lit_before_s;
      bench.When([&] { return bench.lit_s() > 0; }, [&] { first_lit_s = bench.NowS(); });
      bench.When([&] { return bench.NowS() > first_lit_s + after_s; },
                 [&] {
                   lit_before_s = bench.lit_s();
                   fault.strike(bench, role);
                 });
      BridgeStatus status = bench.Print(plan);
      ASSERT_TRUE(lit_before_s);
      if (!fault.cause.empty()) {
        ASSERT_EQ(status.job.value().state, "interrupted");
        EXPECT_NE(status.job.value().cause.find(fault.cause), std::string::npos) << status.error;
        EXPECT_FALSE(status.connected);
        if (fault.name == "stop") {
          EXPECT_LT(bench.lit_s() - lit_before_s.value(),
                    machine.galvo.protocol == "opal" ? 0.11 : 0.01);
          EXPECT_FALSE(bench.printer().mechanics().MovingAt(bench.NowS()));
        }
        bench.Mend();
        EXPECT_FALSE(bench.printer().LightReachesResin());
        bench->Recover(
            {status.job.value().height_known ? std::nullopt : std::optional(bench.HeightMm()), ""});
        status = bench.AwaitIdle();
      }
      ASSERT_EQ(status.job.value().state, "finished") << status.error;
      EXPECT_TRUE(GotItsLight(bench, plan, share));
      EXPECT_FALSE(bench.printer().LightReachesResin());
      if (process != "continuous") {
        EXPECT_EQ(bench.lit_while_moving_s(), 0);
      }
    }
  }
}

TEST(Faults, OnMarlin) {
  const std::vector<Fault> faults = {
      kUnplugged, kGarbage, kLostAnswer, kLostLine, kChecksum, kReset, Alarm("Printer halted"),
      kDeaf,      kStop};
  Rehearse(MachineWith("marlin", "projector"), "layered", Role::kStage, faults, 0.01);
  Rehearse(MachineWith("marlin", "gcode"), "layered", Role::kStage, faults, 0.01);
  Rehearse(MachineWith("marlin", "mask", "vatplan"), "laser", Role::kStage, faults, 0.01);
}

TEST(Faults, OnGrbl) {
  const std::vector<Fault> faults = {
      kUnplugged, kGarbage, kLostAnswer, kReset, Alarm("limit switch"), kDeaf, kStop};
  Rehearse(MachineWith("grbl", "projector"), "layered", Role::kStage, faults, 0.01);
  Rehearse(MachineWith("grbl", "gcode"), "layered", Role::kStage, faults, 0.01);
}

TEST(Faults, OnKlipper) {
  const std::vector<Fault> faults = {kUnplugged,        kGarbage, kLostAnswer, kReset,
                                     Alarm("Shutdown"), kDeaf,    kStop};
  Rehearse(MachineWith("klipper", "gcode"), "layered", Role::kStage, faults, 0.01);
}

TEST(Faults, OnAUvEngine) {
  const Machine machine = MachineWith("marlin", "projector");
  Rehearse(machine, "layered", Role::kProjector, {kUnplugged, kGarbage, kLostAnswer, kDeaf}, 0.01);
  // It has no line numbers, so a lost command passes for a lost answer, and costs 0.25 s.
  Rehearse(machine, "layered", Role::kProjector, {kLostLine, kChecksum}, 0.11);
}

TEST(Faults, InAContinuousJob) {
  const Machine machine = MachineWith("marlin", "projector");
  Rehearse(machine, "continuous", Role::kStage,
           {kUnplugged, kGarbage, kLostAnswer, kChecksum, kStop}, 0.01);
  // The mask stays on a platform that has stopped, until the reset is heard of.
  Rehearse(machine, "continuous", Role::kStage, {kReset, Alarm("Printer halted")}, 0.45);
}

TEST(Faults, OnTheReferenceFirmware) {
  const Machine machine = MachineWith("marlin", "mask", "vatplan");
  Rehearse(machine, "laser", Role::kGalvo,
           {kGarbage, kLostAnswer, kLostLine, kChecksum, Alarm("interlock"), kStop}, 0.01);
  // What was queued when the link went is drawn again: at most 60 ms.
  Rehearse(machine, "laser", Role::kGalvo, {kUnplugged, kDeaf}, 0.05);
}

TEST(Faults, OnGcodeLasers) {
  Rehearse(MachineWith("grbl", "mask", "grbl"), "laser", Role::kStage,
           {kGarbage, kLostAnswer, kReset, Alarm("limit switch"), kStop}, 0.05);
  Rehearse(MachineWith("marlin", "mask", "opal"), "laser", Role::kGalvo,
           {kGarbage, kLostAnswer, kStop}, 0.02);
}

TEST(Faults, AResetOfTheReferenceFirmwareEndsALayerAndIsHarmlessBetweenThem) {
  for (const bool lit : {true, false}) {
    Bench bench(MachineWith("marlin", "mask", "vatplan"));
    bench.When(
        [&] {
          return bench.lit_s() > 0.5 &&
                 (lit ? bench.printer().LightReachesResin() : bench->status().step == "moving");
        },
        [&] { bench.printer().device(Role::kGalvo).Reset(); });
    const BridgeStatus status = bench.Print(SmallPlan("laser"));
    EXPECT_EQ(status.error.find("the firmware has reset") != std::string::npos, lit);
    if (lit) bench->Recover({});
    EXPECT_EQ(bench.AwaitIdle().job.value().state, "finished");
    EXPECT_TRUE(GotItsLight(bench, SmallPlan("laser"), 0.01));
  }
}

TEST(Faults, ALightThatCannotBeReachedIsCalledUnconfirmedAndTheMaskGoesBlack) {
  Bench bench(MachineWith("marlin", "projector"));
  bench.When([&] { return bench.lit_s() > 1; },
             [&] { bench.wire(Role::kProjector).unplugged = true; });
  const BridgeStatus status = bench.Print(SmallPlan("layered"));
  EXPECT_EQ(status.light, "unconfirmed");
  EXPECT_TRUE(status.error.starts_with("Projector (virtual-projector): ") &&
              status.error.ends_with("cut its power."));
  EXPECT_TRUE(bench.printer().mechanics().projector_lit);
  EXPECT_NEAR(bench.lit_s(), 1, 0.011);
  bench.Mend();
  bench->Connect();
  EXPECT_FALSE(bench.printer().mechanics().projector_lit);
}

TEST(Faults, TheLightGoesOffBeforeTheStageIsHalted) {
  Bench bench(MachineWith("marlin", "gcode"));
  bench.When([&] { return bench.lit_s() > 1; }, [&] { bench.printer().clock().RequestStop(); });
  bench.Print(SmallPlan("layered"));
  const std::string& sent = bench.wire(Role::kStage).sent;
  EXPECT_TRUE(sent.ends_with("\nM112\n"));
  EXPECT_GT(sent.rfind("M107"), sent.rfind("M106"));
}

TEST(Faults, AnUnknownCommandOrAMisplacedStageEndsTheJob) {
  for (const char* stage : {"marlin", "grbl", "klipper"}) {
    SCOPED_TRACE(stage);
    const auto fails = [&](const std::string& from, const std::string& to,
                           const std::string& cause) {
      Bench bench(MachineWith(stage, "gcode"));
      // Marlin takes a line without a number, and would otherwise catch the change.
      bench.wire(Role::kStage).to_device = [&](std::string& bytes) {
        if (bytes.find(from) != std::string::npos) bytes += to;
        return bytes.ends_with(to);
      };
      const BridgeStatus status = bench.Print(SmallPlan("layered"));
      EXPECT_NE(status.error.find(cause), std::string::npos) << status.error;
      EXPECT_LT(bench.lit_s(), 2.6);
    };
    fails("Z0.1000", "M9999\n", std::string(stage) == "grbl" ? "error:20" : "Unknown command");
    fails("Z0.1000", "G1 Z0.3 F60\n", "should be at Z 0.1");
  }
}

}  // namespace
}  // namespace vatplan
