#include "core/formats/packed_job.h"

#include <atomic>
#include <cmath>

#include "core/base/error.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"

namespace vatplan {

void RunFiller::Add(uint8_t grey, uint32_t count) {
  const uint64_t end = filled_ + count;
  if (end > static_cast<uint64_t>(width_) * height_) {
    Fail("it has more pixels than the panel, so it is damaged. Copy or export the file again.");
  }
  while (grey != 0 && filled_ < end) {
    const auto y = static_cast<int>(filled_ / width_);
    const auto x = static_cast<int>(filled_ % width_);
    const auto length = static_cast<int>(std::min<uint64_t>(end - filled_, width_ - x));
    if (y != open_row_) mask_.BeginRow(open_row_ = y);
    mask_.SetSpan(x, x + length, grey);
    filled_ += length;
  }
  filled_ = end;
}

GreyImage RunFiller::Finish() {
  mask_.ShrinkToFit();
  return std::move(mask_);
}

void CheckLayerCount(uint64_t count) {
  if (count == 0) Fail("the job has no layers.");
  if (count > kMostLayers) Fail("the job has {} layers, and the limit is {}.", count, kMostLayers);
}

std::vector<GreyImage> DecodeMasks(int count, const std::function<GreyImage(int)>& decode,
                                   Execution& execution) {
  constexpr uint64_t kMostWords = uint64_t{1} << 30;
  std::vector<GreyImage> masks(count);
  std::atomic<uint64_t> words = 0;
  execution.ParallelFor(count, 1, [&](int layer, int /*worker*/) {
    GreyImage& mask = masks[layer] =
        Within(fmt::format("layer {}", layer), [&] { return decode(layer); });
    if ((words += mask.run_count() + mask.end_row() - mask.first_row()) > kMostWords) {
      Fail("the layers unpack to over 4 GB, which is the limit.");
    }
    PackIfLarge(count, mask);
  });
  return masks;
}

JobOrigin OriginWithPanel(std::string format, std::array<double, 2> pixels,
                          std::array<double, 2> size_mm, bool mirror_x, bool mirror_y) {
  JobOrigin origin = {std::move(format), DefaultSettings()};
  Printer& printer = origin.settings.printer;
  for (int axis = 0; axis < 2; ++axis) {
    printer.pixels[axis] = static_cast<int>(std::clamp(pixels[axis], 0.0, 1e9));
    printer.pitch_um[axis] = std::round(1e12 * size_mm[axis] / pixels[axis]) / 1e9;
  }
  printer.blur_um = std::min(printer.pitch_um[0], printer.pitch_um[1]) / 2;
  for (const Printer& known : BuiltInPrinters()) {
    if (known.pixels != printer.pixels || std::abs(known.pitch_um[0] - printer.pitch_um[0]) > 0.1) {
      continue;
    }
    printer.irradiance_mw_cm2 = known.irradiance_mw_cm2;
  }
  printer.name = "from the job";
  printer.source = "The panel and the motion are the job's. Blur and irradiance are assumed.";
  printer.mirror_x = mirror_x;
  printer.mirror_y = mirror_y;
  printer.file_format = origin.format;
  return origin;
}

void CheckHeights(std::span<const double> heights_mm, double layer_um) {
  for (size_t layer = 0; layer < heights_mm.size(); ++layer) {
    const double even_mm = static_cast<double>(layer + 1) * layer_um / 1000;
    // Some slicers add heights up in floats, or round them.
    const double step_um = 1000 * (heights_mm[layer] - (layer > 0 ? heights_mm[layer - 1] : 0));
    if (std::abs(step_um - layer_um) <= 0.05 * layer_um + 1) continue;
    Fail(
        "layer {} is at {:g} mm, where even layers would be at {:g} mm. Slice the job again with "
        "one layer height, and one exposure for each layer.",
        layer, heights_mm[layer], even_mm);
  }
}

void CheckOrigin(const JobOrigin& origin) {
  for (const SettingSpec& spec : SettingSpecs()) {
    Within(spec.label, [&] { CheckSetting(spec, origin.settings); });
  }
  for (size_t layer = 0; layer < origin.exposures_s.size(); ++layer) {
    if (origin.exposures_s[layer] > 0 && origin.exposures_s[layer] <= kLongestExposureS) continue;
    Fail("layer {} needs an exposure above 0 and up to {:g} s.", layer, kLongestExposureS);
  }
}

Plan JobOf(JobOrigin origin, std::vector<GreyImage> masks) {
  Plan plan = {{}, origin.settings, {std::move(masks), origin.exposures_s}, std::nullopt};
  plan.model.origin = std::make_shared<JobOrigin>(std::move(origin));
  return plan;
}

std::string KeptPart(const Plan& plan, std::string_view format, const std::string& name) {
  const JobOrigin* origin = plan.model.origin.get();
  if (!origin || origin->format != format || !origin->kept.contains(name)) return "";
  return origin->kept.at(name);
}

std::string MachineName(const Plan& plan) {
  const JobOrigin* origin = plan.model.origin.get();
  if (origin && origin->kept.contains("machine") &&
      origin->settings.printer.pixels == plan.settings.printer.pixels) {
    return origin->kept.at("machine");
  }
  std::string name = plan.settings.printer.name;
  // The planner saves a calibrated copy of a built-in printer as "my NAME", or "my NAME 2".
  for (const Printer& known : BuiltInPrinters()) {
    if ((name + " ").starts_with("my " + known.name + " ")) name = known.name;
  }
  name = Printable(name, 28);
  for (char& c : name) c = c == '-' ? ' ' : c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c;
  return name;
}

double NormalLayerS(const Plan& plan) {
  const bool described =
      plan.model.origin && plan.model.origin->exposures_s == plan.stack.exposures_s;
  return !described && plan.layer_count() > OverexposedLayers(plan.settings.process)
             ? plan.stack.exposures_s.back()
             : NormalExposureS(plan.settings);
}

double BottomLayerS(const Plan& plan) {
  const Process& process = plan.settings.process;
  return process.bottom_layers > 0 || !process.bottom_exposure_s ? plan.stack.exposures_s.front()
                                                                 : BottomExposureS(plan.settings);
}

}  // namespace vatplan
