#include "web/views/cut_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"
#include "web/views/legend.h"
#include "web/views/path_overlay.h"
#include "web/views/read_out.h"

namespace vatplan {
namespace {

using Place = std::array<double, 2>;

constexpr float kTitleHeight = 30;
// Larger panes are sampled more coarsely than the screen, to stay quick.
constexpr double kMostSamples = 1.2e6;

// Between places in the cut and dots of one pane.
struct Projection {
  Rect pane;
  const PlaneCamera& camera;

  ImVec2 Dot(const Place& place) const {
    // Far enough off the pane to be unseen, near enough for floats.
    const auto offset = [&](int i) {
      return static_cast<float>(
          std::clamp((place[i] - camera.centre_um[i]) / camera.um_per_dot, -1e6, 1e6));
    };
    return {pane.centre().x + offset(0), pane.centre().y + offset(1)};
  }
  Place At(ImVec2 dot) const {
    return {camera.centre_um[0] + (dot.x - pane.centre().x) * camera.um_per_dot,
            camera.centre_um[1] + (dot.y - pane.centre().y) * camera.um_per_dot};
  }
};

// The design's least and greatest place.
std::array<Place, 2> Extent(const Cut& cut) {
  const Bounds& bounds = cut.comparison->design.bounds();
  const Place cell_um = cut.CellUm();
  const int across = cut.upright ? 1 - cut.axis : 0;
  return {
      {{bounds.low[across] * cell_um[0],
        cut.upright ? -std::max(bounds.high[2], cut.comparison->chosen().layer_count() * cell_um[1])
                    : bounds.low[1] * cell_um[1]},
       {bounds.high[across] * cell_um[0], cut.upright ? 0 : bounds.high[1] * cell_um[1]}}};
}

double FittingUmPerDot(const Cut& cut, const Rect& pane) {
  constexpr double kMargin = 1.12;
  const auto [low, high] = Extent(cut);
  const Place cell_um = cut.CellUm();
  return kMargin * std::max((high[0] - low[0] + 2 * cell_um[0]) / pane.width(),
                            (high[1] - low[1] + 2 * cell_um[1]) / pane.height());
}

void Pick(const Cut& cut, const Place& place, ViewState& state) {
  const std::array<int, 2> cell = cut.CellAt(place);
  if (cut.upright) {
    state.picked_px[1 - cut.axis] = cell[0];
    state.layer = cell[1];
  } else {
    state.picked_px = cell;
  }
}

// For the pane that is the last item.
void Steer(const Cut& cut, const Rect& pane, ViewState& state) {
  const ImGuiIO& io = ImGui::GetIO();
  PlaneCamera& camera = state.camera();
  const Projection projection = {pane, camera};
  const auto shift = [&](double x_um, double y_um) {
    const auto [low, high] = Extent(cut);
    camera.centre_um = {std::clamp(camera.centre_um[0] + x_um, low[0] - 1e3, high[0] + 1e3),
                        std::clamp(camera.centre_um[1] + y_um, low[1] - 1e3, high[1] + 1e3)};
    camera.fits_part = false;
  };
  if (ImGui::IsItemActive() && ImGui::IsMouseDragging(ImGuiMouseButton_Left)) {
    shift(-io.MouseDelta.x * camera.um_per_dot, -io.MouseDelta.y * camera.um_per_dot);
  }
  if (!ImGui::IsItemHovered()) return;
  const Place pointed = projection.At(io.MousePos);
  if (io.MouseWheel != 0) {
    const double widest = 4 * FittingUmPerDot(cut, pane);
    camera.um_per_dot = std::clamp(camera.um_per_dot * std::pow(0.8, io.MouseWheel),
                                   std::min(widest, cut.CellUm()[0] / Px(120)), widest);
    const Place moved = projection.At(io.MousePos);
    shift(pointed[0] - moved[0], pointed[1] - moved[1]);
  }
  if (ImGui::IsMouseDoubleClicked(ImGuiMouseButton_Left)) camera.fits_part = true;
  if (ImGui::IsItemDeactivated() && io.MouseDragMaxDistanceSqr[0] < Px(4) * Px(4)) {
    Pick(cut, pointed, state);
  }
}

// The outlines of pixels and layers, or of their parts, once they are large enough to tell apart.
void DrawCells(const Cut& cut, int parts, const Projection& projection) {
  constexpr ImU32 kCellLine = IM_COL32(128, 128, 128, 60);
  const Place cell_um = {cut.CellUm()[0] / parts, cut.CellUm()[1] / parts};
  if (std::min(cell_um[0], cell_um[1]) / projection.camera.um_per_dot < Px(10)) return;
  const Rect& pane = projection.pane;
  const Place first = projection.At(pane.min());
  const Place last = projection.At(pane.max());
  ImDrawList& list = *ImGui::GetWindowDrawList();
  for (int i = 0; i < 2; ++i) {
    for (int line = static_cast<int>(std::ceil(first[i] / cell_um[i])); line * cell_um[i] < last[i];
         ++line) {
      const ImVec2 dot = projection.Dot({line * cell_um[0], line * cell_um[1]});
      const float at = std::round(i == 0 ? dot.x : dot.y);
      if (i == 0) list.AddRectFilled({at, pane.y0}, {at + 1, pane.y1}, kCellLine);
      if (i == 1) list.AddRectFilled({pane.x0, at}, {pane.x1, at + 1}, kCellLine);
    }
  }
}

// A dashed line where the plot runs, and a ring at the picked point.
void DrawPick(const Cut& cut, const ViewState& state, const Projection& projection) {
  const Rect& pane = projection.pane;
  const ImVec2 dot = projection.Dot(PickedUm(cut, state));
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const float dash = std::max(1.0f, Px(4));
  const int dashes = static_cast<int>((cut.upright ? pane.height() : pane.width()) / (2 * dash));
  for (int i = 0; i <= dashes; ++i) {
    const float along = 2 * dash * static_cast<float>(i);
    const ImVec2 from =
        cut.upright ? ImVec2(dot.x, pane.y0 + along) : ImVec2(pane.x0 + along, dot.y);
    const ImVec2 to = cut.upright ? ImVec2(from.x, from.y + dash) : ImVec2(from.x + dash, from.y);
    list.AddLine(from, to, colour::kOnPicture, Px(1));
  }
  list.AddCircle(dot, Px(4), colour::kOnPicture, 0, Px(1.5f));
}

void DrawPane(const Cut& cut, int side, const Projection& projection, const ViewState& state,
              const CutSampler& sampler) {
  const Rect& pane = projection.pane;
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.PushClipRect(pane.min(), pane.max(), true);
  // Until the new picture arrives, the old one stands where its samples belong.
  const CutRequest& shown = sampler.shown();
  if (shown.cut.IsParallelTo(cut) && shown.sides[side]) {
    const auto& [across, down] = shown.samples_um;
    list.AddImage(sampler.texture(side).id(), projection.Dot({across.start, down.start}),
                  projection.Dot({across.Centre(across.count) - across.step / 2,
                                  down.Centre(down.count) - down.step / 2}));
  }
  if (state.view != View::kPaths) DrawCells(cut, 1, projection);
  if (state.view == View::kPaths) {
    DrawPath(*cut.comparison->plans[side], state, pane,
             [&](const Place& place) { return projection.Dot(place); });
  } else if (state.view == View::kBlend) {
    DrawCells(cut, cut.comparison->chosen().settings.process.subpixels, projection);
  } else {
    DrawPick(cut, state, projection);
  }
  DrawScaleBar(pane, projection.camera.um_per_dot);
  list.PopClipRect();
}

// Subpixels show only from close up, so this starts on the outline near the picked pixel.
PlaneCamera CloseUp(const Cut& cut, const ViewState& state) {
  const Place picked = {state.picked_px[0] + 0.5, state.picked_px[1] + 0.5};
  Place nearest = picked;
  double distance = HUGE_VAL;
  const std::vector<Section> sections = cut.comparison->design.Slice(cut.index, std::array{0.5});
  for (const Edge& edge : sections[0]) {
    const double own = std::hypot(edge.x0 - picked[0], edge.y0 - picked[1]);
    if (own < distance) nearest = {edge.x0, edge.y0};
    distance = std::min(distance, own);
  }
  const Place cell_um = cut.CellUm();
  const int subpixels = cut.comparison->chosen().settings.process.subpixels;
  return {{nearest[0] * cell_um[0], nearest[1] * cell_um[1]},
          std::min(cell_um[0], cell_um[1]) / Px(11.0f * static_cast<float>(std::max(3, subpixels))),
          false};
}

// The dose falls within each layer, which samples about a layer apart would turn into false bands.
// Those are moved to the middles of layers.
SampleAxis AlignedToLayers(const SampleAxis& axis, double layer_um) {
  if (axis.step < layer_um / 3) return axis;
  const double step = layer_um * std::max(1.0, std::floor(axis.step / layer_um));
  return {(std::floor(axis.start / layer_um) + 0.5) * layer_um - step / 2, step,
          static_cast<int>(axis.count * axis.step / step) + 3};
}

void DrawTitle(const Rect& area, const Comparison& comparison, int side) {
  const ImVec2 start = {area.x0 + Px(12), area.centre().y};
  ImGui::GetWindowDrawList()->PushClipRect(area.min(), area.max(), true);
  const ImVec2 size =
      DrawText(start, {0, 0.5f}, comparison.Title(side), SideColour(side), Font::kStrong);
  const std::optional<Report>& report = comparison.plans[side]->report;
  DrawText({start.x + size.x + Px(10), start.y}, {0, 0.5f},
           !report ? "preview"
                   : (report->uncertainty ? RangeText(report->Error())
                                          : ErrorText(*report, report->score.nominal)) +
                         " µm predicted error",
           report ? colour::kMuted : colour::kWarning);
  ImGui::GetWindowDrawList()->PopClipRect();
}

}  // namespace

std::array<double, 2> PickedUm(const Cut& cut, const ViewState& state) {
  const Place cell_um = cut.CellUm();
  if (cut.upright) {
    return {(state.picked_px[1 - cut.axis] + 0.5) * cell_um[0], -(state.layer + 0.5) * cell_um[1]};
  }
  return {(state.picked_px[0] + 0.5) * cell_um[0], (state.picked_px[1] + 0.5) * cell_um[1]};
}

std::string ErrorText(const Report& report, const CureError& error) {
  return report.stride > 1 ? fmt::format("~{:.0f}", error.mean_surface_error_um)
                           : fmt::format("{:.1f}", error.mean_surface_error_um);
}

ImU32 SideColour(int side) { return side == Comparison::kPlain ? colour::kText : colour::kAccent; }

void DrawCutView(const Rect& area, const std::shared_ptr<const Comparison>& comparison,
                 ViewState& state, CutSampler& sampler) {
  const int axis = state.section_axis;
  CutRequest request;
  request.cut = state.upright() ? Cut{comparison, true, axis, state.picked_px[axis]}
                                : Cut{comparison, false, 0, state.layer};
  request.shading = state.shading();
  request.strength = state.ShownStrength();
  request.under_paths = state.view == View::kPaths;
  request.blend = state.view == View::kBlend;
  if (state.view == View::kColumn)
    request.column = {state.picked_px[0], state.picked_px[1], state.layer};
  request.sides = {comparison->has_two_plans() && state.sides != Sides::kChosen,
                   !comparison->has_two_plans() || state.sides != Sides::kPlain};
  const Cut& cut = request.cut;
  const bool both = request.sides[0] && request.sides[1];
  const float gap = Px(1);
  const float width = both ? std::floor((area.width() - gap) / 2) : area.width();
  const Rect first_pane = {area.x0, area.y0 + Px(kTitleHeight), area.x0 + width, area.y1};
  if (first_pane.empty()) return;

  PlaneCamera& camera = state.camera();
  if (camera.fits_part && request.blend) camera = CloseUp(cut, state);
  if (camera.fits_part) {
    const auto [low, high] = Extent(cut);
    camera = {{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}, FittingUmPerDot(cut, first_pane)};
  }
  Rect rest = area;
  for (int side = 0; side < 2; ++side) {
    if (!request.sides[side]) continue;
    Rect pane = rest.CutLeft(width);
    const Rect divider = rest.CutLeft(gap);
    ImGui::GetWindowDrawList()->AddRectFilled(divider.min(), divider.max(), colour::kLine);
    DrawTitle(pane.CutTop(Px(kTitleHeight)), *comparison, side);
    ImGui::SetCursorScreenPos(pane.min());
    const std::string name = side == Comparison::kPlain ? "pane/plain" : "pane/chosen";
    ImGui::InvisibleButton(name.c_str(), pane.size());
    Steer(cut, pane, state);
    const Projection projection = {pane, camera};
    if (ImGui::IsItemHovered() && !ImGui::IsItemActive()) {
      DrawReadOut(sampler, projection.At(ImGui::GetIO().MousePos));
    }
    DrawPane(cut, side, projection, state, sampler);
    Mark(name, pane);
  }

  const double stride =
      std::max(1.0, std::sqrt(first_pane.width() * first_pane.height() / kMostSamples));
  const Place corner = Projection{first_pane, camera}.At(first_pane.min());
  for (int i = 0; i < 2; ++i) {
    const double dots = i == 0 ? first_pane.width() : first_pane.height();
    request.samples_um[i] = {corner[i], camera.um_per_dot * stride,
                             static_cast<int>(std::ceil(dots / stride))};
  }
  if (cut.upright && request.shading == Shading::kDose) {
    request.samples_um[1] = AlignedToLayers(request.samples_um[1], cut.CellUm()[1]);
  }
  sampler.Request(request);
  const bool preview = !comparison->chosen().report;
  Mark("shown", area,
       sampler.Shows(request) ? fmt::format("{} {}", preview ? "preview" : "result", cut.index)
                              : "");
}

}  // namespace vatplan
