#pragma once

// The groups of options that commands share. This header is heavy: keep it out of other headers.

#include <CLI/CLI.hpp>

#include "bridge/cli/arguments.h"
#include "bridge/virtual/virtual_printer.h"
#include "core/base/text.h"
#include "core/plan/profiles.h"

namespace vatplan {

inline const char* GroupTitle(SettingGroup group) {
  switch (group) {
    case SettingGroup::kPlacement:
      return "Model";
    case SettingGroup::kPrinter:
      return "Printer";
    case SettingGroup::kResin:
      return "Resin";
    case SettingGroup::kProcess:
      break;
  }
  return "Process";
}

// CLI::Range would let "nan" through.
inline CLI::Validator NumberIn(double least, double most) {
  const std::string range = fmt::format("{:g} to {:g}", least, most);
  return {[=](const std::string& text) {
            const double number = ParseNumber(text).value_or(NAN);
            return number >= least && number <= most ? "" : "use a number from " + range;
          },
          range};
}

class CommandBuilder {
 public:
  CommandBuilder(CLI::App& app, Arguments& arguments, const std::string& name,
                 const std::string& summary, const std::string& example,
                 void (*run)(const Arguments&))
      : command_(*app.add_subcommand(name, summary)), arguments_(arguments) {
    command_.footer("Example:\n  vatplan " + name + " " + example);
    command_.callback([&arguments, run] { arguments.command = run; });
  }

  CLI::App* operator->() { return &command_; }

  CommandBuilder& Input(const std::string& name, const std::string& help) {
    command_.add_option(name, arguments_.input, help)->required();
    return *this;
  }

  CommandBuilder& AsJson() {
    command_.add_flag("--json", arguments_.json, "Print the result as JSON");
    return *this;
  }

  CommandBuilder& Printer() {
    PrinterArguments& printer = arguments_.printer;
    command_.add_option("--machine", printer.machine,
                        "The machine file; by default the one that the planner saved");
    command_.add_option("--state-dir", printer.state_dir,
                        "Where the machine, the plan and the job's log are kept");
    CLI::Option* is_virtual = command_.add_flag("--virtual", printer.is_virtual,
                                                "Emulate every device, and touch no real one");
    command_
        .add_option("--speed", printer.speed,
                    "How many times faster than life the virtual printer runs")
        ->check(NumberIn(VirtualPrinter::kSlowest, VirtualPrinter::kFastest))
        ->needs(is_virtual);
    std::map<std::string, int> kinds;
    for (const std::string_view kind : HiddenOptics::kKinds) kinds.emplace(kind, kinds.size());
    command_
        .add_option(
            "--optics", printer.optics,
            "The virtual projector: ideal, imperfect, or flat-topped, which is imperfect too")
        ->transform(CLI::CheckedTransformer(kinds).description(""))
        ->type_name("KIND")
        ->needs(is_virtual);
    return *this;
  }

  CommandBuilder& Results() {
    AsJson();
    command_.add_option("--threads", arguments_.threads, "Threads to use; all cores by default")
        ->check(CLI::Range(1, 256));
    return *this;
  }

  CommandBuilder& Report() {
    command_.add_option(
        "--report", arguments_.report,
        "Also write the report to this file: a page if it ends in .html, or else JSON");
    return *this;
  }

  CommandBuilder& Picture() {
    PictureArguments& picture = arguments_.picture;
    CLI::Option* path = command_.add_option(
        "--section", picture.path, "Write a PNG of the upright section through the part's middle");
    command_
        .add_option_function<int>(
            "--layer", [&picture](int layer) { picture.layer = layer; },
            "Show this layer instead, counting from 0")
        ->needs(path);
    command_
        .add_option_function<std::string>(
            "--show",
            [&picture](const std::string& what) {
              picture.shading = what == "mask"   ? Shading::kMask
                                : what == "dose" ? Shading::kDose
                                                 : Shading::kCure;
            },
            "What the picture shows; cure by default")
        ->check(CLI::IsMember({"cure", "dose", "mask"}))
        ->needs(path);
    std::map<std::string, Strength> strengths;
    for (const std::string_view name : kStrengthNames)
      strengths.emplace(name, static_cast<Strength>(strengths.size()));
    command_
        .add_option(
            "--on", picture.strength,
            "On which printer of the ranges: weakest, typical or strongest; typical by default")
        ->transform(CLI::CheckedTransformer(strengths).description(""))
        ->type_name("PRINTER")
        ->needs(path);
    return *this;
  }

  CommandBuilder& Settings(bool with_method) {
    SettingArguments& settings = arguments_.settings;
    command_
        .add_option("--printer", settings.printer,
                    "A profile's file, a name from `vatplan profiles`, or a job for that printer")
        ->group("Printer");
    command_
        .add_option("--resin", settings.resin,
                    "A profile's file, or a name from `vatplan profiles`")
        ->group("Resin");
    const vatplan::Settings defaults = StartingSettings();
    for (const SettingSpec& spec : SettingSpecs()) {
      if ((spec.key == "method" || spec.key == "pattern") && !with_method) continue;
      const auto keep = [&settings, &spec](const std::string& text) {
        settings.values.emplace_back(&spec, text);
      };
      const std::string flag = fmt::format("--{}", spec.flag);
      const std::string range = DescribeRange(spec);
      CLI::Option* option =
          range.empty()
              ? command_.add_flag_function(
                    flag, [keep](int64_t count) { keep(count > 0 ? "yes" : "no"); },
                    std::string(spec.help))
              : command_
                    .add_option_function<std::string>(
                        flag, keep,
                        fmt::format(
                            "{}{} [{}]", spec.help,
                            spec.range ? " One number is exact, and LOW..HIGH is a range." : "",
                            range))
                    ->type_name(FormatSetting(spec, defaults));
      option->group(GroupTitle(spec.group))->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    }
    for (const SettingAlias& alias : SettingAliases()) {
      command_
          .add_option_function<double>(
              fmt::format("--{}", alias.flag),
              [&settings, &alias](double value) { settings.aliases[&alias] = value; },
              fmt::format("{} [{}]", alias.help, alias.unit))
          ->group("Resin");
    }
    return *this;
  }

  CommandBuilder& Regions() {
    command_
        .add_option(
            "--region", arguments_.settings.regions,
            "For cure-through: a part of the model with its own multiple of the critical dose, as "
            "FILE.stl=DOSE or X0,Y0,Z0,X1,Y1,Z1=DOSE in the model's coordinates. Repeat it for "
            "more")
        ->allow_extra_args(false)
        ->group("Model");
    return *this;
  }

  CommandBuilder& Plate() {
    PlateArguments& plate = arguments_.plate;
    command_.add_option("MORE", plate.more_inputs,
                        "Further models, which are arranged on the plate");
    command_.add_option("--copies", plate.copies, "How many of each model")
        ->check(CLI::Range(1, 1000))
        ->group("Model");
    command_.add_flag("--lay-flat", plate.lay_flat, "Stand each model on its largest flat face")
        ->group("Model");
    command_
        .add_option("--place", plate.places,
                    "For the Nth model alone, as N:scale=2, N:rotate-deg=90,0,0, N:offset-mm=10,5, "
                    "N:extrude-mm=3, N:copies=4 or N:lay-flat. Repeat it for more")
        ->allow_extra_args(false)
        ->group("Model");
    return *this;
  }

 private:
  CLI::App& command_;
  Arguments& arguments_;
};

}  // namespace vatplan
