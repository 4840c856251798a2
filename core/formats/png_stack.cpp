#include "core/formats/png_stack.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/packed_job.h"
#include "core/formats/png.h"
#include "core/formats/print_settings.h"
#include "core/plan/profiles.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

constexpr std::string_view kEntryPrefix = "file:";

void SetPixelsFrom(const ZipReader& zip, const std::string& name, Printer& printer) {
  const std::string png = zip.Read(name, kMostPngBytes);
  const auto [width, height] = Within(Printable(name), [&] { return PngSize(png); });
  printer.pixels = printer.portrait() ? std::array{height, width} : std::array{width, height};
}

void AddNamedLayers(const Plan& plan, const std::function<std::string(int)>& name, ZipWriter& zip,
                    Execution& execution) {
  const Panel panel = PanelOf(plan.settings.printer);
  const auto make = [&](int layer) -> ZipWriter::Entry {
    return {name(layer),
            WriteMaskPng(*Unpacked(plan.stack.masks[layer]), panel.width, panel.height)};
  };
  zip.AddMany(plan.stack.layer_count(), make, execution);
}

// Whoever unpacks the archive must not be led out of its folder.
bool IsPlainPath(std::string_view name) {
  const std::vector<std::string_view> steps = Split(name, "/\\");
  return Printable(name) == name && name.find(':') == std::string_view::npos &&
         std::none_of(steps.begin(), steps.end(),
                      [](std::string_view step) { return step.empty() || step == ".."; });
}

}  // namespace

std::vector<std::string> NumberedPngs(const ZipReader& zip, std::string_view prefix, bool bare) {
  std::vector<std::pair<double, std::string>> numbered;
  for (const std::string& name : zip.names()) {
    const std::string_view stem = FileStem(name);
    const std::optional<double> number =
        ParseNumber(bare ? stem : stem.substr(stem.find_last_not_of("0123456789") + 1));
    const bool is_layer = name.starts_with(prefix) && FileEnding(name) == "png" && number &&
                          *number < 1e15 && !name.starts_with("thumbnail/") &&
                          !stem.starts_with("._");
    if (is_layer) numbered.emplace_back(*number, name);
  }
  if (numbered.empty()) Fail("the archive holds no numbered PNG layers, so it is not a print job.");
  CheckLayerCount(numbered.size());
  std::sort(numbered.begin(), numbered.end());
  std::vector<std::string> names;
  for (size_t i = 0; i < numbered.size(); ++i) {
    if (i > 0 && numbered[i].first != numbered[i - 1].first + 1) {
      Fail("a layer is missing or repeated between {} and {}.", Printable(names.back()),
           Printable(numbered[i].second));
    }
    names.push_back(numbered[i].second);
  }
  return names;
}

std::vector<GreyImage> ReadPngMasks(const ZipReader& zip, std::span<const std::string> names,
                                    const Panel& panel, bool packed, Execution& execution) {
  const auto decode = [&](int layer) {
    const std::string png = zip.Read(names[layer], kMostPngBytes);
    const auto [width, height] = Within(Printable(names[layer]), [&] { return PngSize(png); });
    if (width * (packed ? 3 : 1) != panel.width || height != panel.height) {
      Fail("{} is {} x {} pixels, but the job's layers are {} x {}.", Printable(names[layer]),
           width, height, panel.width, panel.height);
    }
    return Within(Printable(names[layer]), [&] { return ReadMaskPng(png, packed).mask; });
  };
  return DecodeMasks(static_cast<int>(names.size()), decode, execution);
}

void AddPngLayers(const Plan& plan, std::string_view prefix, ZipWriter& zip, Execution& execution) {
  AddNamedLayers(
      plan, [&](int layer) { return fmt::format("{}{:05}.png", prefix, layer); }, zip, execution);
}

void ReadPngLayers(const ZipReader& zip, std::string_view prefix, Plan& plan,
                   Execution& execution) {
  const std::vector<std::string> names = NumberedPngs(zip, prefix);
  SetPixelsFrom(zip, names[0], plan.settings.printer);
  plan.stack.masks = ReadPngMasks(zip, names, PanelOf(plan.settings.printer), false, execution);
}

void KeepOtherEntries(const ZipReader& zip, std::span<const std::string> layers,
                      JobOrigin& origin) {
  uint64_t room = kMostPngBytes;
  const std::set<std::string> skipped(layers.begin(), layers.end());
  for (const std::string& name : zip.names()) {
    if (skipped.contains(name) || !IsPlainPath(name) || name.starts_with("__MACOSX/")) continue;
    room -= (origin.kept[std::string(kEntryPrefix) + name] = zip.Read(name, room)).size();
  }
}

std::map<std::string, std::string> KeptEntries(const Plan& plan, std::string_view format) {
  std::map<std::string, std::string> entries;
  if (!plan.model.origin || plan.model.origin->format != format) return entries;
  for (const auto& [key, bytes] : plan.model.origin->kept) {
    const std::string name = key.substr(std::min(key.size(), kEntryPrefix.size()));
    if (key.starts_with(kEntryPrefix) && IsPlainPath(name)) entries[name] = bytes;
  }
  return entries;
}

Plan ReadPngStack(const ZipReader& zip, Execution& execution) {
  JobOrigin origin = {"zip", DefaultSettings()};
  origin.has_pitch = false;
  std::vector<std::string> names;
  if (zip.Has(kPrintSettingsName)) {
    const std::string text = zip.Read(kPrintSettingsName, uint64_t{1} << 26);
    names = Within(kPrintSettingsName, [&] { return ReadPrintSettings(text, origin); });
    DescribeExposures(origin.exposures_s, origin.settings.process);
  } else {
    names = NumberedPngs(zip, "");
  }
  SetPixelsFrom(zip, names[0], origin.settings.printer);
  CheckOrigin(origin);
  KeepOtherEntries(zip, names, origin);
  // Layers that share an image no longer do once they are corrected.
  if (std::set(names.begin(), names.end()).size() == names.size() &&
      std::all_of(names.begin(), names.end(), IsPlainPath)) {
    origin.kept["names"] = Join(names, "\n");
  }
  const Panel panel = PanelOf(origin.settings.printer);
  return JobOf(std::move(origin), ReadPngMasks(zip, names, panel, false, execution));
}

bool KeepsStackFiles(const Plan& plan) {
  const std::string names = KeptPart(plan, "zip", "names");
  const std::vector<std::string_view> each = Split(names, "\n");
  if (static_cast<int>(each.size()) != plan.layer_count() ||
      !std::all_of(each.begin(), each.end(), IsPlainPath)) {
    return false;
  }
  const JobOrigin& origin = *plan.model.origin;
  return origin.exposures_s.empty() || origin.exposures_s == plan.stack.exposures_s;
}

void WritePngStack(const Plan& plan, ZipWriter& zip, Execution& execution) {
  if (!KeepsStackFiles(plan)) return AddPngLayers(plan, "", zip, execution);
  for (const auto& [name, bytes] : KeptEntries(plan, "zip")) zip.Add({name, bytes});
  const std::string names = KeptPart(plan, "zip", "names");
  const std::vector<std::string_view> each = Split(names, "\n");
  AddNamedLayers(
      plan, [&](int layer) { return std::string(each[layer]); }, zip, execution);
}

}  // namespace vatplan
