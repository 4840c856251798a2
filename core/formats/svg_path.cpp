#include "core/formats/svg_path.h"

#include <fast_float/fast_float.h>

#include <numbers>

#include "core/formats/words.h"

namespace vatplan {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

class SvgScanner {
 public:
  explicit SvgScanner(std::string_view text) : text_(text) {}

  // The next character that is no separator, or zero.
  char Peek() noexcept {
    text_.remove_prefix(std::min(text_.size(), text_.find_first_not_of(", \t\r\n")));
    return text_.empty() ? '\0' : text_[0];
  }

  char Take() noexcept {
    const char next = Peek();
    text_.remove_prefix(next != '\0');
    return next;
  }

  double Number() {
    if (Peek() == '+') Take();
    double number = 0;
    const auto result = fast_float::from_chars(text_.data(), text_.data() + text_.size(), number);
    if (result.ec != std::errc() || !(std::abs(number) < 1e9)) {
      Fail("expected a number, found \"{}\".", Printable(text_, 20));
    }
    text_.remove_prefix(result.ptr - text_.data());
    return number;
  }

  Point2 Point() {
    const double x = Number();
    return {x, Number()};
  }

 private:
  std::string_view text_;
};

class PathTracer {
 public:
  PathTracer(std::string_view data, double tolerance) : scanner_(data), tolerance_(tolerance) {}

  std::vector<Polyline> Trace() {
    constexpr size_t kMostPoints = 2'000'000;
    for (char command = 'Z'; scanner_.Peek() != '\0';) {
      if (scanner_.Peek() >= 'A' || (command | 0x20) == 'z') command = scanner_.Take();
      Follow(static_cast<char>(command | 0x20), command >= 'a' ? at_ : Point2{});
      // Further points after a move are lines.
      if ((command | 0x20) == 'm') --command;
      if (points_ > kMostPoints) Fail("a path may have at most {} points.", kMostPoints);
    }
    return std::move(lines_);
  }

 private:
  void Follow(char command, Point2 base) {
    const auto point = [&] { return base + scanner_.Point(); };
    const auto mirrored = [&](std::string_view after) {
      return after.find(last_command_) == std::string_view::npos ? at_ : 2 * at_ - control_;
    };
    if (command == 'm') {
      lines_.push_back({at_ = point()});
    } else if (lines_.empty()) {
      Fail("a path must start with a move.");
    } else if (command == 'z') {
      LineTo(lines_.back().front());
      lines_.push_back({at_});
    } else if (command == 'l') {
      LineTo(point());
    } else if (command == 'h') {
      LineTo({base[0] + scanner_.Number(), at_[1]});
    } else if (command == 'v') {
      LineTo({at_[0], base[1] + scanner_.Number()});
    } else if (command == 'c' || command == 's') {
      const Point2 first = command == 'c' ? point() : mirrored("cs");
      control_ = point();
      CurveTo(first, control_, point());
    } else if (command == 'q' || command == 't') {
      control_ = command == 'q' ? point() : mirrored("qt");
      const Point2 end = point();
      CurveTo(at_ + 2.0 / 3 * (control_ - at_), end + 2.0 / 3 * (control_ - end), end);
    } else if (command == 'a') {
      const Point2 radii = scanner_.Point();
      const double tilt = kRadiansPerDegree * scanner_.Number();
      const bool large = scanner_.Take() == '1';
      const bool sweep = scanner_.Take() == '1';
      ArcTo({std::abs(radii[0]), std::abs(radii[1])}, tilt, large, sweep, point());
    } else {
      Fail("\"{}\" is no command of a path.", Printable({&command, 1}));
    }
    last_command_ = command;
  }

  void LineTo(Point2 point) {
    lines_.back().push_back(at_ = point);
    ++points_;
  }

  // For a curve whose second derivative is at most this.
  int StepsFor(double bend) const {
    return static_cast<int>(std::min(1000.0, std::ceil(std::sqrt(bend / (8 * tolerance_)) + 1e-9)));
  }

  void CurveTo(Point2 b, Point2 c, Point2 d) {
    const Point2 a = at_;
    const int steps = StepsFor(6 * std::max(Length(a - 2 * b + c), Length(b - 2 * c + d)));
    for (int step = 1; step <= steps; ++step) {
      const double t = 1.0 * step / steps;
      const double s = 1 - t;
      LineTo(s * s * s * a + 3 * s * s * t * b + 3 * s * t * t * c + t * t * t * d);
    }
  }

  // Worked out where the ellipse is a unit circle.
  void ArcTo(Point2 radii, double tilt, bool large, bool sweep, Point2 end) {
    const Point2 axis = {std::cos(tilt), std::sin(tilt)};
    const Point2 middle = 0.5 * (at_ + end);
    Point2 half = {Dot(axis, end - middle) / radii[0], Cross(axis, end - middle) / radii[1]};
    if (!(Length(half) > 1e-9 && Length(half) < 1e18)) return LineTo(end);
    const double growth = std::max(1.0, Length(half));
    radii = growth * radii;
    half = 1 / growth * half;
    const Point2 centre = (large == sweep ? -1 : 1) *
                          std::sqrt(std::max(0.0, 1 - Dot(half, half))) * Left(Unit(half));
    const double small = 2 * std::asin(std::min(1.0, Length(half)));
    const double turn = (sweep ? 1 : -1) * (large ? 2 * std::numbers::pi - small : small);
    const double first = std::atan2(-half[1] - centre[1], -half[0] - centre[0]);
    const int steps = StepsFor(std::max(radii[0], radii[1]) * turn * turn);
    for (int step = 1; step < steps; ++step) {
      const double angle = first + turn * step / steps;
      LineTo(middle + radii[0] * (centre[0] + std::cos(angle)) * axis +
             radii[1] * (centre[1] + std::sin(angle)) * Left(axis));
    }
    LineTo(end);
  }

  SvgScanner scanner_;
  double tolerance_;
  std::vector<Polyline> lines_;
  size_t points_ = 0;
  Point2 at_ = {};
  Point2 control_ = {};
  char last_command_ = 'm';
};

Affine SvgMatrix(double a, double b, double c, double d, double e, double f) {
  return {{{{a, c, 0}, {b, d, 0}, {0, 0, 1}}}, {e, f, 0}};
}

Affine OneTransform(std::string_view name, std::vector<double> v) {
  const size_t count = v.size();
  v.resize(6);
  const double angle = kRadiansPerDegree * v[0];
  if (name == "matrix" && count == 6) return SvgMatrix(v[0], v[1], v[2], v[3], v[4], v[5]);
  if (name == "translate") return SvgMatrix(1, 0, 0, 1, v[0], v[1]);
  if (name == "scale") return SvgMatrix(v[0], 0, 0, v[count > 1 ? 1 : 0], 0, 0);
  if (name == "skewX") return SvgMatrix(1, 0, std::tan(angle), 1, 0, 0);
  if (name == "skewY") return SvgMatrix(1, std::tan(angle), 0, 1, 0, 0);
  if (name != "rotate") Fail("\"{}\" is no transform.", Printable(name, 40));
  return SvgMatrix(std::cos(angle), std::sin(angle), -std::sin(angle), std::cos(angle), v[1],
                   v[2]) *
         SvgMatrix(1, 0, 0, 1, -v[1], -v[2]);
}

}  // namespace

std::vector<Polyline> ParseSvgPath(std::string_view data, double tolerance) {
  return PathTracer(data, tolerance).Trace();
}

std::vector<double> ParseSvgNumbers(std::string_view list) {
  std::vector<double> numbers;
  for (SvgScanner scanner(list); scanner.Peek() != '\0';) numbers.push_back(scanner.Number());
  return numbers;
}

Affine ParseSvgTransform(std::string_view list) {
  Affine whole;
  for (std::string_view step : Split(list, ")")) {
    const std::string_view name = TakeWord(step, "(, \t\r\n");
    if (name.empty() || name == "none") continue;
    whole = whole * OneTransform(name, ParseSvgNumbers(step.substr(step.find('(') + 1)));
  }
  return whole;
}

}  // namespace vatplan
