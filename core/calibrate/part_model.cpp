// What a reading of a part should be, from the masks that printed it.

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/base/error.h"
#include "core/calibrate/cure_line.h"
#include "core/calibrate/part_readings.h"
#include "core/geometry/surface_point.h"
#include "core/geometry/vectors.h"
#include "core/plan/placing.h"

namespace vatplan {
namespace {

// A wider gap does not close, and a thicker pin does not vanish, for want of the right dose.
constexpr double kLargestFeatureMm = 3;

// On the plate, as printed.
SurfacePoint FaceAt(const Plan& printed, const Vec3& point_mm) {
  constexpr double kFurthestMm = 0.1;
  const Affine plate = PrintedFromModel(printed.model, printed.settings);
  const std::optional<SurfacePoint> face = NearestFace(*printed.model.mesh, plate, plate(point_mm));
  if (!face || Length3(Between(face->at, plate(point_mm))) > kFurthestMm) {
    Fail(
        "({:g}, {:g}, {:g}) is not on a face of the model. Give points in the model's own "
        "coordinates, within {:g} mm of the face.",
        point_mm[0], point_mm[1], point_mm[2], kFurthestMm);
  }
  return *face;
}

// How far it is from a face to the next one, in front of it for a `side` of 1, or else behind.
double ClearMm(const Plan& printed, const SurfacePoint& face, double side) {
  const std::optional<SurfacePoint> next =
      HitSurface(*printed.model.mesh, PrintedFromModel(printed.model, printed.settings), face.at,
                 Moved({}, side, face.normal), 1e-4);
  return next ? Length3(Between(face.at, next->at)) : HUGE_VAL;
}

// What a reading spans, as printed.
struct Span {
  std::array<SurfacePoint, 2> faces;
  double length_mm;
  // Whether resin lies between the faces, and not a gap.
  bool solid;
};

Span SpanOf(const Plan& printed, const PartReading& reading) {
  const SurfacePoint first = FaceAt(printed, reading.points_mm[0]);
  if (reading.kind != PartReading::kDistance) {
    const bool solid = reading.kind >= PartReading::kMissing;
    const double length_mm = ClearMm(printed, first, solid ? -1 : 1);
    if (length_mm > kLargestFeatureMm) {
      Fail("{} of up to {:g} mm there. Pick the {}.",
           solid ? "there is no pin or wall" : "there is no hole or gap", kLargestFeatureMm,
           solid ? "side of a thin one" : "wall of a narrow one");
    }
    return {{first, first}, length_mm, solid};
  }
  const SurfacePoint second = FaceAt(printed, reading.points_mm[1]);
  constexpr double kLeastOpposition = 0.96;  // about 16 degrees
  const double apart_mm =
      Dot3(Between(second.at, first.at), Unit3(Between(second.normal, first.normal)));
  if (Dot3(first.normal, second.normal) > -kLeastOpposition || std::abs(apart_mm) < 1e-3) {
    Fail("jaws cannot lie on both of these faces. Pick two that are opposite each other.");
  }
  return {{first, second}, std::abs(apart_mm), apart_mm > 0};
}

// Where a face comes out, along its normal.
class FaceModel {
 public:
  FaceModel(const Plan& printed, const SurfacePoint& face, const Settings& known,
            const Prior& prior)
      : on_platform_(face.at[2] < 1e-3 && face.normal[2] < -0.9),
        places_um_(PlacesUm(printed, face)),
        line_(printed, known, prior, Points(face, known.process.layer_um)) {}

  const CureLine& line() const { return line_; }

  Expectation GrowthUm(const CureLine::View& view) const noexcept {
    // The first layers are squeezed by an amount that only the levelling decides.
    if (on_platform_) return {0, 60};
    std::array ends = {0, line_.size() - 1};
    Point2 margins = {view.Margin(ends[0]), view.Margin(ends[1])};
    while (ends[1] - ends[0] > 1 && margins[0] >= 0 && margins[1] < 0) {
      const int middle = (ends[0] + ends[1]) / 2;
      const double margin = view.Margin(middle);
      ends[margin >= 0 ? 0 : 1] = middle;
      margins[margin >= 0 ? 0 : 1] = margin;
    }
    const double way = margins[0] < 0    ? 0
                       : margins[1] >= 0 ? 1
                                         : margins[0] / (margins[0] - margins[1]);
    const double growth_um = std::lerp(places_um_[ends[0]], places_um_[ends[1]], way);
    return {growth_um, std::hypot(5, 0.08 * growth_um)};
  }

 private:
  // From inside the part outwards, as far as halfway to the next face. They crowd near this one.
  static std::vector<double> PlacesUm(const Plan& printed, const SurfacePoint& face) {
    std::vector<double> places = {0.5};
    for (const double side : {-1.0, 1.0}) {
      const double most_um =
          std::min(side < 0 ? 600.0 : 2500.0, 500 * ClearMm(printed, face, side));
      for (int step = 1; step <= 32; ++step)
        places.push_back(side * most_um * (0.08 * step / 32 + 0.92 * std::pow(step / 32.0, 3)));
    }
    std::sort(places.begin(), places.end());
    return places;
  }

  std::vector<Vec3> Points(SurfacePoint face, double layer_um) const {
    // The jaws meet an upright face where it is widest, at a layer's lit side.
    if (std::abs(face.normal[2]) < 0.02) {
      face.normal[2] = 0;
      face.at[2] = (std::max(1.0, std::round(1000 * face.at[2] / layer_um)) * layer_um - 1) / 1000;
    }
    std::vector<Vec3> points;
    points.reserve(places_um_.size());
    for (const double place_um : places_um_)
      points.push_back(Moved(face.at, place_um / 1000, face.normal));
    return points;
  }

  bool on_platform_;
  std::vector<double> places_um_;
  CureLine line_;
};

Evidence DistanceEvidence(const Plan& printed, const Span& span, double measured_mm,
                          const Settings& known, const Prior& prior) {
  constexpr double kSlipRangeUm = 2000;
  const auto faces = std::make_shared<const std::array<FaceModel, 2>>(
      std::array{FaceModel(printed, span.faces[0], known, prior),
                 FaceModel(printed, span.faces[1], known, prior)});
  return {"", Evidence::kLengthUm, 1000 * measured_mm, kSlipRangeUm,
          [faces, span](const Unknowns& unknowns) noexcept {
            double length_um = 1000 * span.length_mm;
            double error_um = kCaliperErrorUm;
            for (const FaceModel& face : *faces) {
              const Expectation growth = face.GrowthUm({face.line(), unknowns});
              length_um += span.solid ? growth.value : -growth.value;
              error_um = std::hypot(error_um, growth.error);
            }
            return Expectation{CaliperUm(unknowns, std::max(0.0, length_um), span.faces[0].normal),
                               error_um};
          }};
}

// A gap is closed if all of it cures, and a pin is there if any of it bonds.
Evidence SightEvidence(const Plan& printed, const Span& span, PartReading::Kind kind,
                       const Settings& known, const Prior& prior) {
  constexpr int kPoints = 15;
  constexpr double kSoftness = 0.08;
  std::vector<Vec3> points;
  points.reserve(kPoints);
  for (int i = 0; i < kPoints; ++i)
    points.push_back(Moved(span.faces[0].at,
                           (span.solid ? -1 : 1) * span.length_mm * (i + 0.5) / kPoints,
                           span.faces[0].normal));
  const auto line = std::make_shared<const CureLine>(printed, known, prior, points);
  const bool says_cured = kind == PartReading::kClosed || kind == PartReading::kPresent;
  return {"", Evidence::kYesOrNo, 1, 2,
          [line, solid = span.solid, says_cured](const Unknowns& unknowns) noexcept {
            const CureLine::View view(*line, unknowns);
            double margin = solid ? -HUGE_VAL : HUGE_VAL;
            for (int i = 0; i < kPoints; ++i)
              margin =
                  solid ? std::max(margin, view.BondMargin(i)) : std::min(margin, view.Margin(i));
            return Expectation{1 / (1 + std::exp((says_cured ? -margin : margin) / kSoftness)), 0};
          }};
}

}  // namespace

void CheckLearnsFrom(const Plan& printed) {
  if (!printed.model.mesh || printed.model.masks)
    Fail(
        "this job has no model with faces to measure. Use a .vatplan that was planned from a mesh, "
        "or print the gauge.");
  if (printed.settings.printer.process != "layered")
    Fail(
        "only parts that were printed from masks, with lifts between the layers, can be learned "
        "from.");
}

double DesignedMm(const Plan& printed, const PartReading& reading) {
  CheckLearnsFrom(printed);
  const Span span = SpanOf(printed, reading);
  Unknowns planned = {};
  std::copy_n(printed.settings.resin.shrinkage_percent.begin(), 3, &planned[kShrinkageX]);
  return CaliperUm(planned, 1000 * span.length_mm, span.faces[0].normal) / 1000;
}

Evidence PartEvidence(const Plan& printed, const PartReading& reading, const Settings& known,
                      const Prior& prior) {
  const Span span = SpanOf(printed, reading);
  return reading.kind == PartReading::kDistance
             ? DistanceEvidence(printed, span, reading.measured_mm, known, prior)
             : SightEvidence(printed, span, reading.kind, known, prior);
}

}  // namespace vatplan
