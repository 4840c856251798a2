#include "core/dose/block.h"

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

}  // namespace
}  // namespace vatplan
