#include "web/panels/part_page.h"

#include <fmt/core.h>

#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"
#include "web/views/model_view.h"

namespace vatplan {

std::string PartPage::Problem(PartReading::Kind kind) {
  if (picked_mm_.size() != (kind == PartReading::kDistance ? 2 : 1))
    return "Pick one face for this.";
  try {
    designed_mm_ = DesignedMm(*state_.printed(), {kind, {picked_mm_.front(), picked_mm_.back()}});
  } catch (const Error& error) {
    std::string text = error.what();
    text[0] = static_cast<char>(std::toupper(text[0]));
    return text;
  }
  return "";
}

void PartPage::Pick(const Vec3& point_mm) {
  if (picked_mm_.size() == 2) picked_mm_.clear();
  picked_mm_.push_back(point_mm);
  for (size_t kind = 0; kind < problems_.size(); ++kind)
    problems_[kind] = Problem(static_cast<PartReading::Kind>(kind));
}

void PartPage::Add(PartReading::Kind kind, double measured_mm) {
  state_.AddPartReading(
      {kind,
       {picked_mm_.front(), kind == PartReading::kDistance ? picked_mm_.back() : Vec3()},
       measured_mm});
  picked_mm_.clear();
  typed_.clear();
}

void PartPage::DrawRows() {
  const std::shared_ptr<const Plan> printed = state_.printed();
  if (picked_on_.lock() != printed) picked_mm_.clear();
  picked_on_ = printed;
  Heading("1  Open its plan");
  if (printed) Fact("Printed from", Printable(printed->model.name, 24));
  if (Button("Open a plan",
             "The .vatplan that the part was printed from. The last job that you exported counts "
             "too."))
    browser::ChooseFile();
  if (!printed) return;

  Heading("2  Read");
  if (picked_mm_.empty()) Paragraph("Click a face of the model.", colour::kMuted);
  if (picked_mm_.size() == 1) {
    Paragraph("Click the opposite face to give a size. Or say what became of this hole or pin:",
              colour::kMuted);
    static constexpr std::array kLabels = {"", "Closed", "Still open", "Missing", "Present"};
    for (int kind = PartReading::kClosed; kind <= PartReading::kPresent && !picked_mm_.empty();
         ++kind) {
      if (kind > PartReading::kClosed) ImGui::SameLine();
      ImGui::BeginDisabled(!problems_[kind].empty());
      if (Button(kLabels[kind], problems_[kind])) Add(static_cast<PartReading::Kind>(kind), 0);
      ImGui::EndDisabled();
    }
  } else if (picked_mm_.size() == 2 && !problems_[PartReading::kDistance].empty()) {
    Paragraph(problems_[PartReading::kDistance], colour::kWarning);
    MarkItem("pick problem", problems_[PartReading::kDistance]);
  } else if (picked_mm_.size() == 2) {
    Fact("Designed", fmt::format("{:.3f} mm", designed_mm_));
    BeginRow("Measured");
    typed_ = TextField("measured", typed_).value_or(typed_);
    EndRow("mm", "What the calipers show between the two faces.");
    ImGui::BeginDisabled(!(TypedNumber(typed_) > 0 && TypedNumber(typed_) < 1e4));
    if (Button("Add the reading")) Add(PartReading::kDistance, TypedNumber(typed_));
    ImGui::EndDisabled();
  }
  const std::vector<PartReading> readings = state_.part_readings();
  for (int i = 0; i < static_cast<int>(readings.size()); ++i) {
    const PartReading& reading = readings[i];
    ImGui::PushID(i);
    if (ImGui::SmallButton("×")) state_.RemovePartReading(i);
    MarkItem(fmt::format("remove reading {}", i + 1));
    ImGui::PopID();
    ImGui::SameLine();
    Fact(fmt::format("Reading {}", i + 1),
         reading.kind == PartReading::kDistance
             ? fmt::format("{:g} mm", reading.measured_mm)
             : std::string(PartReading::kKindNames[reading.kind]));
  }
  if (!readings.empty() &&
      Button("Save the table", "The command line takes it: vatplan calibrate part."))
    browser::Download("readings.csv", PartReadingsCsv(readings));
}

void PartPage::DrawModel(const Rect& area) {
  if (!state_.printed()) {
    DrawText(area.centre(), {0.5f, 0.5f}, "Open the saved plan of a part that you printed.",
             colour::kMuted);
    return;
  }
  if (!renderer_) renderer_ = std::make_unique<SceneRenderer>();
  view_.layer = -1000;
  DrawModelView(area, session_, view_, *renderer_);
  const ImGuiIO& io = ImGui::GetIO();
  const bool clicked = ImGui::IsItemHovered() && ImGui::IsMouseReleased(ImGuiMouseButton_Left) &&
                       io.MouseDragMaxDistanceSqr[ImGuiMouseButton_Left] < Px(4) * Px(4);
  if (const auto point = clicked ? renderer_->ModelPointAt({io.MousePos.x - area.centre().x,
                                                            area.centre().y - io.MousePos.y})
                                 : std::nullopt)
    Pick(*point);

  const auto mark = [&](std::span<const Vec3> points, const std::string& text, ImU32 background) {
    std::vector<ImVec2> dots;
    for (const Vec3& point : points) {
      const Point2 at = renderer_->DotOf(point);
      dots.emplace_back(area.centre().x + static_cast<float>(at[0]),
                        area.centre().y - static_cast<float>(at[1]));
    }
    if (dots.size() == 2) ImGui::GetWindowDrawList()->AddLine(dots[0], dots[1], background, Px(2));
    for (const ImVec2& dot : dots)
      DrawText(dot, {0.5f, 0.5f}, text, colour::kOnAction, Font::kStrong, background);
  };
  for (int number = 0; const PartReading& reading : state_.part_readings()) {
    mark(std::span(reading.points_mm).first(reading.kind == PartReading::kDistance ? 2 : 1),
         std::to_string(++number), colour::kAction);
  }
  mark(picked_mm_, "+", colour::kStop);
}

}  // namespace vatplan
