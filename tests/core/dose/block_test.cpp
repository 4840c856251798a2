#include "core/dose/block.h"

#include "core/dose/block_spans.h"
#include "core/masks/block_rules.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

TEST(BitPlane, DilatesEachBitIntoItsClippedBox) {
  Random random(8);
  const Box frame = {0, 0, kBlockPx, kBlockPx};
  for (int round = 0; round < 200; ++round) {
    const int across = random.Below(20);
    const int down = random.Below(20);
    BitPlane bits = {};
    BitPlane expected = {};
    for (int dot = 0; dot < 4; ++dot) {
      const int x = random.Below(kBlockPx);
      const int y = random.Below(kBlockPx);
      bits[y] |= BitRow{1} << x;
      const Box around = {x - across, y - down, x + across + 1, y + down + 1};
      const BitPlane box = BoxBits(Intersection(around, frame), frame);
      for (int row = 0; row < kBlockPx; ++row) expected[row] |= box[row];
    }
    EXPECT_TRUE(Dilated(bits, across, down) == expected) << across << " by " << down;
  }
}

GreyImage RandomBlotches(Random& random, int width, int height) {
  Image<uint8_t> image(width, height);
  for (int blotch = 0; blotch < 60; ++blotch) {
    const int most = blotch < 6 ? 400 : 12;
    const int x = random.Below(width);
    const int y = random.Below(height);
    const int right = std::min(width, x + 1 + random.Below(most));
    const int bottom = std::min(height, y + 1 + random.Below(most));
    const auto grey = static_cast<uint8_t>(blotch % 3 == 0 ? 255 : random.Below(256));
    for (int row = y; row < bottom; ++row)
      std::fill(&image.at(x, row), &image.at(x, row) + (right - x), grey);
  }
  return RunsOf(image);
}

TEST(BlockSpans, GiveEachBlockWhatASearchOfItsFrameFinds) {
  Random random(3);
  for (int round = 0; round < 30; ++round) {
    const GreyImage image = RandomBlotches(random, 500, 300);
    const BlockGrid grid({random.Below(50), random.Below(50), 450, 280}, random.Below(40));
    const BlockSpans<uint8_t> cut(grid, image);
    for (int block = 0; block < grid.count(); ++block) {
      EXPECT_EQ(std::vector(cut[block].begin(), cut[block].end()),
                SpansWithin(image, grid.Frame(block)));
    }
  }
}

TEST(BlockSpans, ASolidsInteriorTakesNextToNoRoom) {
  GreyImage solid;
  for (int y = 0; y < 1000; ++y) {
    solid.BeginRow(y);
    solid.SetSpan(0, 10000, 255);
  }
  EXPECT_LT(BlockSpans<uint8_t>(BlockGrid(solid.Bounds(), 4), solid).span_count(), 4U * 1000);
}

TEST(SamplePlane, GivesBackEveryPixelWhateverItHeldBefore) {
  Random random(4);
  const auto plane = std::make_unique<SamplePlane>();
  const Box frame = {20, 10, 20 + kBlockPx, 10 + kBlockPx};
  for (int round = 0; round < 20; ++round) {
    const GreyImage image = RandomBlotches(random, 160, 160);
    std::vector<FrameSpan<uint32_t>> spans;
    for (const auto span : SpansWithin(image, frame))
      spans.push_back({span.y, span.begin, span.end, span.value});
    const DesignBits bits = BitsOf(spans, 255, 16);
    plane->Read(spans, 255, bits);
    int wrong = 0;
    for (int column = 0; column < kBlockColumns; ++column) {
      std::array<uint32_t, kBlockPx * kSegmentPx> values;
      plane->CopyStrip({column, 0, kBlockPx}, values.data(), kSegmentPx);
      for (int i = 0; i < kBlockPx * kSegmentPx; ++i) {
        const int x = column * kSegmentPx + i % kSegmentPx;
        const uint32_t expected = image.At(frame.x0 + x, frame.y0 + i / kSegmentPx);
        wrong += values[i] != expected ||
                 (bits.centre_inside[i / kSegmentPx] >> x & 1) != (expected >> 4 & 1);
      }
    }
    EXPECT_EQ(wrong, 0);
  }
}

TEST(JoinParts, PutsAnImageTogetherFromItsCores) {
  Random random(5);
  for (int round = 0; round < 20; ++round) {
    const GreyImage image = RandomBlotches(random, 400, 300);
    const BlockGrid grid({0, 0, 400, 300}, random.Below(30));
    std::vector<int> blocks;
    std::vector<std::vector<GreyImage>> parts;
    for (int block = 0; block < grid.count(); ++block) {
      const Box frame = grid.Frame(block);
      BlockGreys greys;
      for (const auto span : SpansWithin(image, frame))
        std::fill(greys.At(span.begin, span.y), greys.At(span.end, span.y), span.value);
      blocks.push_back(block);
      parts.push_back({greys.Runs(frame, grid.Core(block))});
    }
    EXPECT_EQ(JoinParts(grid, blocks, parts, 0), image);
  }
}

}  // namespace
}  // namespace vatplan
