#include "core/scan/features.h"

#include <algorithm>
#include <numbers>

#include "core/geometry/coverage_raster.h"
#include "core/geometry/outline.h"
#include "core/scan/corner_solver.h"
#include "core/scan/dose_targets.h"
#include "core/scan/hatching.h"

namespace vatplan {
namespace {

// One thread's solutions.
struct FeatureSolvers {
  explicit FeatureSolvers(const BeamShape& beam) : edges(beam), corners(beam, edges) {}

  EdgeSolver edges;
  CornerSolver corners;
};

struct Corner {
  Point2 at;
  // Unit vectors along its two edges, in the outline's direction.
  Point2 before;
  Point2 after;
  double angle;  // the inner one
};

// Where a line crosses the border steeply, it is best ended there at full power.
void SharpenEnds(std::span<int> shares) noexcept {
  constexpr size_t kLongestRamp = 2;
  for (size_t begin = 0, end = 0; begin < shares.size(); begin = end + 1) {
    int sum = 0;
    for (end = begin; end < shares.size() && shares[end] % 255 != 0; ++end) sum += shares[end];
    const bool falls = begin > 0 && shares[begin - 1] > 0;
    if (end - begin > kLongestRamp || falls == (end < shares.size() && shares[end] > 0)) continue;
    for (size_t i = 0; i < end - begin; ++i, sum -= 255)
      shares[falls ? begin + i : end - 1 - i] = std::clamp(sum, 0, 255);
  }
}

class FeatureLayer {
 public:
  FeatureLayer(const ScanProblem& problem, const ScanModel& model, const DoseTargets& targets,
               int layer, FeatureSolvers& solvers)
      : problem_(problem),
        targets_(targets),
        layer_(layer),
        solvers_(solvers),
        sigma_mm_(model.sigma_um / 1000),
        threshold_(static_cast<float>(model.cure.DoseToCure(0.5))),
        bonding_dose_(static_cast<float>(problem.bonding_mj_cm2 / problem.resin.CriticalMjCm2())),
        outline_(problem.OutlineOf(layer)),
        walls_(EdgesOf(outline_), kSolidThickness * sigma_mm_) {
    FindCorners();
  }

  std::vector<ScanPass> Lines() {
    std::vector<ScanPass> passes(1);
    for (int ring = 0; ring < kRings; ++ring) {
      std::vector<ScanLine> lines;
      for (const Polyline& line : Inset(outline_, kRingDepths[ring] * sigma_mm_))
        AddRing(ring, line, lines);
      for (ScanLine& line : lines) passes[0].push_back({std::move(line)});
    }
    AddMiddle(Inset(outline_, kMiddleDepth * sigma_mm_), passes[0]);
    return passes;
  }

 private:
  // Energy comes in steps of this many critical doses, so that like pieces join.
  static constexpr double kDoseStep = 0.03;
  // Covers those steps, and the rounding of a wall's thickness.
  static constexpr float kBondingMargin = 1.08f;

  // `dose` over a strip of this width.
  Ink InkOf(double dose, double width_mm, ScanFeature feature) const noexcept {
    const double rounded = kDoseStep * std::floor(dose / kDoseStep + 0.5);
    if (rounded <= 0) return {};
    return {static_cast<float>(rounded * width_mm * problem_.resin.CriticalMjCm2() / 100), feature};
  }

  // Between edges too short for a corner's solution, a bend counts as a curve.
  void FindCorners() {
    constexpr double kLeastTurn = 0.45;
    for (const Polyline& line : outline_) {
      for (size_t i = 1; i < line.size(); ++i) {
        const Point2 before = line[i] - line[i - 1];
        const Point2 after = line[i + 1 < line.size() ? i + 1 : 1] - line[i];
        if (std::min(Length(before), Length(after)) > 2 * CornerSolver::kReach * sigma_mm_ &&
            std::abs(AngleBetween(before, after)) > kLeastTurn) {
          corners_.push_back(
              {line[i], Unit(before), Unit(after), std::numbers::pi - AngleBetween(before, after)});
        }
      }
    }
    std::sort(corners_.begin(), corners_.end(),
              [](const Corner& a, const Corner& b) { return a.at < b.at; });
  }

  // The corner that this place on a ring belongs to, and how far it is from the ring's start there.
  const Corner* CornerAt(int ring, const Point2& at, const Point2& way,
                         double& along) const noexcept {
    constexpr double kTolerance = 0.15;
    const double reach_mm = (CornerSolver::kFarthest + CornerSolver::kReach) * sigma_mm_;
    auto corner = std::partition_point(corners_.begin(), corners_.end(), [&](const Corner& own) {
      return own.at[0] < at[0] - reach_mm;
    });
    for (; corner != corners_.end() && corner->at[0] < at[0] + reach_mm; ++corner) {
      const Point2 offset = 1 / sigma_mm_ * (at - corner->at);
      if (std::abs(Cross(way, offset) - kRingDepths[ring]) > kTolerance ||
          std::abs(offset[1]) * sigma_mm_ > reach_mm)
        continue;
      const bool after = Dot(way, corner->after) > 0.9999;
      if (!after && Dot(way, corner->before) < 0.9999) {
        along = -CornerSolver::kReach;
        if (Length(offset) < kRingDepths[ring] + kTolerance) return &*corner;
        continue;
      }
      along = (after ? 1 : -1) * Dot(way, offset) - CornerSolver::RingStart(corner->angle, ring);
      if (along > 0 && along < CornerSolver::kReach) return &*corner;
    }
    return nullptr;
  }

  EdgeShape ShapeAt(int ring, const Point2& at, const Point2& inwards,
                    double curvature) const noexcept {
    EdgeShape shape;
    shape.thickness = kRingDepths[ring] + walls_.Cast(at, inwards) / sigma_mm_;
    shape.curvature = curvature / std::max(0.1, 1 + curvature * kRingDepths[ring]);
    // From the inside out, because the columns nearest to the outline may lie beyond it.
    DoseTargets::Target target = targets_.Deep(layer_);
    for (int cell = EdgeShape::kCells - 1; cell >= 0; --cell) {
      const double depth = std::min(EdgeShape::DepthOf(cell), shape.thickness / 2);
      target = targets_.At(layer_, at + (depth - kRingDepths[ring]) * sigma_mm_ * inwards)
                   .value_or(target);
      shape.wanted[cell] = target.own;
    }
    // If every layer keeps to its share of the threshold, a wall ends on its outline.
    shape.most_on_outline = target.own * threshold_ / std::max(target.total, 1e-6f);
    // A layer that is held back over a face beneath bonds through the light of later ones.
    const float brightest = *std::max_element(shape.wanted.begin(), shape.wanted.end());
    if (brightest >= bonding_dose_) shape.least_peak = kBondingMargin * bonding_dose_;
    return shape;
  }

  Ink RingInk(int ring, const Point2& at, const Point2& way, double length, double curvature) {
    constexpr double kStripSigmas = 2;
    const EdgeShape shape = ShapeAt(ring, at, Left(way), curvature);
    const float wanted = shape.wanted[0];
    const bool even = wanted > 0 && std::abs(shape.wanted.back() / wanted - 1) < 0.1 &&
                      std::abs(shape.wanted[2] / wanted - 1) < 0.1;
    double along = 0;
    // A corner's solution is for a solid, and would starve the end of a thin wall.
    const bool thin = bonding_dose_ > 0 && shape.thickness < kSolidThickness / 2;
    const Corner* corner = even && !thin ? CornerAt(ring, at, way, along) : nullptr;
    const double energy =
        corner ? wanted * solvers_.corners.Solve(corner->angle, shape.most_on_outline / wanted,
                                                 ring, along - length / 2, along + length / 2)
               : solvers_.edges.Solve(shape)[ring];
    return InkOf(energy / kStripSigmas, kStripSigmas * sigma_mm_,
                 corner ? ScanFeature::kCorner : ScanFeature::kEdge);
  }

  void AddRing(int ring, const Polyline& line, std::vector<ScanLine>& lines) {
    constexpr double kLongestPiece = 3;
    constexpr double kLongestChord = 4;
    const size_t count = line.size() - 1;
    const auto edge = [&](size_t i) noexcept { return line[i % count + 1] - line[i % count]; };
    LineBuilder builder(lines);
    for (size_t i = 0; i < count; ++i) {
      const double length = Length(edge(i)) / sigma_mm_;
      if (length == 0) continue;
      const Point2 way = Unit(edge(i));
      double curvature = 0;
      for (const size_t end : {i + count - 1, i}) {
        if (length > kLongestChord) break;
        curvature += AngleBetween(edge(end), edge(end + 1)) * sigma_mm_ /
                     (Length(edge(end)) + Length(edge(end + 1)));
      }
      for (double done = 0; done < length;) {
        const bool near_end =
            std::min(done, length - done - kLongestPiece) < CornerSolver::kReach &&
            length > 2 * kLongestChord;
        const double longest = near_end ? CornerSolver::kPiece : kLongestPiece;
        const double next =
            length - done < 1.2 * longest ? length : done + std::min(longest, (length - done) / 2);
        const auto at = [&](double along) noexcept { return line[i] + along * sigma_mm_ * way; };
        builder.Add(at(done), at(next),
                    RingInk(ring, at((done + next) / 2), way, next - done, curvature), done > 0);
        done = next;
      }
    }
    builder.End();
  }

  // A cell between a darker and a brighter one is shared out between the two.
  void AddRow(std::span<const float> doses, const Point2& start, const Point2& step,
              double spacing_mm, std::vector<ScanLine>& lines) const {
    LineBuilder builder(lines);
    const auto add = [&](double from, double to, float dose) {
      builder.Add(start + from * step, start + to * step,
                  InkOf(dose, spacing_mm, ScanFeature::kMiddle), true);
    };
    bool shared = false;
    for (size_t i = 0, first = 0; i < doses.size(); ++i) {
      const float before = i > 0 ? doses[i - 1] : 0;
      const float after = i + 1 < doses.size() ? doses[i + 1] : 0;
      shared = !shared && (doses[i] - before) * (after - doses[i]) > 0;
      if (doses[i] == after && i + 1 < doses.size()) continue;
      const auto end = static_cast<double>(i + 1);
      if (shared) {
        const double cut = end - (doses[i] - before) / (after - before);
        add(end - 1, cut, before);
        add(cut, end, after);
      } else {
        add(static_cast<double>(first), end, doses[i]);
      }
      first = i + 1;
    }
    builder.End();
  }

  // Each line stands for its strip, so one that grazes the middle's border is drawn weaker.
  void AddMiddle(const Polygons& middle, ScanPass& pass) const {
    if (middle.empty()) return;
    const Point2 way = LongestEdgeWay(outline_);
    const Section seen = SeenAlong(EdgesOf(middle), way);
    const auto [low, high] = ExtentOf(seen);
    const SampleAxis across = FittedLines(low[1], high[1], problem_.hatch_um / 1000);
    const SampleAxis along = FittedLines(low[0], high[0], 2 * sigma_mm_);
    const GreyImage coverage = RasteriseCoverage(seen, along, across);
    Serpentine rows(way, pass);
    const Point2 aside = rows.PlaceOf(along.step / 4, across.step / 4);
    std::vector<int> shares;
    std::vector<float> doses;
    for (int row = coverage.first_row(); row < coverage.end_row(); ++row) {
      if (coverage.row(row).empty()) continue;
      const int first = static_cast<int>(coverage.row(row).front().start);
      const Point2 step = along.step * way;
      const Point2 start = rows.PlaceOf(along.start, across.Centre(row)) + first * step;
      shares.assign(coverage.row(row).back().start - first, 0);
      coverage.ForEachSpan(row, 0, along.count, [&](int begin, int end, uint8_t share) noexcept {
        std::fill_n(&shares[begin - first], end - begin, share);
      });
      SharpenEnds(shares);
      doses.assign(shares.size(), 0);
      for (size_t x = 0; x < shares.size(); ++x) {
        if (shares[x] == 0) continue;
        const Point2 at = start + (static_cast<double>(x) + 0.5) * step;
        doses[x] = static_cast<float>(shares[x]) / 255 * targets_.OwnInside(layer_, at, aside);
      }
      std::vector<ScanLine> lines;
      AddRow(doses, start, step, across.step, lines);
      for (ScanLine& line : lines) rows.Add(row, std::move(line));
    }
  }

  const ScanProblem& problem_;
  const DoseTargets& targets_;
  int layer_;
  FeatureSolvers& solvers_;
  double sigma_mm_;
  float threshold_;
  float bonding_dose_;
  Polygons outline_;
  RayCaster walls_;
  std::vector<Corner> corners_;
};

}  // namespace

ScanStack DrawFeatures(const ScanProblem& problem, Execution& execution) {
  constexpr double kTargetsShare = 0.15;
  const ScanModel model(problem.printer, problem.resin, problem.layer_um);
  const DoseTargets targets(problem, model, kTargetsShare, execution);
  std::vector<std::optional<FeatureSolvers>> solvers(execution.threads());
  return DrawLayers(
      problem, 1 - kTargetsShare,
      [&](int layer, int worker) {
        FeatureSolvers& own =
            solvers[worker] ? *solvers[worker] : solvers[worker].emplace(BeamShape(model));
        return FeatureLayer(problem, model, targets, layer, own).Lines();
      },
      execution);
}

}  // namespace vatplan
