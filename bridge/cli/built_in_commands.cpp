// The commands that hand out what is built in.

#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/system/files.h"
#include "core/base/error.h"
#include "core/formats/stl.h"
#include "core/geometry/samples.h"
#include "core/plan/profiles.h"

namespace vatplan {

void RunSample(const Arguments& arguments) {
  const std::string stl = WriteStl(FindSample(arguments.input).make());
  OutputFile file(arguments.output);
  file.Write(stl);
  file.Commit();
}

void RunProfiles(const Arguments& arguments) {
  Settings settings = StartingSettings();
  ApplySettingArguments(arguments.settings, settings);
  if (!arguments.settings.printer.empty()) return fmt::print("{}", PrinterText(settings.printer));
  if (!arguments.settings.resin.empty()) return fmt::print("{}", ResinText(settings.resin));

  fmt::print("Printers\n");
  for (const Printer& printer : BuiltInPrinters()) {
    fmt::print("  {:<26}{} x {} pixels of {:g} x {:g} µm\n", printer.name, printer.pixels[0],
               printer.pixels[1], printer.pitch_um[0], printer.pitch_um[1]);
  }
  fmt::print("Resins\n");
  for (const Resin& resin : BuiltInResins()) {
    const auto text = [](double value, const FigureRange& range) {
      return range.Holds(value) ? fmt::format("{:g} to {:g}", range.low, range.high)
                                : fmt::format("{:g}", value);
    };
    fmt::print("  {:<26}Ec {} mJ/cm², Dp {} µm\n", resin.name,
               text(resin.ec_mj_cm2, resin.ec_range), text(resin.dp_um, resin.dp_range));
  }
  fmt::print(
      "\nThese are starting points, and your printer and resin will differ. Print one with\n"
      "--printer or --resin to see where its figures come from.\n");
}

}  // namespace vatplan
