#include "web/state/comparison.h"

#include "core/dose/probe.h"
#include "core/masks/method.h"
#include "core/plan/pipeline.h"

namespace vatplan {
namespace {

constexpr std::string_view kPlainMethod = "coverage";
constexpr std::string_view kPlainPattern = "aces";

bool IsPlain(const Settings& settings) {
  return settings.printer.laser() ? settings.process.pattern == kPlainPattern
                                  : settings.process.method == kPlainMethod;
}

std::array<int, 2> FindTellingPixel(const Plan& plan, const Solid& design) {
  const Box footprint = design.Footprint();
  const int row = (footprint.y0 + footprint.y1) / 2;
  const Image<PointState> points = ProbeUpright(
      plan, design, 1, row + 0.5, {static_cast<double>(footprint.x0), 1, footprint.width()},
      {0, plan.settings.process.layer_um, plan.layer_count()});
  // Overcure beside a wall tells less than overcure between two parts of the design.
  std::vector<int> scores(points.width);
  for (int x = 0; x < points.width; ++x) {
    int overcured = 0;
    int designed = 0;
    for (int y = 0; y < points.height; ++y) {
      overcured += points.at(x, y).verdict() == Verdict::kOvercured ? 1 : 0;
      designed += points.at(x, y).designed ? 1 : 0;
    }
    scores[x] = std::min(overcured, designed);
  }
  constexpr int kReachPx = 2;
  int best_x = points.width / 2;
  int best_score = 0;
  for (int x = kReachPx; x + kReachPx < points.width; ++x) {
    const int score = *std::min_element(&scores[x - kReachPx], &scores[x + kReachPx] + 1);
    if (score > best_score) best_x = x;
    best_score = std::max(best_score, score);
  }
  return {footprint.x0 + best_x, row};
}

}  // namespace

std::string Comparison::Title(int side) const {
  const Settings& settings = plans[side]->settings;
  if (settings.printer.laser()) return settings.process.pattern;
  if (IsPlain(settings) && plans[side]->model.masks) return "As sliced";
  return IsPlain(settings) ? "Plain" : settings.process.method == "binary" ? "Binary" : "Corrected";
}

std::shared_ptr<const Comparison> PlanAndCompare(const Model& model, const Settings& settings,
                                                 Execution& execution) {
  const double cost =
      FindMaskMethod(settings.printer.laser() ? kPlainMethod : settings.process.method).PlanCost();
  const double plain_cost = IsPlain(settings) ? 0 : FindMaskMethod(kPlainMethod).PlanCost();
  execution.BeginPart(cost / (cost + plain_cost));
  Plan plan = MakePlan(model, settings, execution);
  execution.BeginPart(plain_cost / (cost + plain_cost));
  return CompareWithPlain(std::move(plan), execution);
}

std::shared_ptr<const Comparison> PreviewComparison(const Model& model, const Settings& settings,
                                                    int layer, const Comparison& earlier,
                                                    Execution& execution) {
  const auto shape = [](const Settings& own) {
    const Printer& printer = own.printer;
    return std::tie(own.placement, own.process.layer_um, printer.pixels, printer.pitch_um,
                    printer.orientation, printer.mirror_x, printer.mirror_y, printer.library,
                    printer.process, own.resin.shrinkage_percent);
  };
  Solid design = shape(settings) == shape(earlier.chosen().settings) ? earlier.design
                                                                     : PlaceModel(model, settings);
  Settings plain_settings = settings;
  plain_settings.process.method = kPlainMethod;
  const auto chosen =
      std::make_shared<const Plan>(PreviewPlan(model, settings, design, layer, execution));
  const auto plain = IsPlain(settings) ? chosen
                                       : std::make_shared<const Plan>(PreviewPlan(
                                             model, plain_settings, design, layer, execution));
  return std::make_shared<const Comparison>(
      Comparison{{plain, chosen}, CureModelOf(settings), std::move(design), earlier.telling_px});
}

std::shared_ptr<const Comparison> CompareWithPlain(Plan plan, Execution& execution) {
  if (!plan.report) plan.report = Simulate(plan, execution);
  const auto chosen = std::make_shared<const Plan>(std::move(plan));
  std::shared_ptr<const Plan> plain = chosen;
  if (!IsPlain(chosen->settings)) {
    plain = std::make_shared<const Plan>(MakePlainPlan(chosen->model, chosen->settings, execution));
  }
  const CureModel cure_model = CureModelOf(chosen->settings);
  Solid design = PlaceModel(chosen->model, chosen->settings);
  const std::array<int, 2> telling_px = FindTellingPixel(*plain, design);
  // That takes another plan, and a slower one.
  constexpr double kMostSurfacePx = 1e5;
  const Panel& panel = cure_model.panel;
  std::optional<double> known_exactly_um;
  if (plain != chosen && !IsExact(chosen->settings) &&
      design.surface_area_mm2() * 1e6 / (panel.pitch_x_um * panel.pitch_y_um) < kMostSurfacePx) {
    execution.BeginPart(0);
    const Settings known = ExactAt(chosen->settings, Strength::kTypical);
    known_exactly_um =
        MakeAnyPlan(chosen->model, known, execution).report.value().Error().typical_um;
  }
  return std::make_shared<const Comparison>(
      Comparison{{plain, chosen}, cure_model, std::move(design), telling_px, known_exactly_um});
}

}  // namespace vatplan
