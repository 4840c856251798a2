#include "core/formats/svg.h"

#include <map>

#include "core/formats/svg_path.h"
#include "core/formats/words.h"
#include "core/formats/xml.h"

namespace vatplan {
namespace {

constexpr double kCssPixelMm = 25.4 / 96;

// In CSS pixels. Nothing if it is absent or relative.
std::optional<double> SvgLength(std::string_view text) {
  static constexpr std::array<std::pair<std::string_view, double>, 7> kUnits = {{{"mm", 96 / 25.4},
                                                                                 {"cm", 96 / 2.54},
                                                                                 {"in", 96},
                                                                                 {"pt", 96.0 / 72},
                                                                                 {"pc", 16},
                                                                                 {"px", 1},
                                                                                 {"", 1}}};
  text = Trim(text);
  for (const auto& [unit, px] : kUnits) {
    if (!text.ends_with(unit)) continue;
    const std::optional<double> number = ParseNumber(text.substr(0, text.size() - unit.size()));
    return number && std::abs(*number) < 1e7 ? std::optional(*number * px) : std::nullopt;
  }
  return std::nullopt;
}

// Every shape as the path that it stands for.
std::string PathOf(pugi::xml_node node, std::string_view kind) {
  const auto length = [&](const char* name) { return SvgLength(AttributeOf(node, name)); };
  const auto get = [&](const char* name) { return length(name).value_or(0); };
  if (kind == "path") return std::string(AttributeOf(node, "d"));
  if (kind == "line")
    return fmt::format("M{} {} {} {}", get("x1"), get("y1"), get("x2"), get("y2"));
  if (kind == "polygon" || kind == "polyline") {
    const std::string_view points = Trim(AttributeOf(node, "points"));
    return points.empty() ? "" : fmt::format("M{}{}", points, kind == "polygon" ? "z" : "");
  }
  const double rx = length("rx").value_or(length("ry").value_or(get("r")));
  const double ry = length("ry").value_or(rx);
  if (kind == "circle" || kind == "ellipse") {
    return fmt::format("M{0} {1}a{2} {3} 0 0 0 {4} 0 {2} {3} 0 0 0 {5} 0z", get("cx") - rx,
                       get("cy"), rx, ry, 2 * rx, -2 * rx);
  }
  if (kind != "rect") return "";
  const Point2 round = {std::min(rx, get("width") / 2), std::min(ry, get("height") / 2)};
  return fmt::format("M{0} {1}h{4}{8}{2} {3}v{5}{8}{6} {3}h{9}{8}{6} {7}v{10}{8}{2} {7}z",
                     get("x") + round[0], get("y"), round[0], round[1], get("width") - 2 * round[0],
                     get("height") - 2 * round[1], -round[0], -round[1],
                     fmt::format("a{} {} 0 0 1 ", round[0], round[1]), 2 * round[0] - get("width"),
                     2 * round[1] - get("height"));
}

// From a viewBox to the size of its viewport.
Affine ViewportOf(pugi::xml_node node) {
  const std::vector<double> box = ParseSvgNumbers(AttributeOf(node, "viewBox"));
  Affine transform;
  if (box.size() != 4 || box[2] <= 0 || box[3] <= 0) return transform;
  const std::optional<double> width = SvgLength(AttributeOf(node, "width"));
  const std::optional<double> height = SvgLength(AttributeOf(node, "height"));
  Point2 scale = {width ? *width / box[2] : height ? *height / box[3] : 1, 0};
  scale[1] = height ? *height / box[3] : scale[0];
  if (AttributeOf(node, "preserveAspectRatio") != "none") scale.fill(std::min(scale[0], scale[1]));
  for (int axis = 0; axis < 2; ++axis) {
    transform.linear[axis][axis] = scale[axis];
    transform.shift[axis] = -box[axis] * scale[axis];
  }
  return transform;
}

class SvgPainter {
 public:
  explicit SvgPainter(pugi::xml_node root) {
    // Without recursion, because nothing has limited the nesting yet.
    root.find_node([&](pugi::xml_node node) {
      if (node.attribute("id")) by_id_[node.attribute("id").value()] = node;
      if (LocalName(node.name()) == "style") AddRules(node.text().get());
      return false;
    });
    Affine plate_from_page;
    plate_from_page.linear[0][0] = kCssPixelMm;
    plate_from_page.linear[1][1] = -kCssPixelMm;
    Paint(root, plate_from_page, {{"fill", "black"}, {"stroke", "none"}}, 0);
  }

  Polygons Result() const {
    Polygons solid;
    for (const auto& [white, coat] : coats_) {
      if (white && coats_.size() > 1) {
        solid = Difference(solid, coat);
      } else {
        solid.insert(solid.end(), coat.begin(), coat.end());
      }
    }
    return UnionOf(solid);
  }

 private:
  using Style = std::map<std::string_view, std::string_view>;
  static constexpr std::array<std::string_view, 10> kProperties = {
      "fill",    "fill-rule",  "fill-opacity",   "stroke",  "stroke-width",
      "display", "visibility", "stroke-opacity", "opacity", "clip-path"};

  void AddRules(std::string_view sheet) {
    for (const std::string_view rule : Split(sheet, "}")) {
      const size_t brace = rule.find('{');
      if (brace == std::string_view::npos) continue;
      for (const std::string_view selector : Split(rule.substr(0, brace), ",")) {
        Declare(rule.substr(brace + 1), rules_[std::string(Trim(selector))]);
      }
    }
  }

  static void Declare(std::string_view declarations, Style& style) {
    for (const std::string_view one : Split(declarations, ";")) {
      const std::string_view name = Trim(one.substr(0, one.find(':')));
      if (std::find(kProperties.begin(), kProperties.end(), name) == kProperties.end()) continue;
      style[name] = Trim(one.substr(one.find(':') + 1));
    }
  }

  void Restyle(pugi::xml_node node, Style& style) const {
    Style own;
    for (const std::string_view name : kProperties) {
      if (!AttributeOf(node, name).empty()) own[name] = Trim(AttributeOf(node, name));
    }
    std::vector<std::string> selectors = {std::string(LocalName(node.name()))};
    for (const std::string_view name : Split(AttributeOf(node, "class"), " ")) {
      selectors.push_back("." + std::string(name));
    }
    selectors.push_back("#" + std::string(AttributeOf(node, "id")));
    for (const std::string& selector : selectors) {
      const auto rule = rules_.find(selector);
      if (rule == rules_.end()) continue;
      for (const auto& [name, value] : rule->second) own[name] = value;
    }
    Declare(AttributeOf(node, "style"), own);
    for (const auto& [name, value] : own) {
      if (value != "inherit") style[name] = value;
    }
  }

  void Paint(pugi::xml_node node, Affine transform, Style style, int depth) {
    constexpr int kMostNesting = 64;
    if (node.type() != pugi::node_element) return;
    if (depth > kMostNesting) Fail("its elements are nested more than {} deep.", kMostNesting);
    Spend(20);
    const std::string_view kind = LocalName(node.name());
    Restyle(node, style);
    if (style["display"] == "none" || ParseNumber(style["opacity"]) == 0) return;
    if (kind == "text" || kind == "image" || style["clip-path"].starts_with("url")) {
      Fail("it has {}, which Vatplan does not draw. Convert that to paths.",
           kind == "text"    ? "text"
           : kind == "image" ? "an embedded image"
                             : "a clipping path");
    }
    transform = transform * ParseSvgTransform(AttributeOf(node, "transform"));
    if (kind == "use" || kind == "svg") {
      Affine move;
      move.shift = {SvgLength(AttributeOf(node, "x")).value_or(0),
                    SvgLength(AttributeOf(node, "y")).value_or(0), 0};
      transform = transform * move * ViewportOf(node);
    }
    pugi::xml_node parent =
        kind == "svg" || kind == "g" || kind == "a" || kind == "switch" ? node : pugi::xml_node();
    if (const std::string_view link = AttributeOf(node, "href"); kind == "use") {
      const auto used = by_id_.find(link.substr(link.starts_with('#')));
      if (used == by_id_.end())
        Fail("it uses \"{}\", which is not in the file.", Printable(link, 40));
      if (LocalName(used->second.name()) != "symbol")
        return Paint(used->second, transform, style, depth + 1);
      parent = used->second;
    }
    for (const pugi::xml_node child : parent.children()) Paint(child, transform, style, depth + 1);
    if (style["visibility"] == "hidden") return;
    Within(fmt::format("the {} at byte {}", Printable(kind, 20), node.offset_debug()),
           [&] { PaintPath(PathOf(node, kind), transform, style); });
  }

  void PaintPath(const std::string& path, const Affine& transform, Style& style) {
    constexpr double kToleranceMm = 0.001;
    const auto& m = transform.linear;
    const double scale = std::sqrt(std::abs(m[0][0] * m[1][1] - m[0][1] * m[1][0]));
    if (path.empty() || !(scale > 1e-12)) return;
    std::vector<Polyline> lines = ParseSvgPath(path, kToleranceMm / scale);
    std::erase_if(lines, [](const Polyline& line) { return line.size() < 2; });
    const double width_mm = scale * SvgLength(style["stroke-width"]).value_or(1);
    for (Polyline& line : lines) {
      Spend(line.size());
      for (Point2& point : line) {
        const Vec3 image = transform(Vec3{point[0], point[1], 0});
        point = {image[0], image[1]};
        if (!(Length(point) + width_mm < 1e4)) Fail("it reaches over 10 m from the origin.");
      }
    }
    for (const bool stroke : {false, true}) {
      const std::string paint = Lowercase(style[stroke ? "stroke" : "fill"]);
      if (paint == "none" || paint == "transparent" || (stroke && width_mm < kToleranceMm) ||
          ParseNumber(style[stroke ? "stroke-opacity" : "fill-opacity"]) == 0) {
        continue;
      }
      const bool white = paint == "white" || paint == "#fff" || paint == "#ffffff" ||
                         paint == "rgb(255,255,255)" || paint == "rgb(255, 255, 255)";
      const Polygons area = stroke                            ? Thickened(lines, width_mm)
                            : style["fill-rule"] == "evenodd" ? OddlyEnclosed(lines)
                                                              : UnionOf(lines);
      if (area.empty()) continue;
      if (coats_.empty() || coats_.back().first != white) coats_.emplace_back(white, Polygons());
      coats_.back().second.insert(coats_.back().second.end(), area.begin(), area.end());
    }
  }

  // A few `use` elements can stand for any number of shapes.
  void Spend(size_t points) {
    constexpr size_t kMostPoints = 2'000'000;
    if ((points_ += points) > kMostPoints)
      Fail("a drawing may have at most {} points.", kMostPoints);
  }

  std::map<std::string_view, pugi::xml_node> by_id_;
  std::map<std::string, Style> rules_;
  std::vector<std::pair<bool, Polygons>> coats_;  // in order, each white or not
  size_t points_ = 0;
};

}  // namespace

Polygons ReadSvg(std::string_view bytes) {
  std::string text(bytes);
  pugi::xml_document document;
  ParseXml(text, document, true);
  if (LocalName(document.document_element().name()) != "svg") Fail("this is not an SVG drawing.");
  return SvgPainter(document.document_element()).Result();
}

}  // namespace vatplan
