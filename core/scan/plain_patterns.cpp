#include "core/scan/plain_patterns.h"

#include <algorithm>
#include <numbers>

#include "core/scan/skeleton.h"

namespace vatplan {
namespace {

// The contour stands for a strip one hatch wide, and the fill starts where that ends.
std::vector<ScanPass> ContourAndFill(
    const ScanProblem& problem, int layer,
    const std::function<void(const Polygons& area, const Fill&, ScanPass&)>& add_fill) {
  const Fill fill = {problem.hatch_um / 1000, problem.MjPerMm2(layer)};
  const Polygons contour = Inset(problem.OutlineOf(layer), problem.beam_offset_um / 1000);
  std::vector<ScanPass> passes(1);
  AddContours(contour, fill, passes[0]);
  add_fill(Inset(contour, fill.hatch_mm / 2), fill, passes[0]);
  return passes;
}

// A lone line's peak exposure is its energy over this.
double LineWidthMm(const ScanModel& model) {
  return std::sqrt(2 * std::numbers::pi) / 1000 /
         ((1 - model.halo_share) / model.sigma_um + model.halo_share / model.halo_sigma_um);
}

std::vector<ScanPass> Woven(const ScanProblem& problem, int layer, bool star) {
  const ScanModel model(problem.printer, problem.resin, problem.layer_um);
  const double critical = problem.resin.CriticalMjCm2() / 100;
  const double hatch_mm = problem.hatch_um / 1000;
  const Polygons contour = Inset(problem.OutlineOf(layer), problem.beam_offset_um / 1000);
  const Fill lines = {LineWidthMm(model),
                      critical * WeaveLineDose(model.cure, problem.MjPerMm2(layer) / critical)};
  std::vector<ScanPass> passes(3);
  AddContours(contour, lines, passes[0]);
  for (int pass = 1; pass <= 2; ++pass) {
    // STAR-WEAVE starts from another side in each layer, and shifts every other by half a hatch.
    Point2 way = pass == 1 ? Point2{1, 0} : Point2{0, 1};
    for (int turn = 0; star && turn < layer % 4; ++turn) way = Left(way);
    const Section seen = SeenAlong(EdgesOf(contour), way);
    const auto [low, high] = ExtentOf(seen);
    const double first = std::floor(low[1] / hatch_mm) - (star && layer % 2 == 1 ? 0.5 : 0);
    const SampleAxis across = {first * hatch_mm, hatch_mm,
                               static_cast<int>(high[1] / hatch_mm - first) + 1};
    Serpentine rows(way, passes[pass]);
    for (LineSpan span : SpansInside(seen, across)) {
      // A retracted line holds on to the contour at one end only.
      const double retracted_mm = star ? std::min(hatch_mm, (span.end - span.begin) / 2) : 0;
      span.line % 2 == 0 ? span.end -= retracted_mm : span.begin += retracted_mm;
      const double at = across.Centre(span.line);
      rows.Add(span.line, EvenLine({rows.PlaceOf(span.begin, at), rows.PlaceOf(span.end, at)},
                                   lines.InkFor(lines.hatch_mm)));
    }
  }
  return passes;
}

}  // namespace

std::vector<ScanPass> OutlineLines(const ScanProblem& problem, int layer) {
  std::vector<ScanPass> passes(1);
  AddContours(
      Inset(problem.OutlineOf(layer), problem.beam_offset_um / 1000),
      {LineWidthMm({problem.printer, problem.resin, problem.layer_um}), problem.MjPerMm2(layer)},
      passes[0]);
  return passes;
}

std::vector<ScanPass> HatchLines(const ScanProblem& problem, int layer) {
  return ContourAndFill(
      problem, layer, [&](const Polygons& area, const Fill& fill, ScanPass& pass) {
        AddHatch(EdgesOf(area), layer % 2 == 0 ? Point2{1, 0} : Point2{0, 1}, fill, pass);
      });
}

std::vector<ScanPass> AcesLines(const ScanProblem& problem, int layer) {
  return ContourAndFill(problem, layer, [](const Polygons& area, const Fill& fill, ScanPass& pass) {
    AddHatch(EdgesOf(area), LongestEdgeWay(area), fill, pass);
  });
}

std::vector<ScanPass> ChessLines(const ScanProblem& problem, int layer) {
  return ContourAndFill(problem, layer,
                        [&](const Polygons& area, const Fill& fill, ScanPass& pass) {
                          AddChess(EdgesOf(area), problem.cell_mm, layer % 2, fill, pass);
                        });
}

std::vector<ScanPass> SkeletonLines(const ScanProblem& problem, int layer) {
  return ContourAndFill(problem, layer,
                        [&](const Polygons& area, const Fill& fill, ScanPass& pass) {
                          AddSkeleton(area, problem.cell_mm, layer % 2, fill, pass);
                        });
}

std::vector<ScanPass> WeaveLines(const ScanProblem& problem, int layer) {
  return Woven(problem, layer, false);
}

std::vector<ScanPass> StarWeaveLines(const ScanProblem& problem, int layer) {
  return Woven(problem, layer, true);
}

double WeaveLineDose(const CureModel& model, double dose) {
  return std::max(dose / 2, model.DoseToCure(0.5));
}

}  // namespace vatplan
