#include "web/panels/check_rows.h"

#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

void DrawFindings(Session& session, const Findings& findings) {
  for (size_t index = 0; index < findings.counts.size(); ++index) {
    const auto kind = static_cast<Finding::Kind>(index);
    if (findings.counts[kind] == 0) continue;
    const std::string name = fmt::format("check/{}", Finding::kKeys[kind]);
    const std::string title = CountText(kind, findings.counts[kind]);
    ImGui::PushStyleColor(ImGuiCol_Text, colour::kWarning);
    const bool open =
        ImGui::TreeNodeEx(name.c_str(), ImGuiTreeNodeFlags_SpanAvailWidth, "%s", title.c_str());
    ImGui::PopStyleColor();
    MarkItem(name, title);
    Tooltip(AdviceOn(kind));
    if (!open) continue;
    // Opening the list goes to its first entry.
    bool go = ImGui::IsItemToggledOpen();
    int number = 0;
    for (const Finding& finding : findings.listed) {
      if (finding.kind != kind) continue;
      ImGui::PushID(++number);
      if (ImGui::Selectable(PlaceText(finding).c_str()) || std::exchange(go, false))
        session.Show(finding);
      ImGui::PopID();
      MarkItem(fmt::format("{}/{}", name, number), PlaceText(finding));
    }
    ImGui::TreePop();
  }
}

}  // namespace

void DrawChecks(Session& session) {
  const Comparison& result = *session.result();
  const Findings& own = result.report(Comparison::kChosen).findings;
  Heading("Checks");
  Tooltip(
      "Islands, empty layers, trapped resin, suction cups, and features that vanish, close, "
      "delaminate or depend on the resin's memory.");
  if (own.listed.empty()) {
    ImGui::SameLine();
    RightText("nothing found", colour::kMuted);
    MarkItem("checks", "nothing found");
  }
  DrawFindings(session, own);
}

}  // namespace vatplan
