#pragma once

#include <string>
#include <vector>

#include "web/ui/rect.h"

// A canvas has no elements for tests and other tools to find, so each frame lists where its
// controls are, and what they say.

namespace vatplan {

struct Landmark {
  std::string name;
  Rect area;
  std::string text;
};

void Mark(std::string name, const Rect& area, std::string text = "");
// Marks the last ImGui item.
void MarkItem(std::string name, std::string text = "");

// Returns this frame's landmarks, and forgets them.
std::vector<Landmark> TakeLandmarks();

}  // namespace vatplan
