#include "core/formats/job_file.h"

#include <map>

#include "core/base/error.h"
#include "core/formats/png.h"
#include "core/formats/run_coding.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

using Entries = std::map<std::string, std::string>;

std::string Written(const Plan& plan, const std::string& name, int threads = 2) {
  Execution execution(threads);
  std::string bytes;
  WriteJob(
      plan, JobFormatOf(name), 86'400 + 3'723, [&](std::string_view more) { bytes += more; },
      execution);
  return bytes;
}

Plan Read(const std::string& name, std::string_view bytes) {
  Execution execution(2);
  return ReadJob(name, bytes, execution);
}

Entries Unzipped(std::string_view bytes) {
  const ZipReader zip(bytes);
  Entries entries;
  for (const std::string& name : zip.names()) entries[name] = zip.Read(name, 1 << 24);
  return entries;
}

std::string Zipped(const Entries& entries) {
  std::string bytes;
  ZipWriter zip([&](std::string_view more) { bytes += more; });
  for (const auto& [name, content] : entries) zip.Add({name, content});
  zip.Finish();
  return bytes;
}

Plan SmallPlan() {
  Settings settings = TestSettings();
  settings.printer.pixels = {90, 60};
  settings.printer.pitch_um = {40, 50};
  settings.printer.orientation = "portrait";
  settings.printer.mirror_x = true;
  settings.resin.name = "Mine\nexpTime = 99";
  settings.placement = {0.3, {0, 0, 20}, {0.1, 0}};
  settings.process = {"dose", 50, 2.5, 1, 3, 10.5};
  return PlanOf(SampleModel("ladder"), settings);
}

TEST(Png, KeepsRunsOfEveryLengthAndGrey) {
  const GreyImage ramp = Drawn(800, 800, [](int x, int y) { return x <= y ? y % 256 : 0; });
  EXPECT_TRUE(ReadMaskPng(WriteMaskPng(ramp, 800, 800)).mask == ramp);
  Random random(11);
  for (int trial = 0; trial < 50; ++trial) {
    const int width = 1 + random.Below(600);
    const int height = 1 + random.Below(30);
    const GreyImage mask = RandomMask(width, height, random);
    const MaskImage read = ReadMaskPng(WriteMaskPng(mask, width, height));
    ASSERT_TRUE(read.mask == mask && read.width == width && read.height == height) << trial;
    ASSERT_TRUE(DecodeRuns(EncodeRuns(mask), width, height) == mask) << trial;
  }
}

TEST(PlanFile, KeepsEverythingAndIsTheSameOnAnyThreads) {
  Plan plan = SmallPlan();
  plan.settings.resin.name = "Grün \"B\"";
  plan.report->warnings = {"One", "Two"};
  const std::string bytes = Written(plan, "a.vatplan");
  const Plan read = Read("a.vatplan", bytes);
  EXPECT_TRUE(read.settings == plan.settings);
  EXPECT_TRUE(read.stack == plan.stack);
  EXPECT_TRUE(read.report == plan.report);
  EXPECT_EQ(read.model.name, plan.model.name);
  EXPECT_EQ(read.model.mesh->triangles, plan.model.mesh->triangles);
  EXPECT_TRUE(Written(read, "b.VATPLAN", 1) == bytes);
}

TEST(PlanFile, NamesWhatIsDamagedOrTooNew) {
  const std::string bytes = Written(SmallPlan(), "a.vatplan");
  const auto fails = [&](const std::function<void(Entries&)>& damage,
                         std::initializer_list<std::string> parts) {
    Entries entries = Unzipped(bytes);
    damage(entries);
    return FailsWith([&] { Read("a.vatplan", Zipped(entries)); }, parts);
  };
  const auto edit = [](const std::string& from, const std::string& to) {
    return [=](Entries& entries) {
      std::string& manifest = entries["manifest.json"];
      manifest.replace(manifest.find(from), from.size(), to);
    };
  };
  EXPECT_TRUE(FailsWith([&] { Read("a.vatplan", bytes.substr(0, bytes.size() / 2)); },
                        {"a.vatplan", "truncated"}));
  EXPECT_TRUE(fails([](Entries& e) { e.erase("layers/00003.runs"); }, {"00003.runs is missing"}));
  EXPECT_TRUE(fails([](Entries& e) { e.erase("model.stl"); }, {"model.stl is missing"}));
  EXPECT_TRUE(
      fails([](Entries& e) { e["layers/00002.runs"].pop_back(); }, {"00002.runs", "damaged"}));
  EXPECT_TRUE(fails(edit("\"version\": 1", "\"version\": 7"), {"manifest.json", "version 7"}));
  EXPECT_TRUE(fails(edit("\"layer_um\": 50", "\"layer_um\": -50"), {"process", "layer_um"}));
  EXPECT_TRUE(
      fails(edit("\"exposures_s\": [", "\"exposures_s\": [0,"), {"exposures_s", "layer 0"}));
}

TEST(PlanFile, DamagedRunsNeverLeaveThePanel) {
  Random random(12);
  int refused = 0;
  for (int trial = 0; trial < 500; ++trial) {
    std::string bytes = EncodeRuns(RandomMask(200, 20, random));
    bytes[random.Below(bytes.size())] = static_cast<char>(random.Below(256));
    try {
      const Box bounds = DecodeRuns(bytes, 200, 20).Bounds();
      ASSERT_EQ(Intersection(bounds, {0, 0, 200, 20}), bounds);
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 100);
}

TEST(Sl1, HoldsTheMasksPanelAndFade) {
  const Plan plan = SmallPlan();
  const std::string bytes = Written(plan, "a.sl1s");
  const Entries entries = Unzipped(bytes);
  for (const char* line :
       {"\nexpTime = 2.5\n", "\nexpTimeFirst = 10.5\n", "\nnumFade = 5\n", "\nnumFast = 30\n",
        "\nlayerHeight = 0.05\n", "\nprinterModel = SL1S\n", "\njobDir = part_\n",
        "= 1970-01-02 at 01:02:03 UTC\n", "\nmaterialName = Mine?expTime = 99\n"}) {
    EXPECT_NE(entries.at("config.ini").find(line), std::string::npos) << line;
  }
  EXPECT_EQ(ReadMaskPng(entries.at("part_00029.png")).width, 60);

  const Plan read = Read("a.sl1s", bytes);
  EXPECT_TRUE(read.stack == plan.stack);
  EXPECT_EQ(PanelOf(read.settings.printer), PanelOf(plan.settings.printer));
  EXPECT_TRUE(read.settings.printer.mirror_x && read.settings.printer.portrait());
}

TEST(Sl1, SaysWhenItCannotHoldTheBottomLayers) {
  Plan plan = SmallPlan();
  plan.settings.process.bottom_layers = 4;
  const JobFormat& format = JobFormatOf("a.sl1");
  EXPECT_NE(format.notes(plan).at(0).find("first 7 layers"), std::string::npos);
  EXPECT_EQ(FitProcess(format, plan.settings.process).size(), 1U);
  EXPECT_EQ(plan.settings.process.bottom_layers, 1);
  EXPECT_EQ(plan.settings.process.transition_layers, 6);
  EXPECT_TRUE(FitProcess(format, plan.settings.process).empty());
}

TEST(PngStack, IsOnlyNumberedPngsAndReadsInNumericOrder) {
  const Plan plan = SmallPlan();
  const Entries entries = Unzipped(Written(plan, "a.zip"));
  ASSERT_EQ(entries.size(), 30U);
  EXPECT_EQ(entries.begin()->first, "00000.png");
  Entries unpadded = {{"preview.png", "x"}};
  for (const auto& [name, png] : entries) {
    unpadded[fmt::format("slices/{}.png", std::stoi(name) + 1)] = png;
  }
  EXPECT_TRUE(Read("a.zip", Zipped(unpadded)).stack.masks == plan.stack.masks);

  unpadded["slices/9.png"] = WriteMaskPng({}, 5, 5);
  EXPECT_TRUE(FailsWith([&] { Read("a.zip", Zipped(unpadded)); }, {"slices/9.png is 5 x 5"}));
  unpadded.erase("slices/9.png");
  EXPECT_TRUE(FailsWith([&] { Read("a.zip", Zipped(unpadded)); }, {"missing", "slices/8.png"}));
}

TEST(JobFile, RefusesABlackJobAndPassesOnASinksFailure) {
  Plan plan = SmallPlan();
  Execution execution(1);
  EXPECT_TRUE(FailsWith(
      [&] {
        WriteJob(
            plan, JobFormatOf("a.zip"), 0, [](auto) { Fail("disk full"); }, execution);
      },
      {"disk full"}));
  EXPECT_TRUE(FailsWith([] { JobFormatOf("a.pwmx"); }, {"a.pwmx", ".vatplan, .sl1, .sl1s, .goo"}));
  plan.stack.masks.assign(plan.stack.masks.size(), {});
  EXPECT_TRUE(FailsWith([&] { Written(plan, "a.sl1"); }, {"every layer is black"}));
}

}  // namespace
}  // namespace vatplan
