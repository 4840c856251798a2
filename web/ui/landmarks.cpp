#include "web/ui/landmarks.h"

#include <utility>

namespace vatplan {
namespace {

std::vector<Landmark> landmarks;

}  // namespace

void Mark(std::string name, const Rect& area, std::string text) {
  landmarks.push_back({std::move(name), area, std::move(text)});
}

void MarkItem(std::string name, std::string text) {
  const ImVec2 min = ImGui::GetItemRectMin();
  const ImVec2 max = ImGui::GetItemRectMax();
  Mark(std::move(name), {min.x, min.y, max.x, max.y}, std::move(text));
}

std::vector<Landmark> TakeLandmarks() { return std::exchange(landmarks, {}); }

}  // namespace vatplan
