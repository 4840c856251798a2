#include "bridge/cli/arguments.h"

#include <CLI/CLI.hpp>

#include "bridge/cli/commands.h"
#include "bridge/virtual/virtual_printer.h"
#include "core/base/lookup.h"
#include "core/base/version.h"
#include "core/blend/blend.h"
#include "core/calibrate/step.h"
#include "core/formats/job_file.h"
#include "core/geometry/samples.h"
#include "core/masks/method.h"
#include "core/plan/profiles.h"
#include "core/scan/pattern.h"

namespace vatplan {
namespace {

const char* GroupTitle(SettingGroup group) {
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
CLI::Validator NumberIn(double least, double most) {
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
    command_.add_option("--report", arguments_.report, "Also write the report to this JSON file");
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
    const vatplan::Settings defaults = DefaultSettings();
    for (const SettingSpec& spec : SettingSpecs()) {
      if ((spec.key == "method" || spec.key == "pattern") && !with_method) continue;
      const auto keep = [&settings, &spec](const std::string& text) {
        settings.values.emplace_back(&spec, text);
      };
      const std::string flag = fmt::format("--{}", spec.flag);
      const std::string range = DescribeRange(spec);
      CLI::Option* option =
          range.empty() ? command_.add_flag_function(
                              flag, [keep](int64_t count) { keep(count > 0 ? "yes" : "no"); },
                              std::string(spec.help))
                        : command_
                              .add_option_function<std::string>(
                                  flag, keep, fmt::format("{} [{}]", spec.help, range))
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

void AddBlendCommand(CLI::App& app, Arguments& arguments) {
  BlendArguments& blend = arguments.blend;
  CommandBuilder command(app, arguments, "blend",
                         "Blend one mask's pixels for a finer target image",
                         "target.png -o mask.png --subpixels 3 --method lp2", RunBlend);
  command.Input("TARGET", "A PNG with one sample for each subpixel; white is solid").AsJson();
  command->add_option("-o,--output", arguments.output, "The mask, as a PNG")->required();
  command->add_option("--method", blend.method, "lp1 by default")
      ->check(CLI::IsMember(
          std::vector<std::string>(kBlendMethodNames.begin(), kBlendMethodNames.end())));
  command->add_option("--subpixels", blend.subpixels, "Along each side of a pixel; 1 by default")
      ->check(CLI::Range(1, kMostSubpixels));
  command->add_option("--depth", blend.depth, "The mask's bits; 8 by default")
      ->check(CLI::IsMember({8, 16}));
  CLI::Option* sigma = command
                           ->add_option("--sigma-px", blend.sigma_px,
                                        "The Gaussian's standard deviation; 1 by default")
                           ->check(NumberIn(0.1, 5));
  CLI::Option* kernel =
      command->add_option("--kernel", blend.kernel, "Or a PNG of one pixel's light")
          ->excludes(sigma);
  command
      ->add_option("--kernel-samples", blend.kernel_samples,
                   "That picture's samples to a pixel; 1 by default")
      ->check(NumberIn(0.5, 1000))
      ->needs(kernel);
  command->add_option("--spots", blend.spots, "Or a JSON file of spots that vary over the mask")
      ->excludes(sigma)
      ->excludes(kernel);
  command->add_option("--gap", blend.gap, "Hold this gap, and give up the subpixels that cannot")
      ->check(NumberIn(1e-6, 1e4));
  command
      ->add_option("--threshold", blend.threshold,
                   "The light that cures; by default the best is found")
      ->check(NumberIn(1e-6, 1e4));
  command->add_option("--map", arguments.picture.path,
                      "Also write a PNG that marks the wrong and given-up subpixels");
}

void AddLaserCommands(CLI::App& app, Arguments& arguments) {
  CommandBuilder scatter(app, arguments, "scatter",
                         "Trace light through a slurry, and save it as a resin",
                         "--radius-um 2.5 --solids 0.5 --resin generic -o slurry.json", RunScatter);
  for (const SlurryField& field : SlurryFields()) {
    scatter
        ->add_option(fmt::format("--{}", field.flag), arguments.slurry.*field.member,
                     std::string(field.help))
        ->capture_default_str();
  }
  // Unless it is given, it comes from the resin.
  arguments.slurry.dp_um = NAN;
  scatter->add_option("--resin", arguments.settings.resin,
                      "The resin without particles, for its Ec and Dp");
  scatter->add_option("-o,--output", arguments.output, "Write the filled resin's profile");
  scatter->add_option("--table", arguments.report,
                      "Write the intensity by radius and depth, as CSV");
  scatter.Results();

  CommandBuilder timing(app, arguments, "scan-time",
                        "Time chess and skeleton hatching on a rectangle, as El Jai et al. do",
                        "--length-mm 100 --width-mm 50 --hatch-um 25,100", RunScanTime);
  RectangleScan& scan = arguments.rectangle;
  for (const auto& [flag, value, help] :
       {std::tuple("--length-mm", &scan.size_mm[0], "The rectangle's length"),
        {"--width-mm", &scan.size_mm[1], "Its width"},
        {"--cell-mm", &scan.cell_mm, "The side of a chess cell"},
        {"--scan-speed", &scan.speed_mm_s, "In mm/s, lit and dark"}}) {
    timing->add_option(flag, *value, help)->capture_default_str()->check(NumberIn(0.05, 5000));
  }
  timing->add_option("--hatch-um", arguments.hatches_um, "The hatches to try, joined by commas")
      ->delimiter(',')
      ->capture_default_str()
      ->check(NumberIn(1, 10000));
  timing.AsJson();
}

void AddCalibrateCommand(CLI::App& app, Arguments& arguments) {
  CalibrateArguments& own = arguments.calibrate;
  CommandBuilder command(app, arguments, "calibrate",
                         "Fit a printer's or a resin's profile to measurements",
                         "working-curve pads.csv --irradiance 1.94 -o resin.json", RunCalibrate);
  command->add_option("STEP", own.step)
      ->required()
      ->check(CLI::IsMember(NamesOf(CalibrationSteps())));
  command->add_option("FILES", own.files, "Its tables or photos");
  command->add_option("-o,--output", arguments.output,
                      "Write the profile; it may be the one that was read");
  command->add_option("--resin-output", own.resin_output,
                      "For coupon, which changes both: write the resin's");
  CLI::Option* measure = command->add_flag("--measure", own.measure,
                                           "Take the readings with the machine's sensor or camera");
  command
      ->add_option("--print", own.print,
                   "Write the step's test job, and print the form for its readings")
      ->excludes(measure);
  command
      ->add_option("--grid", own.nodes,
                   "How many places to measure, across and down; 5,5 by default")
      ->delimiter(',')
      ->check(CLI::Range(2, PanelMap::kMostNodes))
      ->needs(measure);
  command->add_option("--keep", own.keep, "A folder in which to keep what was measured")
      ->check(CLI::ExistingDirectory)
      ->needs(measure);
  command->add_option("--picture", arguments.picture.path,
                      "Write a PNG of the panel's light and spots");
  command->add_option("--flat-mask", own.flat_mask,
                      "Write the PNG mask that makes a white field even");
  command->add_option("--details", own.details, "For spots: write each one's figures as CSV");
  for (const CalibrationStep& step : CalibrationSteps()) {
    for (const CalibrationOption& option : step.options) {
      const std::string flag(option.flag);
      command->add_option_function<double>(
          "--" + flag, [&own, flag](double value) { own.options[flag] = value; },
          fmt::format("For {}. {}", step.name, option.help));
    }
  }
  command.Results().Printer().Settings(false);
}

void AddCommands(CLI::App& app, Arguments& arguments) {
  CommandBuilder plan(
      app, arguments, "plan", "Make the masks or paths for a model and write a print job",
      "part.stl -o part.sl1s --printer prusa-sl1s --resin elegoo-abs-like", RunPlan);
  plan.Input("INPUT", "A model (STL, OBJ, 3MF, SVG, PNG, CLI), or a job to correct or plan again")
      .Plate();
  plan->add_option("-o,--output", arguments.output, "The job; its ending picks the format")
      ->required();
  plan->add_option("--format", arguments.format, "The format, whatever the ending")
      ->check(CLI::IsMember(NamesOf(JobFormats())));
  plan->add_flag("--full-prediction", arguments.full_prediction,
                 "Simulate all of a large job of plain masks, as --json and --report do anyway");
  plan.Report().Results().Settings(true).Regions();

  CommandBuilder convert(app, arguments, "convert",
                         "Write a job in another format, with its masks as they are",
                         "part.ctb -o part.goo", RunConvert);
  convert.Input("JOB", "A .vatplan, or a printer's file");
  convert->add_option("-o,--output", arguments.output, "The new file; its ending picks the format")
      ->required();
  convert.Settings(false);

  CommandBuilder inspect(app, arguments, "inspect", "Describe a model or a print job",
                         "part.stl --json", RunInspect);
  inspect.Input("FILE", "A model or a job").Results();

  CommandBuilder simulate(app, arguments, "simulate", "Predict what a print job cures",
                          "part.vatplan --irradiance 3.5 --section cure.png", RunSimulate);
  simulate.Input("JOB", "A .vatplan, or a printer's file");
  simulate->add_option(
      "--target", arguments.target,
      "The model to score against; by default the job's own, or the shape of its masks");
  simulate.Report().Results().Picture().Settings(false);

  CommandBuilder compare(app, arguments, "compare", "Score several methods on one model",
                         "part.stl --methods coverage,dose --section both.png", RunCompare);
  compare.Input("INPUT", "A model or a job").Plate();
  std::vector<std::string> methods = NamesOf(MaskMethods());
  for (const ScanPattern& pattern : ScanPatterns()) methods.emplace_back(pattern.name);
  compare
      ->add_option("--methods", arguments.methods,
                   "The methods or laser patterns, joined by commas; all by default")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember(methods));
  compare.Results().Picture().Settings(false).Regions();

  AddBlendCommand(app, arguments);
  AddLaserCommands(app, arguments);
  AddCalibrateCommand(app, arguments);

  CommandBuilder serve(app, arguments, "serve",
                       "Serve the planner to this computer's browser, and print what it sends",
                       "--virtual", RunServe);
  serve
      ->add_option_function<int>(
          "--port", [&arguments](int port) { arguments.port = port; },
          "The port on 127.0.0.1, or 0 for any; by default 8405 if it is free")
      ->check(CLI::Range(0, 65535));
  serve->add_option("--allow-origin", arguments.allowed_origins,
                    "A site whose planner may pair without asking, such as https://example.org");
  serve.Printer();

  CommandBuilder print(app, arguments, "print", "Print a plan without a browser",
                       "part.vatplan --machine bench.json", RunPrint);
  print->add_option("PLAN", arguments.input, "A .vatplan, or a printer's file");
  print.Printer().AsJson();
  print->add_option("--log", arguments.output, "Also write the job's log to this file");
  CLI::Option* resume =
      print->add_flag("--resume", arguments.resume, "Go on with the interrupted job");
  print->add_option("--height-mm", arguments.resume_height_mm, "Where the platform stands now")
      ->needs(resume);
  print
      ->add_option("--layer", arguments.resume_layer,
                   "What to do with a layer whose exposure is unknown")
      ->check(CLI::IsMember({"repeat", "skip"}))
      ->needs(resume);
  print
      ->add_flag("--restart", arguments.restart,
                 "Give up the interrupted job; the platform must be clear")
      ->excludes(resume);

  CommandBuilder(app, arguments, "ports", "List the serial ports and monitors", "--json", RunPorts)
      .AsJson();

  CommandBuilder sample(app, arguments, "sample", "Write a generated sample part as STL",
                        "thread -o thread.stl", RunSample);
  sample.Input("NAME", Join(NamesOf(Samples()), ", "));
  sample->add_option("-o,--output", arguments.output, "The STL file")->required();

  CommandBuilder profiles(app, arguments, "profiles",
                          "List the built-in printers and resins, or print one as JSON",
                          "--printer prusa-sl1s > mine.json", RunProfiles);
  CLI::Option* printer =
      profiles->add_option("--printer", arguments.settings.printer, "The printer to print");
  profiles->add_option("--resin", arguments.settings.resin, "The resin to print")
      ->excludes(printer);
}

}  // namespace

Arguments ParseArguments(int argc, char** argv) {
  CLI::App app("Vatplan plans resin prints from physics.", "vatplan");
  app.set_version_flag("--version", fmt::format("vatplan {}", Version()));
  app.get_formatter()->column_width(32);
  app.require_subcommand(0, 1);
  Arguments arguments;
  AddCommands(app, arguments);
  app.footer("Example:\n  vatplan plan part.stl -o part.zip\n\nEach command has its own --help.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& success) {
    app.exit(success);
    return {};
  } catch (const CLI::ParseError& error) {
    throw UsageError(Printable(error.what(), 1000));
  }
  if (!arguments.command) throw UsageError("a command is required, such as plan or serve");
  return arguments;
}

}  // namespace vatplan
