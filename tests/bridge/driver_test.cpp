// Drivers against scripts of what the firmwares' own documents say, and machine files.

#include <deque>

#include "bridge/devices/camera.h"
#include "bridge/devices/field_map.h"
#include "bridge/devices/grbl.h"
#include "bridge/devices/projector.h"
#include "tests/bridge/bench.h"

namespace vatplan {
namespace {

// Each step is what the host must write next, and what comes back, each piece after its delay.
class Script : public Clock {
 public:
  struct Step {
    std::string expected;
    std::vector<std::pair<double, std::string>> answers;
  };

  Script(std::initializer_list<Step> steps) : steps_(steps) {}
  ~Script() override {
    EXPECT_TRUE(steps_.empty()) << "never written: " << steps_.front().expected;
  }

  double NowS() const override { return now_s_; }
  Link Connect() { return {"device", std::make_unique<ScriptPort>(*this), *this}; }
  void Then(std::initializer_list<Step> steps) { steps_.insert(steps_.end(), steps); }

 private:
  struct ScriptPort : Port {
    explicit ScriptPort(Script& owner) : script(owner) {}

    void Write(std::string_view bytes) override {
      if (script.steps_.empty()) Fail("unexpected {}", bytes);
      EXPECT_EQ(bytes, script.steps_.front().expected);
      for (const auto& [delay_s, answer] : script.steps_.front().answers)
        script.due_.emplace(script.now_s_ + delay_s, answer);
      script.steps_.pop_front();
    }

    std::string Read(double timeout_s) override {
      script.now_s_ += timeout_s;
      const bool due = !script.due_.empty() && script.due_.begin()->first <= script.now_s_;
      return due ? script.due_.extract(script.due_.begin()).mapped() : "";
    }

    Script& script;
  };

  void SleepUntil(double time_s) override { now_s_ = time_s; }

  std::deque<Step> steps_;
  std::multimap<double, std::string> due_;
  double now_s_ = 0;
};

Script::Step Says(std::string expected, std::string answer) {
  return {std::move(expected), {{0, std::move(answer)}}};
}

std::unique_ptr<GcodeController> GreetedMarlin(Script& script) {
  script.Then({Says("N0 M110 N0*125\n", "ok\n"), Says("N1 G90*17\n", "ok N1 P15 B3\n"),
               Says("N2 M84 S0*94\n", "ok\n")});
  return ConnectMarlin(script.Connect());
}

TEST(Marlin, ResendsWithOrWithoutTheOkThatAcknowledgesNothing) {
  for (const char* stray : {"ok\n", ""}) {
    Script script({});
    const auto marlin = GreetedMarlin(script);
    script.Then({Says("N3 M400*36\n",
                      std::string("Error:checksum mismatch, Last Line: 2\nResend: 3\n") + stray),
                 {"N3 M400*36\n", {{1.5, "ok\n"}}}});
    const double start_s = script.NowS();
    marlin->Send("M400", 2);
    EXPECT_GT(script.NowS() - start_s, 1.5);
  }
}

TEST(Marlin, WaitsAsLongAsTheMoveTakesAndAsItSaysBusy) {
  Script script({});
  const auto marlin = GreetedMarlin(script);
  script.Then({{"N3 M400*36\n", {{100, "ok\n"}}},
               Says("N4 M114*35\n", "X:0.00 Y:0.00 Z:12.50 E:0.00 Count X:0 Y:0 Z:5000\nok\n")});
  EXPECT_EQ(marlin->FinishMoves(100), 12.5);
  script.Then({{"N5 G28 Z*108\n",
                {{2, "echo:busy: processing\n"},
                 {4, "echo:busy: processing\n"},
                 {6, "busy: processing\n"},
                 {8, "ok\n"}}}});
  marlin->Home(1);
}

TEST(Marlin, AStrayOkDoesNotEndAMove) {
  Script script({});
  const auto marlin = GreetedMarlin(script);
  script.Then({{"N3 M400*36\n", {{0, "ok\n"}, {5, "ok\n"}}},
               {"N4 M114*35\n", {{5.1, "X:0 Y:0 Z:1.00 E:0\nok\n"}}}});
  const double start_s = script.NowS();
  marlin->FinishMoves(5);
  EXPECT_GT(script.NowS() - start_s, 5);
}

TEST(Marlin, TakesARequestForAnOldLineAsAReset) {
  Script script({});
  const auto marlin = GreetedMarlin(script);
  script.Then({Says("N3 M400*36\n",
                    "Error:Line Number is not Last Line Number+1, Last Line: 0\nResend: 1\nok\n")});
  EXPECT_TRUE(FailsWith([&] { marlin->Send("M400", 1); }, {"device: the controller has reset"}));
}

TEST(Klipper, FailsOnAnErrorThoughOkFollows) {
  Script script({Says("G90\n", "ok\n"),
                 Says("G1 Z5\n", "!! Must home axis first: 0.000 0.000 5.000 [0.000]\nok\n")});
  const auto klipper = ConnectKlipper(script.Connect());
  EXPECT_TRUE(FailsWith([&] { klipper->Send("G1 Z5", 1); }, {"Must home axis first"}));
}

TEST(GrblDriver, CountsCharactersAndResetsAfterAnErrorInAStream) {
  Script script({Says("\x18", "\r\nGrbl 1.1h ['$' for help]\r\n"),
                 Says("?", "<Idle|MPos:0.000,0.000,-7.000|FS:0,0|WCO:0.000,0.000,-10.000>\r\n"),
                 Says("$$\n", "$13=0\r\n$30=1000\r\n$32=1\r\nok\r\n"), Says("G4 P0.01\n", "ok\r\n"),
                 Says("?", "<Idle|MPos:0.000,0.000,-6.000|FS:0,0>\r\n")});
  Grbl grbl(script.Connect());
  EXPECT_EQ(grbl.Setting(30), 1000);
  EXPECT_EQ(grbl.FinishMoves(1), 4);

  // Two lines of 60 bytes fit in its 127, and the third waits for an answer.
  const std::string line(59, 'X');
  script.Then({{line + "\n", {{0.1, "ok\r\n"}}},
               {line + "\n", {{0.15, "error:22\r\n"}}},
               {line + "\n", {}},
               {"\x18", {}}});
  const double start_s = script.NowS();
  for (int i = 0; i < 3; ++i) {
    grbl.Stream(line, [] {});
    EXPECT_EQ(script.NowS() >= start_s + 0.1, i == 2);
  }
  EXPECT_TRUE(FailsWith([&] { grbl.Stream(line, [] {}); }, {"error:22"}));
}

TEST(Projectors, OptomaIsNotMisreadThroughItsUnaskedMessages) {
  Script script({Says("~00124 1\r", "OK1\r"), {"~0002 1\r", {{0, "INF"}, {0.1, "O1\rP\r"}}}});
  Projector projector(script.Connect(), {"optoma", "", 0, 0, 0});
  for (int i = 0; i < 4; ++i) script.Then({Says("~0002 0\r", "F\r")});
  EXPECT_TRUE(FailsWith([&] { projector.Switch(true); }, {"refuses", "~0002 0"}));
}

TEST(Projectors, ViewSonicsPacketsEndInTheirSum) {
  const ProjectorMake& make = FindProjectorMake("viewsonic-pjd");
  for (const std::string_view packet : {make.power_on, make.power_off, make.power_query,
                                        make.says_on, make.says_off, make.acknowledgement}) {
    uint8_t sum = 0;
    for (const char byte : packet.substr(1, packet.size() - 2)) sum += byte;
    EXPECT_EQ(sum, static_cast<uint8_t>(packet.back()));
    EXPECT_EQ(packet.size(), 6U + packet[3]);
  }
}

TEST(FieldMap, AFiveByFiveGridUndoesTheTwoMirrorPincushion) {
  Vat vat;
  Mechanics mechanics(vat);
  mechanics.Configure(VirtualMachine());
  const FieldMap field(VirtualMachine().galvo);
  EXPECT_GT(mechanics.PlateMm({1, 1})[0] - mechanics.PlateMm({1, 0})[0], 0.5);
  Random random(1);
  for (int i = 0; i < 500; ++i) {
    const Point2 wanted = {random.Between(-39, 39), random.Between(-39, 39)};
    const Point2 reached = mechanics.PlateMm(field.CommandFor(wanted).value());
    EXPECT_LT(std::hypot(reached[0] - wanted[0], reached[1] - wanted[1]), 0.004);
  }
  EXPECT_FALSE(field.CommandFor({0, 40.1}));
}

TEST(FieldMap, FollowsSwappedAndMirroredAxes) {
  Machine::Galvo galvo;
  galvo.grid_mm = {{{30, -20}, {30, 20}}, {{-30, -20}, {-30, 20}}};
  FieldMap::Check(galvo);
  const Point2 command = FieldMap(galvo).CommandFor({15, 5}).value();
  EXPECT_NEAR(command[0], 0.25, 1e-5);
  EXPECT_NEAR(command[1], -0.5, 1e-5);
}

TEST(MachineFile, SurvivesSavingAndNamesWhatIsWrong) {
  EXPECT_EQ(MachineText(ReadMachine(MachineText(VirtualMachine()))), MachineText(VirtualMachine()));
  const auto fails = [](const std::string& members, std::initializer_list<std::string> parts) {
    return FailsWith(
        [&] { ReadMachine(R"({"format": "vatplan-machine", "version": 1, )" + members + "}"); },
        parts);
  };
  EXPECT_TRUE(fails(R"("stage": {"travel": 3})", {"stage", "travel_mm"}));
  EXPECT_TRUE(fails(R"("stage": {"protocol": "smoothie"})", {"protocol", "marlin, grbl, klipper"}));
  EXPECT_TRUE(fails(R"("stage": {"travel_mm": -1})", {"travel_mm", "out of range"}));
  EXPECT_TRUE(fails(R"("stage": {"baud": "fast"})", {"baud", "without quotes"}));
  EXPECT_TRUE(fails(R"("light": {"on_gcode": "M106\nG28"})", {"on_gcode", "control characters"}));
  EXPECT_TRUE(fails(R"("light": {"off_gcode": "; M107"})", {"off_gcode", "one command"}));
  EXPECT_TRUE(fails(R"("light": {"switched_by": "projector"}, "projector": {"make": "acer"})",
                    {"acer", "no command"}));
  EXPECT_TRUE(fails(R"("galvo": {"grid_mm": [[[0, 0], [1, 0]], [[0, 1]]]})", {"grid_mm", "row 1"}));
  EXPECT_TRUE(
      fails(R"("galvo": {"grid_mm": [[[0, 0], [1, 0]], [[1, 1], [0, 1]]]})", {"folds over"}));
  EXPECT_TRUE(fails(R"("camera": {})", {"camera", "sensor"}));
}

TEST(VirtualVat, CuresToJacobssDepthWhereverThePlatformIs) {
  Settings settings = TestSettings();
  settings.printer.pixels = {60, 60};
  settings.process.method = "binary";
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {2, 2, 1})), settings);
  for (const double seconds : {1.0, 5.0, 20.0}) {
    Vat vat;
    vat.Fill(plan);

    vat.SetMask(Drawn(60, 60, [](int, int) { return 255; }));
    vat.AddMaskLight(seconds, 0.9);
    vat.Settle();
    const double depth_mm = std::max(0.0, 0.170 * std::log(4 * seconds / 5));
    // The vat reaches 4 pixels past the plan's masks, and samples a third of a layer.
    EXPECT_NEAR(vat.Read()->cured_mm3 / (2.4 * 2.4), depth_mm, 0.05 / 6);
  }
}

TEST(Camera, ReturnsItsCommandsOutputAndGivesWayToAStop) {
  SteadyClock clock;
  EXPECT_EQ(RunCaptureCommand({"printf", "%s", "$HOME; a picture"}, clock, {}), "$HOME; a picture");
  EXPECT_EQ(RunCaptureCommand({"head", "-c", "300000", "/dev/zero"}, clock, {}).size(), 300'000U);
  EXPECT_TRUE(FailsWith([&] { RunCaptureCommand({"false"}, clock, {}); }, {"false failed"}));
  EXPECT_TRUE(FailsWith([&] { RunCaptureCommand({"no-such-camera"}, clock, {}); },
                        {"cannot run no-such-camera"}));
  clock.RequestStop();
  EXPECT_THROW(RunCaptureCommand({"sleep", "1000"}, clock, {}), EmergencyStop);
}

}  // namespace
}  // namespace vatplan
