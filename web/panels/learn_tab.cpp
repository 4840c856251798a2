#include "web/panels/learn_tab.h"

#include "core/base/lookup.h"
#include "web/panels/error_banner.h"
#include "web/platform/window.h"
#include "web/ui/landmarks.h"
#include "web/ui/plot.h"
#include "web/ui/widgets.h"
#include "web/views/legend.h"

namespace vatplan {
namespace {

void DrawSlider(const LessonSlider& slider, double& value) {
  const std::string label(slider.label);
  const std::string text = fmt::format("{:g} {}", value, slider.unit);
  Text(label, colour::kMuted);
  ImGui::SameLine();
  RightText(text, colour::kText, Font::kStrong);
  int step = static_cast<int>(std::lround((value - slider.least) / slider.step));
  ImGui::SetNextItemWidth(ImGui::GetContentRegionAvail().x);
  if (ImGui::SliderInt(("##" + label).c_str(), &step, 0,
                       static_cast<int>(std::lround((slider.most - slider.least) / slider.step)),
                       "", ImGuiSliderFlags_NoInput)) {
    value = slider.least + step * slider.step;
  }
  MarkItem("slider/" + label, text);
}

// The largest part of the area with this width over height, in its middle.
Rect Fitted(const Rect& area, double aspect) {
  const auto width = static_cast<float>(std::min<double>(area.width(), area.height() * aspect));
  const auto height = static_cast<float>(width / aspect);
  const ImVec2 corner = {std::round(area.centre().x - width / 2),
                         std::round(area.centre().y - height / 2)};
  return {corner.x, corner.y, corner.x + std::round(width), corner.y + std::round(height)};
}

void DrawLessonPlot(const Rect& area, const LessonFigure& figure) {
  const auto& [x, y] = figure.axes;
  // The plot's own margins are not part of the frame that must be to scale.
  const ImVec2 margins = Plot::Margins();
  Rect whole = Fitted({area.x0, area.y0, area.x1 - margins.x, area.y1 - margins.y},
                      figure.to_scale ? std::abs((x.to - x.from) / (y.to - y.from)) : 1.5);
  whole.x1 += margins.x;
  whole.y1 += margins.y;
  Plot plot(whole, figure.title, {x.label, x.from, x.to}, {y.label, y.from, y.to});
  for (size_t i = 0; i < figure.series.size(); ++i) {
    const LessonFigure::Series& series = figure.series[i];
    const ImU32 shade = i == 0 ? colour::kAccent : colour::kWarning;
    if (series.kind == LessonFigure::Series::kLine) plot.Line(series.points, shade);
    if (series.kind == LessonFigure::Series::kSegments) plot.Segments(series.points, shade);
    if (series.kind == LessonFigure::Series::kDots)
      plot.Dots(series.points, shade, series.points.size() > 100 ? 1.5f : 5);
  }
  for (size_t i = 0; i < figure.series.size(); ++i) {
    if (!figure.series[i].points.empty())
      plot.Key(figure.series[i].name, i == 0 ? colour::kAccent : colour::kWarning);
  }
}

}  // namespace

void LearnTab::Follow() {
  const std::pair wanted(screen_.lesson, screen_.lesson_inputs[screen_.lesson]);
  if (task_.busy() || wanted == started_) return;
  started_ = wanted;
  task_.Start([this, request = wanted](Execution& execution) -> BackgroundTask::Completion {
    const double start_s = NowS();
    const auto outcome = std::make_shared<const LessonOutcome>(
        Lessons()[request.first].run(request.second, execution));
    return [this, lesson = request.first, outcome, taken_s = NowS() - start_s] {
      shown_lesson_ = lesson;
      outcome_ = outcome;
      answer_ms_ = 1000 * taken_s;
      for (size_t i = 0; i < outcome->figures.size(); ++i)
        textures_.at(i).Upload(outcome->figures[i].picture);
    };
  });
}

void LearnTab::DrawGuide(const Rect& area) {
  const Lesson& lesson = Lessons()[screen_.lesson];
  LessonInput& input = screen_.lesson_inputs[screen_.lesson];
  BeginPanel("lesson", area, colour::kPanel);
  Text(fmt::format("{}. {}", screen_.lesson + 1, lesson.title), colour::kText, Font::kStrong);
  Paragraph(lesson.text);
  ImGui::Dummy({0, Px(6)});
  for (size_t i = 0; i < lesson.sliders.size(); ++i) DrawSlider(lesson.sliders[i], input.values[i]);
  ImGui::Dummy({0, Px(6)});
  const bool current = shown_lesson_ == screen_.lesson;
  for (size_t i = 0; current && i < outcome_->facts.size(); ++i)
    Fact(outcome_->facts[i][0], outcome_->facts[i][1]);
  Heading("Challenge");
  Paragraph(lesson.challenge);
  const bool passed = current && outcome_->passed;
  ImGui::AlignTextToFramePadding();
  Text(passed ? "Solved" : "Not yet", passed ? colour::kGood : colour::kWarning, Font::kStrong);
  MarkItem("challenge", passed ? "Solved" : "Not yet");
  ImGui::SameLine(area.width() - Px(110));
  if (Button("Start again", "", {Px(96), 0})) input = lesson.Start();
  ImGui::End();
}

void LearnTab::DrawPicture(Rect area, size_t index) {
  const LessonFigure& figure = outcome_->figures[index];
  area.CutTop(Px(22));
  const Rect place = Fitted(area.Inset(Px(10)), 1.0 * figure.picture.width / figure.picture.height);
  if (place.empty()) return;
  DrawText({place.x0, place.y0 - Px(6)}, {0, 1}, figure.title, colour::kText, Font::kStrong);
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddImage(textures_[index].id(), place.min(), place.max());
  list.AddRect(place.min(), place.max(), colour::kLine);
  Mark(fmt::format("picture/{}", index), place, figure.title);
  LessonInput& input = screen_.lesson_inputs[screen_.lesson];
  if (index != 0 || input.painting.pixels.empty()) return;
  ImGui::SetCursorScreenPos(place.min());
  ImGui::InvisibleButton("painting", place.size());
  const ImVec2 mouse = ImGui::GetIO().MousePos;
  if (ImGui::IsItemActive() && ImGui::IsMouseHoveringRect(place.min(), place.max())) {
    const auto cell = [](float share, int count) {
      return std::min(count - 1, static_cast<int>(share * static_cast<float>(count)));
    };
    input.painting.at(cell((mouse.x - place.x0) / place.width(), input.painting.width),
                      cell((mouse.y - place.y0) / place.height(), input.painting.height)) =
        static_cast<uint8_t>(input.values[0]);
  }
}

void LearnTab::DrawFigures(Rect area) {
  BeginPanel("figures", area, colour::kCanvas, ImGuiWindowFlags_NoScrollbar);
  Segments("lesson", NamesOf(Lessons()), screen_.lesson);
  area.CutTop(Px(44));
  if (shown_lesson_ == screen_.lesson) {
    if (Lessons()[shown_lesson_].shows_cure) DrawLegend(area.CutBottom(Px(36)), Shading::kCure);
    const std::vector<LessonFigure>& figures = outcome_->figures;
    // Upright pictures stand side by side, and wide ones one above the other.
    const bool upright = figures[0].picture.height > figures[0].picture.width;
    const int columns = figures.size() > 2 || upright ? 2 : 1;
    const int rows = (static_cast<int>(figures.size()) + columns - 1) / columns;
    const ImVec2 cell = {std::floor(area.width() / static_cast<float>(columns)),
                         std::floor(area.height() / static_cast<float>(rows))};
    Rect row;
    for (size_t i = 0; i < figures.size(); ++i) {
      if (i % columns == 0) row = area.CutTop(cell.y);
      const Rect own = row.CutLeft(cell.x);
      figures[i].picture.pixels.empty() ? DrawLessonPlot(own, figures[i]) : DrawPicture(own, i);
    }
    Mark("answer ms", {}, fmt::format("{:.0f}", answer_ms_));
  }
  ImGui::End();
}

void LearnTab::Draw(Rect area) {
  DrawGuide(area.CutLeft(Px(360)));
  DrawErrorBanner(area, session_);
  DrawFigures(area);
  Follow();
}

}  // namespace vatplan
