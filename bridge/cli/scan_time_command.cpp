#include "bridge/cli/commands.h"
#include "core/plan/json.h"
#include "core/scan/rectangle_model.h"

namespace vatplan {

void RunScanTime(const Arguments& arguments) {
  constexpr double kMostLines = 5e6;
  const RectangleScan& scan = arguments.rectangle;
  Json json = VersionedJson("vatplan-scan-time", 1);
  std::string text =
      "Hatch, µm   Floor, s   Chess, s  Skeleton, s  Core cells  Gain, %  Gain, %/mm²  Lit gain, % "
      " Our paths, s\n";
  for (const double hatch_um : arguments.hatches_um) {
    const double hatch_mm = hatch_um / 1000;
    if (scan.size_mm[0] * scan.size_mm[1] / hatch_mm / scan.cell_mm > kMostLines) {
      Fail("a hatch of {:g} µm makes over {:g} lines. Use a wider one, or larger cells.", hatch_um,
           kMostLines);
    }
    const RectangleTimes times = TimeRectangle(scan, hatch_mm);
    const double generated_s = GeneratedSkeletonS(scan, hatch_mm);
    json["hatches"].push_back({{"hatch_um", hatch_um},
                               {"floor_s", times.floor_s},
                               {"chess_s", times.chess_s},
                               {"skeleton_s", times.skeleton_s},
                               {"core_cells", times.core_cells},
                               {"gain_percent", times.gain_percent},
                               {"gain_percent_per_mm2", times.gain_percent_per_mm2},
                               {"lit_gain_percent", times.lit_gain_percent},
                               {"generated_skeleton_s", generated_s}});
    text += fmt::format(
        "{:>9g}{:>11.2f}{:>11.2f}{:>13.2f}{:>7} x {:<2}{:>9.1f}{:>13.2g}{:>13.1f}{:>14.2f}\n",
        hatch_um, times.floor_s, times.chess_s, times.skeleton_s, times.core_cells[0],
        times.core_cells[1], times.gain_percent, times.gain_percent_per_mm2, times.lit_gain_percent,
        generated_s);
  }
  fmt::print("{}", arguments.json ? JsonText(json) : text);
}

}  // namespace vatplan
