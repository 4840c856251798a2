#include <atomic>

#include "core/base/error.h"
#include "core/base/execution.h"
#include "core/base/row_sum.h"
#include "core/base/text.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

TEST(RunImage, MergesEqualNeighboursAndReadsZeroOutside) {
  GreyImage image;
  image.BeginRow(3);
  image.SetSpan(2, 5, 9);
  image.SetSpan(5, 8, 9);
  image.SetSpan(8, 8, 4);
  image.BeginRow(7);
  image.SetSpan(0, 1, 200);
  EXPECT_EQ(image.run_count(), 4U);
  EXPECT_EQ(image.Bounds(), (Box{0, 3, 8, 8}));
  EXPECT_EQ(image.At(7, 3), 9);
  for (const auto& [x, y] : {std::pair(8, 3), {1, 3}, {-1, 7}, {2, 5}, {2, -1}, {0, 8}}) {
    EXPECT_EQ(image.At(x, y), 0) << x << ", " << y;
  }
}

TEST(RunImage, DiffersWhenTheSameRunsLieInOtherRows) {
  const auto dot_in_row = [](int row) {
    return Drawn(4, 4, [=](int x, int y) { return x == 1 && y == row; });
  };
  EXPECT_TRUE(dot_in_row(1) == dot_in_row(1));
  EXPECT_FALSE(dot_in_row(1) == dot_in_row(2));
}

TEST(RowSum, StepsTogetherEqualStepsOneByOne) {
  Random random(5);
  RowSum<int> together(200);
  RowSum<int> singly(200);
  const auto drained = [](RowSum<int>& sum) {
    std::vector<std::array<int, 2>> changes;
    sum.Drain([&](int x, int value) { changes.push_back({x, value}); });
    return changes;
  };
  for (int count = 1; count <= 64; ++count) {
    std::vector<int> weights(count);
    for (int& weight : weights) weight = static_cast<int>(random.Between(1, 9));
    for (const int x : {0, 63, 64, 128 - count, 201 - count}) {
      together.AddSteps(x, weights, -3);
      for (int i = 0; i < count; ++i) singly.AddStep(x + i, -3 * weights[i]);
      ASSERT_EQ(drained(together), drained(singly)) << count << " from " << x;
    }
  }
}

TEST(RowSum, MatchesADenseSumAndResets) {
  Random random(1);
  RowSum<int> sum(150);
  for (int trial = 0; trial < 50; ++trial) {
    const std::array rows = {RandomMask(150, 1, random), RandomMask(150, 1, random)};
    sum.AddRow(rows[0].row(0), [](int grey) { return grey; });
    sum.AddRow(rows[1].row(0), [](int grey) { return -3 * grey; });
    std::vector<int> drained(151);
    sum.Drain([&](int x, int value) { std::fill(drained.begin() + x, drained.end(), value); });
    for (int x = 0; x <= 150; ++x) ASSERT_EQ(drained[x], rows[0].At(x, 0) - 3 * rows[1].At(x, 0));
  }
}

TEST(Execution, VisitsEachIndexOnceAndAddsUpProgress) {
  Execution execution(3);
  execution.BeginPart(0.5);
  execution.BeginStage("first", 0.4);
  std::vector<std::atomic<int>> visits(500);
  execution.ParallelFor(500, 1,
                        [&](int index, int worker) { visits[index] += worker < 3 ? 1 : 2; });
  for (const auto& count : visits) ASSERT_EQ(count, 1);
  EXPECT_NEAR(execution.progress().fraction, 0.2, 1e-9);
  execution.BeginStage("second", 0.6);
  execution.Advance(0.5);
  EXPECT_NEAR(execution.progress().fraction, 0.35, 1e-9);
  EXPECT_STREQ(execution.progress().stage, "second");
}

TEST(Execution, RethrowsTheFirstFailureFromAnyThread) {
  Execution execution(3);
  const auto fail_late = [](int index, int /*worker*/) {
    if (index >= 40) Fail("index {}.", index);
  };
  EXPECT_TRUE(FailsWith([&] { execution.ParallelFor(100, 1, fail_late); }, {"index 40."}));
}

TEST(Execution, StopsWhenCancelled) {
  Execution execution(1);
  int visits = 0;
  const auto cancel_at_five = [&](int /*index*/, int /*worker*/) {
    if (++visits == 5) execution.Cancel();
  };
  EXPECT_THROW(execution.ParallelFor(100, 1, cancel_at_five), Cancelled);
  EXPECT_EQ(visits, 5);
}

TEST(Text, DecodesMarksAndUtf16) {
  using std::string_literals::operator""s;
  EXPECT_EQ(DecodeText("\xEF\xBB\xBFµm"), "µm");
  EXPECT_EQ(DecodeText("\xFF\xFE\xB5\0m\0\xAC\x20\x3D\xD8\0\xDE"s), "µm€😀");
  EXPECT_EQ(DecodeText("\xFE\xFF\0\xB5\0m"s), "µm");
  EXPECT_EQ(DecodeText("{\0}\0"s), "{}");
}

TEST(Text, KeepsUsersTextOnOneHarmlessLine) {
  EXPECT_EQ(Printable("Bär €\n\x1B[2J\xFF"), "Bär €??[2J?");
  EXPECT_EQ(Printable("abcdef", 3), "abc...");
}

TEST(Text, ParsesWholeNumbersOnly) {
  EXPECT_EQ(ParseNumber("+1.5e2"), 150);
  for (const char* text : {"", "1.5mm", "1,5", "--1"}) EXPECT_FALSE(ParseNumber(text)) << text;
}

TEST(Text, SplitsFileNamesAndFormatsDurations) {
  EXPECT_EQ(FileStem("a.b/Part.v2.STL"), "Part.v2");
  EXPECT_EQ(FileEnding("a.b/Part.STL"), "stl");
  EXPECT_EQ(FileEnding("a.b/Part"), "");
  EXPECT_EQ(FormatDuration(59.6), "1 min 00 s");
  EXPECT_EQ(FormatDuration(7190), "2 h 00 min");
}

}  // namespace
}  // namespace vatplan
