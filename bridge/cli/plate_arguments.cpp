#include "bridge/cli/plate_arguments.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/geometry/arrange.h"
#include "core/plan/plate.h"

namespace vatplan {
namespace {

struct PartRequest {
  Part part;
  int copies;
  bool lay_flat;
  bool fixed = false;
};

void ApplyPlace(const std::string& text, std::span<PartRequest> requests) {
  const std::vector<std::string_view> words = Split(text, ":=");
  const double number = ParseNumber(words[0]).value_or(0);
  if (words.size() < 2 || !(number >= 1 && number <= static_cast<double>(requests.size()))) {
    throw UsageError(
        fmt::format("--place: \"{}\" must start with a model's number, 1 to {}, and a colon",
                    Printable(text), requests.size()));
  }
  PartRequest& request = requests[static_cast<size_t>(number) - 1];
  const std::string_view value = words.size() == 3 ? words[2] : "";
  if (words[1] == "lay-flat" && words.size() == 2) {
    request.lay_flat = true;
    return;
  }
  if (const double copies = ParseNumber(value).value_or(0);
      words[1] == "copies" && copies >= 1 && copies <= kMostParts && copies == std::round(copies)) {
    request.copies = static_cast<int>(copies);
    return;
  }
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.group != SettingGroup::kPlacement || spec.flag != words[1]) continue;
    Settings settings;
    settings.placement = request.part.placement;
    ParseFlag(spec, value, settings);
    Within("--place " + Printable(text), [&] { CheckSetting(spec, settings); });
    request.part.placement = settings.placement;
    request.fixed = request.fixed || spec.key == "offset_mm";
    return;
  }
  throw UsageError(
      fmt::format("--place: \"{}\" is none of the forms that --help lists", Printable(text)));
}

}  // namespace

void FillPlate(const PlateArguments& arguments, PlanInput& input) {
  const bool several =
      !arguments.more_inputs.empty() || arguments.copies > 1 || !arguments.places.empty();
  if (!several && !arguments.lay_flat) return;
  Placement& placement = input.settings.placement;
  Placement each = placement;
  each.offset_mm = {0, 0};
  std::vector<PartRequest> requests;
  Mending mending;
  const auto add = [&](const Model& model) {
    mending += model.mending;
    for (const Part& part : PartsOf(model, each)) {
      requests.push_back({part, arguments.copies, arguments.lay_flat});
    }
  };
  add(input.model);
  for (const std::string& path : arguments.more_inputs) {
    const Model model = LoadModel(path, input.settings.printer);
    NoteModel(model, each);
    add(model);
  }
  for (const std::string& place : arguments.places) ApplyPlace(place, requests);

  std::vector<Part> parts;
  std::vector<bool> fixed;
  for (PartRequest& request : requests) {
    std::array<double, 3>& rotate_deg = request.part.placement.rotate_deg;
    if (request.lay_flat)
      std::copy_n(FlatRotationDeg(*request.part.mesh).begin(), 2, rotate_deg.begin());
    fixed.push_back(request.fixed);
    parts.insert(parts.end(), request.copies, request.part);
    fixed.resize(parts.size());
    if (parts.size() > kMostParts) Fail("a plate holds at most {} parts.", kMostParts);
  }
  if (!several && input.model.parts.empty()) {
    placement.rotate_deg = parts[0].placement.rotate_deg;
    return;
  }
  ArrangeParts(parts, input.settings.printer, fixed);
  input.model = PlateOf(std::move(parts));
  input.model.mending = mending;
  placement = {.offset_mm = placement.offset_mm};
}

}  // namespace vatplan
