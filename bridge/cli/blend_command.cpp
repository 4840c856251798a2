#include <algorithm>

#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/base/text.h"
#include "core/blend/blend.h"
#include "core/formats/job_file.h"
#include "core/formats/png.h"
#include "core/formats/spot_grid.h"
#include "core/plan/json.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

BlendKernel LoadKernel(const BlendArguments& arguments, const BlendProblem& problem) {
  if (!arguments.spots.empty()) {
    const std::string bytes = ReadFile(arguments.spots, kMostProfileBytes);
    return Within(Printable(arguments.spots), [&] {
      return VaryingKernel(ReadSpotGrid(bytes), problem.width_px, problem.height_px);
    });
  }
  if (arguments.kernel.empty()) return GaussianKernel(arguments.sigma_px);
  const std::string bytes = ReadFile(arguments.kernel, kMostInputBytes);
  return Within(Printable(arguments.kernel),
                [&] { return MeasuredKernel(ReadLightPng(bytes), arguments.kernel_samples); });
}

// A size that is not a whole number of pixels is filled up with empty subpixels.
BlendProblem LoadBlendProblem(const Arguments& arguments) {
  const std::string bytes = ReadFile(arguments.input, kMostInputBytes);
  const MaskImage image = Within(Printable(arguments.input), [&] { return ReadMaskPng(bytes); });
  const int n = arguments.blend.subpixels;
  // A picture whose white is 1 is as good as one whose white is 255.
  int white = 0;
  image.mask.ForEachSpan([&](int, int, int, uint8_t grey) { white = std::max<int>(white, grey); });
  if (white == 0)
    Fail("{}: the target is black. Draw the solid in white.", Printable(arguments.input));
  BlendProblem problem = {
      MapValues(image.mask, [&](uint8_t grey) -> uint8_t { return 2 * grey > white ? 255 : 0; }),
      (image.width + n - 1) / n,
      (image.height + n - 1) / n,
      n,
      {},
      arguments.blend.threshold};
  problem.kernel = LoadKernel(arguments.blend, problem);
  return problem;
}

Image<Rgb> MapPicture(const BlendProblem& problem, const BlendResult& result) {
  Image<Rgb> picture(problem.width_px * problem.subpixels, problem.height_px * problem.subpixels);
  std::fill(picture.pixels.begin(), picture.pixels.end(), VerdictColour(Verdict::kLiquid));
  problem.target.ForEachSpan([&](int y, int begin, int end, uint8_t) {
    std::fill_n(&picture.at(begin, y), end - begin, VerdictColour(Verdict::kCured));
  });
  result.marks.ForEachSpan([&](int y, int begin, int end, uint8_t mark) {
    for (int x = begin; x < end; ++x) {
      const Verdict wrong =
          problem.target.At(x, y) != 0 ? Verdict::kUndercured : Verdict::kOvercured;
      picture.at(x, y) = mark == BlendResult::kWrong ? VerdictColour(wrong) : Rgb{255, 255, 255};
    }
  });
  return picture;
}

std::string BlendJson(const BlendArguments& arguments, const BlendResult& result) {
  const BlendFigures& figures = result.figures;
  Json json = VersionedJson("vatplan-blend", 1);
  json.update({{"method", arguments.method},
               {"gap", figures.gap()},
               {"gap_bound", OrNull(result.gap_bound)},
               {"least_solid", figures.least_solid},
               {"most_empty", figures.most_empty},
               {"threshold", figures.threshold},
               {"wrong_subpixels", figures.wrong},
               {"wrong_bound", result.wrong_bound ? Json(*result.wrong_bound) : Json()},
               {"held_gap", OrNull(result.held_gap)},
               {"given_up_subpixels", result.given_up},
               {"mean_separation", figures.separation},
               {"variables", figures.variables},
               {"constraints", figures.constraints}});
  return JsonText(json);
}

std::string BlendText(const BlendResult& result) {
  const BlendFigures& figures = result.figures;
  std::string text = fmt::format("Gap                   {:.4f}, from {:.4f} to {:.4f}\n",
                                 figures.gap(), figures.most_empty, figures.least_solid);
  if (result.gap_bound) text += fmt::format("Dual bound            {:.4f}\n", *result.gap_bound);
  if (result.held_gap)
    text += fmt::format("Given up              {} subpixels, for a gap of {:.4g}\n",
                        result.given_up, *result.held_gap);
  text += fmt::format("Wrong subpixels       {} at a threshold of {:.4f}\n", figures.wrong,
                      figures.threshold);
  if (result.wrong_bound) {
    text += fmt::format(
        "Fewest possible       {}{}\n", *result.wrong_bound,
        *result.wrong_bound < result.given_up ? " or more; the search was cut short" : "");
  }
  return text +
         fmt::format(
             "Mean separation       {:.4f}\nProgramme             {} variables, {} constraints\n",
             figures.separation, figures.variables, figures.constraints);
}

}  // namespace

void RunBlend(const Arguments& arguments) {
  const BlendArguments& blend = arguments.blend;
  RequireDistinct(arguments.output, {arguments.input, blend.kernel, blend.spots});
  RequireDistinct(arguments.picture.path,
                  {arguments.input, arguments.output, blend.kernel, blend.spots});
  TerminalRun run(1);
  run.execution().BeginStage("Blending", 1);
  const BlendProblem problem = LoadBlendProblem(arguments);
  OutputFile mask_file(arguments.output);
  std::optional<OutputFile> map_file = OpenOptionalOutput(arguments.picture.path);
  const auto method = static_cast<BlendMethod>(
      std::find(kBlendMethodNames.begin(), kBlendMethodNames.end(), blend.method) -
      kBlendMethodNames.begin());
  const BlendResult result = Within(Printable(arguments.input), [&] {
    return Blend(problem, {method, blend.gap, EvenLevels(1 << blend.depth)}, run.execution());
  });
  mask_file.Write(
      blend.depth == 16
          ? WriteDeepMaskPng(result.mask, problem.width_px, problem.height_px)
          : WriteMaskPng(
                MapValues(result.mask, [](uint16_t level) { return static_cast<uint8_t>(level); }),
                problem.width_px, problem.height_px));
  if (map_file) map_file->Write(WritePicturePng(MapPicture(problem, result)));
  run.Finish();
  mask_file.Commit();
  if (map_file) map_file->Commit();
  fmt::print("{}", arguments.json ? BlendJson(blend, result) : BlendText(result));
}

}  // namespace vatplan
