#include "core/calibrate/bench.h"

#include <numeric>

#include "core/plan/json.h"

namespace vatplan {
namespace {

using Pixel = std::array<int, 2>;

struct SensorLight {
  double mean = 0;
  double error = 0;
};

// A reading that is too dark to time counts as no light.
SensorLight LightOfAnswer(const std::string& answer) {
  const Json json = ParseJson(answer);
  std::vector<double> lights;
  for (const Json& time_us : Member(json, "rc_times_us", Json::value_t::array)) {
    lights.push_back(time_us.is_number() ? 1e6 * LightOfRcTime(std::max(1.0, time_us.get<double>()))
                                         : 0);
  }
  const auto count = static_cast<double>(lights.size());
  SensorLight light = {std::accumulate(lights.begin(), lights.end(), 0.0) / std::max(1.0, count)};
  for (const double own : lights) light.error += std::pow(own - light.mean, 2);
  light.error = std::sqrt(light.error / std::max(1.0, count * (count - 1)));
  return light;
}

class ScriptWriter {
 public:
  ScriptWriter(const Printer& printer, const BenchSetup& setup)
      : panel_(PanelOf(printer)), setup_(setup) {}

  BenchScript Energy() {
    ReadDark();
    for (const Pixel& node : Nodes(PatchPx() / 2)) {
      if (node[0] == PatchPx() / 2) Read(Centre(), 255, "");
      Read(node, 255, fmt::format("{},{}", node[0], node[1]));
    }
    return Tabulated("x_px,y_px");
  }

  BenchScript Grey() {
    constexpr int kFirstOfRun = 207;
    ReadDark();
    for (int grey = 0; grey < 256; ++grey) {
      if (grey % 32 == 0 || (grey >= kFirstOfRun && grey % 4 == 0)) Read(Centre(), 255, "");
      if (grey % 16 == 0 || grey >= kFirstOfRun) Read(Centre(), grey, std::to_string(grey));
    }
    return Tabulated("grey");
  }

  BenchScript Spots() {
    constexpr int kDimGrey = 192;
    std::map<size_t, std::string> names;
    const auto photograph = [&](const std::string& name, const Json& body) {
      names[script_.actions.size()] = name;
      script_.actions.push_back({"", "POST", "/camera", JsonLine(body)});
    };
    if (setup_.is_virtual) {
      names[0] = "ruler.png";
      script_.actions.push_back({"", "GET", "/virtual/ruler.png"});
    }
    const std::vector<Pixel> nodes = Nodes(4);
    for (size_t i = 0; i < nodes.size(); ++i) {
      const auto [x, y] = nodes[i];
      const std::string stem = fmt::format("x{}_y{}", x, y);
      MoveTo({x + 0.5, y + 0.5}, "microscope");
      photograph(stem + "_dark.png", Json::object());
      for (const char* repeat : {"_a.png", "_b.png"})
        photograph(stem + repeat, {{"pattern", Patch(nodes[i], 1, 255)}});
      photograph(fmt::format("{}_g{}.png", stem, kDimGrey),
                 {{"pattern", Patch(nodes[i], 1, kDimGrey)}});
      // At a corner and in the middle. Four dim pixels are no brighter than a white one.
      if (i == 0 || i == nodes.size() / 2)
        photograph(stem + "_g112_2x2.png", {{"pattern", Patch(nodes[i], 2, 112)}});
    }
    script_.options["staged"] = setup_.staged ? 1 : 0;
    script_.collect = [names](const std::vector<std::string>& answers) {
      std::vector<NamedFile> files;
      files.reserve(names.size());
      for (const auto& [index, name] : names) files.push_back({name, answers[index]});
      return files;
    };
    return script_;
  }

 private:
  struct Reading {
    size_t action;
    // The table's first cells; empty for the reference patch.
    std::string cells;
  };

  Pixel Centre() const { return {panel_.width / 2, panel_.height / 2}; }
  // Wider than a photoresistor.
  int PatchPx() const {
    return std::min({2 * static_cast<int>(std::ceil(3000 / panel_.pitch_x_um)),
                     panel_.width / 8 * 2 + 2, panel_.height / 8 * 2 + 2});
  }

  std::vector<Pixel> Nodes(int margin_px) const {
    const Pixel steps = {(panel_.width - 2 * margin_px) / (setup_.nodes[0] - 1),
                         (panel_.height - 2 * margin_px) / (setup_.nodes[1] - 1)};
    if (std::min(steps[0], steps[1]) < 1) Fail("the panel is too small for that grid.");
    std::vector<Pixel> nodes;
    for (int y = 0; y < setup_.nodes[1]; ++y) {
      for (int x = 0; x < setup_.nodes[0]; ++x)
        nodes.push_back({margin_px + x * steps[0], margin_px + y * steps[1]});
    }
    return nodes;
  }

  static Json Patch(const Pixel& corner, int size_px, int grey) {
    return {{"name", "patch"},
            {"x_px", corner[0]},
            {"y_px", corner[1]},
            {"size_px", size_px},
            {"level", grey}};
  }

  void MoveTo(const Point2& px, std::string_view instrument) {
    if (std::exchange(at_px_, px) == px) return;
    const Point2 mm = {px[0] * panel_.pitch_x_um / 1000, px[1] * panel_.pitch_y_um / 1000};
    if (setup_.staged)
      return script_.actions.push_back(
          {"", "POST", "/sensor/move", JsonLine({{"x_mm", mm[0]}, {"y_mm", mm[1]}})});
    script_.actions.push_back(
        {fmt::format("Put the {} {:.1f} mm along the mask's rows and {:.1f} mm down its columns, "
                     "from its top left corner. "
                     "Then take your hands and eyes away: UV light follows.",
                     instrument, mm[0], mm[1])});
  }

  void ReadDark() {
    MoveTo({1.0 * Centre()[0], 1.0 * Centre()[1]}, "sensor");
    dark_action_ = script_.actions.size();
    script_.actions.push_back({"", "POST", "/sensor", JsonLine({{"readings", 10}})});
  }

  void Read(const Pixel& centre, int grey, std::string cells) {
    MoveTo({1.0 * centre[0], 1.0 * centre[1]}, "sensor");
    readings_.push_back({script_.actions.size(), std::move(cells)});
    const Json patch =
        Patch({centre[0] - PatchPx() / 2, centre[1] - PatchPx() / 2}, PatchPx(), grey);
    script_.actions.push_back(
        {"", "POST", "/sensor", JsonLine({{"readings", 100}, {"pattern", patch}})});
  }

  // Each reading less the dark level, over the reference as it was at that time.
  BenchScript Tabulated(const std::string& headings) {
    Read(Centre(), 255, "");
    script_.collect = [headings, readings = readings_,
                       dark_action = dark_action_](const std::vector<std::string>& answers) {
      const double dark = LightOfAnswer(answers[dark_action]).mean;
      const auto light_of = [&](size_t i) { return LightOfAnswer(answers[readings[i].action]); };
      std::string table = headings + ",reading,error\n";
      for (size_t before = 0, after = 1; after < readings.size(); ++after) {
        if (!readings[after].cells.empty()) continue;
        for (size_t i = before + 1; i < after; ++i) {
          const double reference =
              std::lerp(light_of(before).mean, light_of(after).mean,
                        static_cast<double>(i - before) / static_cast<double>(after - before)) -
              dark;
          if (reference <= dark)
            Fail(
                "the sensor sees no more light under a white patch than in the dark. Check its "
                "place and its wiring.");
          table +=
              fmt::format("{},{:.6f},{:.6f}\n", readings[i].cells,
                          (light_of(i).mean - dark) / reference, light_of(i).error / reference);
        }
        before = after;
      }
      return std::vector<NamedFile>{{"readings.csv", table}};
    };
    return script_;
  }

  Panel panel_;
  BenchSetup setup_;
  BenchScript script_;
  Point2 at_px_ = {-1, -1};
  size_t dark_action_ = 0;
  std::vector<Reading> readings_;
};

}  // namespace

BenchScript ScriptFor(std::string_view step, const Printer& printer, const BenchSetup& setup) {
  ScriptWriter writer(printer, setup);
  if (step == "energy") return writer.Energy();
  if (step == "grey") return writer.Grey();
  if (step != "spots")
    Fail("the bridge cannot measure the step {}. Print its test job instead.", step);
  return writer.Spots();
}

}  // namespace vatplan
