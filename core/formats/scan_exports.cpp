#include "core/formats/scan_exports.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/geometry/outline.h"
#include "core/geometry/polygons.h"
#include "core/geometry/spans.h"
#include "core/scan/trajectory.h"

namespace vatplan {
namespace {

// Whatever their power.
std::vector<Polyline> LitLines(const ScanPath& path) {
  constexpr double kRoundingMm = 2e-5;
  std::vector<Polyline> lines;
  ScanMove from;
  for (const ScanMove& move : path) {
    if (move.power > 0 && from.power == 0) lines.push_back({{from.x_mm, from.y_mm}});
    if (move.power > 0) lines.back().push_back({move.x_mm, move.y_mm});
    from = move;
  }
  for (Polyline& line : lines) line = Simplified(line, kRoundingMm);
  return lines;
}

void WriteLayers(const Plan& plan, const std::function<std::string(int layer)>& make,
                 const ByteSink& sink, Execution& execution) {
  constexpr int kAtOnce = 16;
  for (int first = 0; first < plan.layer_count(); first += kAtOnce) {
    std::vector<std::string> layers(std::min(kAtOnce, plan.layer_count() - first));
    execution.ParallelFor(static_cast<int>(layers.size()),
                          static_cast<double>(layers.size()) / plan.layer_count(),
                          [&](int i, int /*worker*/) { layers[i] = make(first + i); });
    for (const std::string& bytes : layers) sink(bytes);
  }
}

double TopMm(const Plan& plan, int layer) {
  return (layer + 1) * plan.settings.process.layer_um / 1000;
}

std::array<Point2, 2> LitExtent(const Plan& plan) {
  Section corners;
  for (const ScanPath& path : plan.scans) {
    const std::vector<Polyline> lines = LitLines(path);
    const auto [low, high] = ExtentOf(EdgesOf(lines));
    if (!lines.empty()) corners.push_back({low[0], low[1], high[0], high[1]});
  }
  return ExtentOf(corners);
}

// One record, in either form.
struct CliRecord {
  std::string_view name;
  uint16_t command;
  std::vector<int32_t> counts;
  std::vector<float> lengths;

  void AddTo(std::string& bytes, bool binary) const {
    if (binary) {
      bytes.append(reinterpret_cast<const char*>(&command), sizeof(command));
      bytes.append(reinterpret_cast<const char*>(counts.data()), 4 * counts.size());
      bytes.append(reinterpret_cast<const char*>(lengths.data()), 4 * lengths.size());
      return;
    }
    bytes += fmt::format("$${}/", name);
    for (const int32_t count : counts) bytes += fmt::format("{},", count);
    for (const float length : lengths) bytes += fmt::format("{:.4f},", length);
    bytes.back() = '\n';
  }
};

std::string CliLayer(const Plan& plan, int layer, bool binary) {
  constexpr int32_t kPart = 1;
  std::vector<CliRecord> records = {{"LAYER", 127, {}, {static_cast<float>(TopMm(plan, layer))}}};
  for (const Polyline& line : LitLines(plan.scans[layer])) {
    if (line.size() > 2) {
      // A closed line's direction would say on which side the part is, which a path does not know.
      constexpr int32_t kOpen = 2;
      records.push_back({"POLYLINE", 130, {kPart, kOpen, static_cast<int32_t>(line.size())}, {}});
    } else {
      if (records.back().name != "HATCHES") records.push_back({"HATCHES", 132, {kPart, 0}, {}});
      ++records.back().counts[1];
    }
    for (const Point2& point : line) {
      for (const double length : point)
        records.back().lengths.push_back(static_cast<float>(length));
    }
  }
  std::string bytes;
  for (const CliRecord& record : records) record.AddTo(bytes, binary);
  return bytes;
}

void WriteCli(const Plan& plan, bool binary, const ByteSink& sink, Execution& execution) {
  const auto [low, high] = LitExtent(plan);
  sink(
      fmt::format("$$HEADERSTART\n$${}\n$$UNITS/1.0\n$$VERSION/200\n$$LABEL/1,part\n"
                  "$$DIMENSION/{:.4f},{:.4f},0.0,{:.4f},{:.4f},{:.4f}\n$$LAYERS/{}\n$$HEADEREND{}",
                  binary ? "BINARY" : "ASCII", low[0], low[1], high[0], high[1],
                  TopMm(plan, plan.layer_count() - 1), plan.layer_count(),
                  binary ? "" : "\n$$GEOMETRYSTART\n"));
  WriteLayers(
      plan, [&](int layer) { return CliLayer(plan, layer, binary); }, sink, execution);
  if (!binary) sink("$$GEOMETRYEND\n");
}

std::string GcodeLayer(const Plan& plan, int layer) {
  const Printer& printer = plan.settings.printer;
  std::string text = fmt::format(
      "; layer {}\nG1 Z{:.4f} F{:.1f}\nG1 Z{:.4f} F{:.1f}\nG4 P{:.3f}\nG0 X0 Y0\nM4 S0\n", layer,
      TopMm(plan, layer) + printer.lift_mm, printer.lift_speed_mm_min, TopMm(plan, layer),
      printer.retract_speed_mm_min, printer.rest_s);
  ScanMove from;
  for (const ScanMove& move : WithPowerAdvanced(plan.scans[layer], 1e-6 * printer.laser_delay_us)) {
    const double length_mm = std::hypot(move.x_mm - from.x_mm, move.y_mm - from.y_mm);
    if (length_mm < 1e-4) continue;
    text += fmt::format("G1 X{:.4f} Y{:.4f} F{:.1f} S{:.1f}\n", move.x_mm, move.y_mm,
                        std::max(0.1, 60 * length_mm / move.duration_s), 1000 * move.power);
    from = move;
  }
  return text + "M5\n";
}

}  // namespace

void WriteCliText(const Plan& plan, const ByteSink& sink, Execution& execution) {
  WriteCli(plan, false, sink, execution);
}

void WriteCliBinary(const Plan& plan, const ByteSink& sink, Execution& execution) {
  WriteCli(plan, true, sink, execution);
}

void WriteGcode(const Plan& plan, const ByteSink& sink, Execution& execution) {
  sink(fmt::format("; Vatplan. X0 Y0 is the plate's centre, and S1000 is {:g} mW.\nM5\nG21\nG90\n",
                   plan.settings.printer.laser_mw));
  WriteLayers(
      plan, [&](int layer) { return GcodeLayer(plan, layer); }, sink, execution);
  sink("M2\n");
}

void WriteSvg(const Plan& plan, const ByteSink& sink, Execution& execution) {
  const double margin_mm = plan.settings.printer.beam_um / 1000;
  const auto [low, high] = LitExtent(plan);
  const Point2 size = high - low + Point2{2 * margin_mm, 2 * margin_mm};
  sink(fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.4f}mm" height="{1:.4f}mm" viewBox="{2:.4f} {3:.4f} {0:.4f} {1:.4f}" )"
      R"(fill="none" stroke="black" stroke-width="{4:g}">)"
      "\n",
      size[0], size[1], low[0] - margin_mm, -high[1] - margin_mm, margin_mm / 4));
  const auto group = [&](int layer) {
    std::string text = fmt::format(R"(<g id="layer-{}"{}><path d=")", layer,
                                   layer == 0 ? "" : R"( display="none")");
    for (const Polyline& line : LitLines(plan.scans[layer])) {
      for (const Point2& point : line) {
        text +=
            fmt::format("{}{:.4f} {:.4f}", &point == line.data() ? 'M' : 'L', point[0], -point[1]);
      }
    }
    return text + "\"/></g>\n";
  };
  WriteLayers(plan, group, sink, execution);
  sink("</svg>\n");
}

}  // namespace vatplan
