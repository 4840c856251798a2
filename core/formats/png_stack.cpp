#include "core/formats/png_stack.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/png.h"

namespace vatplan {
namespace {

constexpr uint64_t kMostPngBytes = uint64_t{1} << 28;

std::vector<std::string> LayerNames(const ZipReader& zip, std::string_view prefix) {
  std::vector<std::pair<double, std::string>> numbered;
  for (const std::string& name : zip.names()) {
    const std::string_view stem = FileStem(name);
    const std::optional<double> number =
        ParseNumber(stem.substr(stem.find_last_not_of("0123456789") + 1));
    const bool is_layer = name.starts_with(prefix) && FileEnding(name) == "png" && number &&
                          !name.starts_with("thumbnail/") && !stem.starts_with("._");
    if (is_layer) numbered.emplace_back(*number, name);
  }
  if (numbered.empty()) Fail("the archive holds no numbered PNG layers, so it is not a print job.");
  if (numbered.size() > kMostLayers) {
    Fail("the job has {} layers, and the limit is {}.", numbered.size(), kMostLayers);
  }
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

}  // namespace

void AddPngLayers(const Plan& plan, std::string_view prefix, ZipWriter& zip, Execution& execution) {
  const Panel panel = PanelOf(plan.settings.printer);
  const auto make = [&](int layer) -> ZipWriter::Entry {
    return {fmt::format("{}{:05}.png", prefix, layer),
            WriteMaskPng(plan.stack.masks[layer], panel.width, panel.height)};
  };
  zip.AddMany(plan.stack.layer_count(), make, execution);
}

void ReadPngLayers(const ZipReader& zip, std::string_view prefix, Plan& plan,
                   Execution& execution) {
  const std::vector<std::string> names = LayerNames(zip, prefix);
  std::vector<MaskImage> images(names.size());
  execution.ParallelFor(static_cast<int>(names.size()), 1, [&](int layer, int /*worker*/) {
    const std::string png = zip.Read(names[layer], kMostPngBytes);
    images[layer] = Within(Printable(names[layer]), [&] { return ReadMaskPng(png); });
  });
  const int width = images[0].width;
  const int height = images[0].height;
  for (size_t layer = 0; layer < images.size(); ++layer) {
    if (images[layer].width != width || images[layer].height != height) {
      Fail("{} is {} x {} pixels, but the first layer is {} x {}.", Printable(names[layer]),
           images[layer].width, images[layer].height, width, height);
    }
    plan.stack.masks.push_back(std::move(images[layer].mask));
  }
  Printer& printer = plan.settings.printer;
  printer.pixels = printer.portrait() ? std::array{height, width} : std::array{width, height};
}

}  // namespace vatplan
