#pragma once

#include <span>
#include <string>

#include "bridge/devices/rig.h"

namespace vatplan {

// Light for focusing, checking and measuring.
struct TestPattern {
  static constexpr double kLongestS = 120;

  std::string name = "checker";
  double seconds = 5;
  // A mask's grey, or the laser's power, from 0 to 255.
  int level = 255;
  // Of a patch, in pixels from the mask's top left corner.
  int x_px = 0;
  int y_px = 0;
  int size_px = 100;
};

// Throws Error for an unknown name.
bool IsLaserPattern(const TestPattern& pattern);
GreyImage PatternMask(const TestPattern& pattern, const std::array<int, 2>& size_px);
// Draws it again and again for its time.
void DrawLaserPattern(const TestPattern& pattern, const Machine::Galvo& galvo, Laser& laser,
                      Clock& clock, const Watch& watch);

}  // namespace vatplan
