#include "web/panels/setting_row.h"

#include <algorithm>
#include <array>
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

constexpr float kLabelWidth = 114;
constexpr float kUnitWidth = 54;

// Returns the text if the user has just changed it.
std::optional<std::string> EditText(const std::string& name, const std::string& text,
                                    const std::string& hint) {
  std::array<char, 32> buffer = {};
  text.copy(buffer.data(), buffer.size() - 1);
  const bool changed = ImGui::InputTextWithHint(("##" + name).c_str(), hint.c_str(), buffer.data(),
                                                buffer.size(), ImGuiInputTextFlags_AutoSelectAll);
  MarkItem(name, text);
  if (!changed) return std::nullopt;
  return std::string(Trim(buffer.data()));
}

// What is not a number becomes NaN, which the range check then refuses in plain sight.
double TypedNumber(std::string text) {
  std::replace(text.begin(), text.end(), ',', '.');
  return ParseNumber(text).value_or(NAN);
}

std::string NumberText(double number) {
  return std::isnan(number) ? "" : fmt::format("{:.8g}", number);
}

template <typename Number>
void EditNumbers(const SettingSpec& spec, std::span<Number> numbers, float width) {
  const auto count = static_cast<float>(numbers.size());
  const float gap = Px(3);
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (i > 0) ImGui::SameLine(0, gap);
    ImGui::SetNextItemWidth(std::floor((width - gap * (count - 1)) / count));
    const std::string name =
        numbers.size() == 1 ? std::string(spec.key) : fmt::format("{}/{}", spec.key, i);
    const std::optional<std::string> typed = EditText(name, NumberText(numbers[i]), "");
    if (!typed) continue;
    const double number = TypedNumber(*typed);
    if constexpr (std::is_integral_v<Number>) {
      // A whole number has no NaN, and keeps its value until a number is typed.
      if (std::abs(number) < 1e9) numbers[i] = static_cast<int>(std::lround(number));
    } else {
      numbers[i] = number;
    }
  }
}

void EditOptional(const SettingSpec& spec, const Settings& settings,
                  std::optional<double>& number) {
  const std::optional<std::string> typed =
      EditText(std::string(spec.key), number ? NumberText(*number) : "",
               fmt::format("auto: {:.4g}", spec.in_force(settings)));
  if (!typed) return;
  number = typed->empty() || Lowercase(*typed) == "auto" ? std::nullopt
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

void DrawSettingRow(const SettingSpec& spec, Settings& settings) {
  if (!spec.AppliesTo(settings.printer)) return;
  const float left = ImGui::GetCursorPosX();
  const float field_width = ImGui::GetContentRegionAvail().x - Px(kLabelWidth + kUnitWidth);
  ImGui::BeginGroup();
  ImGui::AlignTextToFramePadding();
  Text(spec.label, colour::kMuted);
  ImGui::SameLine();
  ImGui::SetCursorPosX(left + Px(kLabelWidth));
  ImGui::PushItemWidth(field_width);
  ImGui::PushStyleVar(ImGuiStyleVar_FramePadding, {Px(6), ImGui::GetStyle().FramePadding.y});
  std::visit(
      Overloaded{[&]<typename Number>(std::span<Number> numbers) {
                   EditNumbers(spec, numbers, field_width);
                 },
                 [&](std::optional<double>* number) { EditOptional(spec, settings, *number); },
                 [&](bool* on) {
                   ImGui::Checkbox(fmt::format("##{}", spec.key).c_str(), on);
                   MarkItem(std::string(spec.key), *on ? "yes" : "no");
                 },
                 [&](std::string* choice) { EditChoice(spec, *choice); }},
      spec.field(settings));
  ImGui::PopStyleVar();
  ImGui::PopItemWidth();
  if (!spec.unit.empty()) {
    ImGui::SameLine(0, Px(5));
    Text(spec.unit, colour::kMuted);
  }
  ImGui::EndGroup();
  Tooltip(spec.least < spec.most ? fmt::format("{} From {}.", spec.help, DescribeRange(spec))
                                 : std::string(spec.help));
  try {
    CheckSetting(spec, settings);
  } catch (const Error& error) {
    Paragraph(error.what(), colour::kError);
    MarkItem(fmt::format("problem/{}", spec.key), error.what());
  }
}

}  // namespace vatplan
