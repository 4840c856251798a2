#include "core/geometry/subtract.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

std::vector<Finding> Found(const Mesh& mesh, Finding::Kind kind, std::string method = "coverage",
                           std::string process = "layered") {
  Settings settings = TestSettings();
  settings.printer.process = std::move(process);
  settings.process.method = std::move(method);
  settings.process.pattern = "aces";
  std::vector<Finding> found = PlanOf(ModelOf(mesh), settings).report.value().findings.listed;
  std::erase_if(found, [&](const Finding& finding) { return finding.kind != kind; });
  return found;
}

Mesh Block() { return BoxMesh({0, 0, 0}, {3, 3, 2}); }

TEST(Checks, FindNothingInSoundParts) {
  for (const Mesh& mesh :
       {Block(), Shells({BoxMesh({1, 1, 0}, {2, 2, 1}), BoxMesh({0, 0, 1}, {3, 3, 1.5})})}) {
    for (const char* method : {"coverage", "dose"}) {
      Settings settings = TestSettings();
      settings.process.method = method;
      EXPECT_EQ(PlanOf(ModelOf(mesh), settings).report.value().findings, Findings()) << method;
    }
  }
}

TEST(Checks, FindIslandsAndEmptyLayers) {
  const Mesh hanging =
      Shells({Block(), BoxMesh({4, 0, 1}, {5, 1, 2}), BoxMesh({0, 0, 2}, {5, 1, 2.5})});
  for (const char* process : {"layered", "laser"}) {
    const std::vector<Finding> islands = Found(hanging, Finding::kIsland, "coverage", process);
    ASSERT_EQ(islands.size(), 1);
    EXPECT_EQ(islands[0].layer, 20);
    EXPECT_EQ(islands[0].pixel[0], TestSettings().printer.pixels[0] / 2 + 40);
  }
  const std::vector<Finding> empty =
      Found(Shells({Block(), BoxMesh({0, 0, 2.5}, {1, 1, 3})}), Finding::kEmptyLayers);
  ASSERT_EQ(empty.size(), 1);
  EXPECT_EQ(PlaceText(empty[0]), "layers 40 to 49");
}

TEST(Checks, TellTrappedResinFromCupsAndVentedHollows) {
  const Mesh sealed = Subtract(Block(), BoxMesh({0.5, 0.5, 0.5}, {2.5, 2.5, 1.5}));
  const std::vector<Finding> trapped = Found(sealed, Finding::kTrappedResin);
  ASSERT_EQ(trapped.size(), 1);
  EXPECT_EQ(PlaceText(trapped[0]), "layers 10 to 29, 4.0 mm³");
  EXPECT_TRUE(Found(sealed, Finding::kSuctionCup).empty());

  // A vent helps only from its own layer on.
  const auto vented = [&](double z) {
    return Subtract(sealed, BoxMesh({2, 1, z}, {4, 1.5, z + 0.2}));
  };
  EXPECT_TRUE(Found(vented(1.2), Finding::kTrappedResin).empty());
  const std::vector<Finding> cups = Found(vented(1.2), Finding::kSuctionCup);
  ASSERT_EQ(cups.size(), 1);
  EXPECT_EQ(PlaceText(cups[0]), "layers 10 to 23, 2.8 mm³");
  EXPECT_TRUE(Found(vented(0.5), Finding::kSuctionCup).empty());

  const Mesh on_platform = Subtract(Block(), BoxMesh({0.5, 0.5, -1}, {2.5, 2.5, 1.5}));
  EXPECT_EQ(Found(on_platform, Finding::kSuctionCup).size(), 1);
  EXPECT_TRUE(Found(on_platform, Finding::kTrappedResin).empty());
}

TEST(Checks, NameTheChannelThatClosesUntilItIsCorrected) {
  const Mesh narrow = Subtract(Block(), BoxMesh({1, -1, 0.5}, {2, 4, 0.7}));
  for (const char* process : {"layered", "laser"}) {
    const std::vector<Finding> closed = Found(narrow, Finding::kCloses, "coverage", process);
    ASSERT_EQ(closed.size(), 1) << process;
    EXPECT_EQ(closed[0].layer, 10);
  }
  EXPECT_TRUE(Found(narrow, Finding::kCloses, "dose").empty());
  EXPECT_TRUE(
      Found(Subtract(Block(), BoxMesh({1, -1, 0.5}, {2, 4, 1.3})), Finding::kCloses).empty());
}

TEST(Checks, NameAFinThatVanishes) {
  const std::vector<Finding> lost =
      Found(Shells({Block(), BoxMesh({3, 1.522, 0}, {4, 1.528, 1})}), Finding::kVanishes);
  ASSERT_EQ(lost.size(), 1);
  EXPECT_EQ(lost[0].first_layer, 0);
  EXPECT_EQ(lost[0].last_layer, 19);
}

}  // namespace
}  // namespace vatplan
