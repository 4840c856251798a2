#include "bridge/jobs/test_pattern.h"

#include <algorithm>
#include <cmath>

#include "core/base/lookup.h"

namespace vatplan {
namespace {

using SizePx = std::array<int, 2>;

struct PatternKind {
  std::string_view name;
  // Null for a laser's.
  bool (*lit)(const TestPattern&, const SizePx&, int x, int y);
};

// The panel's outermost pixels, and a letter F, which shows any mirroring.
bool InFrame(const TestPattern& /*pattern*/, const SizePx& size, int x, int y) {
  if (x == 0 || y == 0 || x == size[0] - 1 || y == size[1] - 1) return true;
  const double cell = std::min(size[0], size[1]) / 10.0;
  const double column = std::floor((x - size[0] / 2.0) / cell + 1.5);
  const double row = std::floor((y - size[1] / 2.0) / cell + 2.5);
  return column >= 0 && row >= 0 && row < 5 && column < (row == 0 ? 3 : row == 2 ? 2 : 1);
}

constexpr std::array<PatternKind, 6> kPatternKinds = {{
    {"white", [](const TestPattern&, const SizePx&, int, int) { return true; }},
    {"checker", [](const TestPattern& p, const SizePx&, int x,
                   int y) { return (x / p.size_px + y / p.size_px) % 2 == 0; }},
    {"frame", InFrame},
    {"patch",
     [](const TestPattern& p, const SizePx&, int x, int y) {
       return Box{p.x_px, p.y_px, p.x_px + p.size_px, p.y_px + p.size_px}.Contains(x, y);
     }},
    {"laser-square", nullptr},
    {"laser-grid", nullptr},
}};

const PatternKind& KindOf(const TestPattern& pattern) {
  return FindByName<PatternKind>(kPatternKinds, pattern.name, "pattern");
}

}  // namespace

bool IsLaserPattern(const TestPattern& pattern) { return KindOf(pattern).lit == nullptr; }

GreyImage PatternMask(const TestPattern& pattern, const SizePx& size_px) {
  const PatternKind& kind = KindOf(pattern);
  GreyImage mask;
  const bool patch = pattern.name == "patch";
  const int end_row = patch ? std::min(size_px[1], pattern.y_px + pattern.size_px) : size_px[1];
  for (int y = patch ? pattern.y_px : 0; y < end_row; ++y) {
    mask.BeginRow(y);
    for (int x = 0; x < size_px[0]; ++x)
      mask.SetFrom(x, kind.lit(pattern, size_px, x, y) ? pattern.level : 0);
    mask.SetFrom(size_px[0], 0);
  }
  return mask;
}

void DrawLaserPattern(const TestPattern& pattern, const Machine::Galvo& galvo, Laser& laser,
                      Clock& clock, const Watch& watch) {
  constexpr int kGridLines = 5;
  const double speed_mm_s = std::min(500.0, galvo.max_speed_mm_s);
  const double power = pattern.level / 255.0;
  const double end_s = clock.NowS() + pattern.seconds;
  do {
    if (pattern.name == "laser-square") {
      // Half as wide as the field, and corrected.
      const auto half = static_cast<float>(galvo.field_mm / 4);
      const auto side_s = static_cast<float>(2 * half / speed_mm_s);
      laser.Draw({{-half, -half, side_s, 0},
                  {half, -half, side_s, 1},
                  {half, half, side_s, 1},
                  {-half, half, side_s, 1},
                  {-half, -half, side_s, 1}},
                 power * galvo.laser_mw, 0, watch);
      continue;
    }
    for (int line = 0; line < kGridLines; ++line) {
      const double command = 2.0 * line / (kGridLines - 1) - 1;
      laser.DrawCommands({{-1, command}, {1, command}}, speed_mm_s, power, watch);
      laser.DrawCommands({{command, -1}, {command, 1}}, speed_mm_s, power, watch);
    }
    // A diagonal marks the first point, and a shorter one the end of the first row.
    laser.DrawCommands({{-1, -1}, {-0.5, -0.5}}, speed_mm_s, power, watch);
    laser.DrawCommands({{1, -1}, {0.8, -0.8}}, speed_mm_s, power, watch);
  } while (clock.NowS() < end_s);
}

}  // namespace vatplan
