#include "bridge/cli/arguments.h"

#include "bridge/cli/command_builder.h"
#include "bridge/cli/commands.h"
#include "bridge/cli/self_description.h"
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
  CommandBuilder command(
      app, arguments, "calibrate", "Fit a printer's or a resin's profile to measurements",
      "gauge readings.csv -o printer.json --resin-output resin.json", RunCalibrate);
  command->add_option("STEP", own.step)
      ->required()
      ->check(CLI::IsMember(NamesOf(CalibrationSteps())));
  command->add_option("FILES", own.files,
                      "Its tables or photos; for part, the plan and then its table");
  command->add_option("-o,--output", arguments.output,
                      "Write the profile; it may be the one that was read");
  command->add_option("--resin-output", own.resin_output,
                      "For the steps that change both profiles: write the resin's");
  CLI::Option* measure = command->add_flag("--measure", own.measure,
                                           "Take the readings with the machine's sensor or camera");
  CLI::Option* print =
      command
          ->add_option("--print", own.print,
                       "Write the step's test job, and print the form for its readings")
          ->excludes(measure);
  command
      ->add_option("--probes", own.probes, "For gauge: write where each reading is taken, as JSON")
      ->needs(print);
  command
      ->add_option("--share", own.share,
                   "For gauge and part: write the readings, the predictions and the profiles, to "
                   "send to the project")
      ->excludes(print);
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
                 "Does nothing: every prediction is a full one");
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
  CommandBuilder describe(app, arguments, "describe",
                          "Print the manual page, or a shell's completions", "bash > vatplan.bash",
                          [](const Arguments&) {});
  describe->add_option("KIND", arguments.format)
      ->required()
      ->check(CLI::IsMember({"man", "bash", "zsh", "fish"}));
  app.footer("Example:\n  vatplan plan part.stl -o part.zip\n\nEach command has its own --help.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& success) {
    app.exit(success);
    return {};
  } catch (const CLI::ParseError& error) {
    throw UsageError(Printable(error.what(), 1000));
  }
  if (describe->parsed()) fmt::print("{}", DescribeProgram(app, arguments.format));
  if (!arguments.command) throw UsageError("a command is required, such as plan or serve");
  return arguments;
}

}  // namespace vatplan
