#include "web/panels/setting_row.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/overloaded.h"
#include "core/base/text.h"
#include "core/masks/method.h"
#include "core/scan/pattern.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

std::string NumberText(double number) {
  return std::isnan(number) ? "" : fmt::format("{:.8g}", number);
}

template <typename Number>
void EditNumbers(std::string_view key, std::span<Number> numbers, float width) {
  const auto count = static_cast<float>(numbers.size());
  const float gap = Px(3);
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (i > 0) ImGui::SameLine(0, gap);
    ImGui::SetNextItemWidth(std::floor((width - gap * (count - 1)) / count));
    const std::string name = numbers.size() == 1 ? std::string(key) : fmt::format("{}/{}", key, i);
    const std::optional<std::string> typed = TextField(name, NumberText(numbers[i]), "");
    if (!typed) continue;
    // NaN is refused in plain sight by the range check.
    const double number = TypedNumber(*typed);
    if constexpr (std::is_integral_v<Number>) {
      // A whole number has no NaN, and keeps its value until a number is typed.
      if (std::abs(number) < 1e9) numbers[i] = static_cast<int>(std::lround(number));
    } else {
      numbers[i] = number;
    }
  }
}

// One number is exact, and two are a range.
void EditFigure(const SettingSpec& spec, Settings& settings, double& value) {
  const FigureRange* range = RangeOf(spec, settings);
  std::optional<std::string> typed = TextField(
      std::string(spec.key),
      range ? fmt::format("{:.4g} to {:.4g}", range->low, range->high) : NumberText(value));
  if (!typed) return;
  std::replace(typed->begin(), typed->end(), ',', '.');
  try {
    ParseSetting(spec, *typed, settings);
  } catch (const Error&) {
    value = NAN;
    spec.range(settings) = {};
  }
}

void EditOptional(const SettingSpec& spec, const Settings& settings,
                  std::optional<double>& number) {
  const std::optional<std::string> typed =
      TextField(std::string(spec.key), number ? NumberText(*number) : "",
                spec.in_force ? fmt::format("auto: {:.4g}", spec.in_force(settings)) : "unlimited");
  if (!typed) return;
  number = typed->empty() || Lowercase(*typed) == "auto" || Lowercase(*typed) == "unlimited"
               ? std::nullopt
               : std::optional(TypedNumber(*typed));
}

void EditChoice(const SettingSpec& spec, std::string& choice) {
  std::vector<std::string> summaries;
  if (spec.key == "method") {
    for (const MaskMethod& method : MaskMethods()) summaries.emplace_back(method.summary);
  }
  if (spec.key == "pattern") {
    for (const ScanPattern& pattern : ScanPatterns()) summaries.emplace_back(pattern.summary);
  }
  const int picked = DropDown(std::string(spec.key), choice, spec.choices, summaries);
  if (picked >= 0) choice = spec.choices[picked];
}

}  // namespace

void DrawNumbersRow(const std::string& name, std::string_view label, std::span<double> numbers,
                    std::string_view unit, std::string_view help) {
  EditNumbers(name, numbers, BeginRow(label));
  EndRow(unit, help);
}

void DrawAliasRow(const SettingAlias& alias, Settings& settings) {
  const double stored = alias.stored(settings);
  const double factor = alias.factor(settings);
  BeginRow(alias.label);
  const std::optional<std::string> typed =
      TextField(std::string(alias.flag),
                std::isfinite(stored * factor) ? fmt::format("{:.5g}", stored * factor) : "");
  if (typed) alias.Set(TypedNumber(*typed), settings);
  EndRow(alias.unit, alias.help);
}

bool DrawSettingRow(const SettingSpec& spec, Settings& settings) {
  if (!spec.AppliesTo(settings.printer) || !settings.process.method.starts_with(spec.methods))
    return true;
  const float field_width = BeginRow(spec.label);
  std::visit(
      Overloaded{[&]<typename Number>(std::span<Number> numbers) {
                   if constexpr (std::is_same_v<Number, double>) {
                     if (spec.range) return EditFigure(spec, settings, numbers[0]);
                   }
                   EditNumbers(spec.key, numbers, field_width);
                 },
                 [&](std::optional<double>* number) { EditOptional(spec, settings, *number); },
                 [&](bool* on) { Switch(std::string(spec.key), *on); },
                 [&](std::string* choice) { EditChoice(spec, *choice); }},
      spec.field(settings));
  std::string help(spec.help);
  if (spec.least < spec.most) help += fmt::format(" From {}.", DescribeRange(spec));
  if (spec.range)
    help += " One number makes it exact. If you are not sure, type a range, such as 2 to 3.";
  if (const FigureRange* range = RangeOf(spec, settings))
    help += fmt::format(" The typical printer has {:.4g}.", range->typical);
  EndRow(spec.unit, help);
  try {
    CheckSetting(spec, settings);
  } catch (const Error& error) {
    Paragraph(error.what(), colour::kError);
    MarkItem(fmt::format("problem/{}", spec.key), error.what());
    return false;
  }
  return true;
}

}  // namespace vatplan
