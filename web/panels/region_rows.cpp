#include "web/panels/region_rows.h"

#include <fmt/core.h>

#include "core/masks/cure_through_method.h"
#include "web/panels/setting_row.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

// Returns whether to remove it.
bool DrawRegion(int number, DoseRegion& region) {
  const std::string name = fmt::format("region {}", number);
  ImGui::PushID(number);
  const bool remove = ImGui::SmallButton("Remove");
  MarkItem(name + "/remove");
  ImGui::PopID();
  ImGui::SameLine();
  Text(fmt::format("Region {}: {}", number, region.name));
  DrawNumbersRow(name + "/dose", "Dose", {&region.dose, 1}, "×",
                 "In multiples of the critical dose, from 1 up to what full light gives.");
  if (!region.mesh) {
    constexpr const char* kHelp = "A corner's X, Y and Z in the model's own coordinates.";
    DrawNumbersRow(name + "/from", "From", region.box.low, "mm", kHelp);
    DrawNumbersRow(name + "/to", "To", region.box.high, "mm", kHelp);
  }
  return remove;
}

}  // namespace

void DrawRegions(Session& session) {
  std::vector<DoseRegion>& regions = session.regions();
  const Settings& settings = session.settings();
  const bool followed = settings.process.method == "cure-through" && !settings.printer.laser();
  if (!session.model().mesh || (!followed && regions.empty())) return;
  Heading("Dose regions");
  Tooltip(
      "Parts of the model that get their own dose, for graded stiffness. Where they overlap, the "
      "last one counts.");
  for (size_t i = 0; i < regions.size(); ++i) {
    if (DrawRegion(static_cast<int>(i) + 1, regions[i]))
      regions.erase(regions.begin() + static_cast<ptrdiff_t>(i));
  }
  ImGui::BeginDisabled(regions.size() >= kMostDoseRegions);
  if (Button("Add a box", "It starts as the model's upper half.")) {
    Bounds box = BoundsOf(*session.model().mesh);
    box.low[2] = box.Centre(2);
    regions.push_back({"box", nullptr, box, 2});
  }
  ImGui::SameLine();
  if (Button("Add an STL", "A closed mesh in the model's own coordinates."))
    browser::ChooseFile(browser::Purpose::kRegion);
  ImGui::EndDisabled();
}

}  // namespace vatplan
