// Reading, writing and checking the values of the settings in setting_table.cpp.

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/overloaded.h"
#include "core/base/text.h"
#include "core/dose/cure_model.h"
#include "core/plan/setting_table.h"

namespace vatplan {
namespace {

// A pair of sizes reads as 1920x1080, and a position or a turn as 90,0,0.
bool IsSize(const SettingSpec& spec) { return spec.least > 0; }

template <typename Number>
void ParseNumbers(const SettingSpec& spec, std::string_view text, std::span<Number> numbers) {
  // "50,5" must not pass as two sizes: it may be one size with a decimal comma.
  const std::vector<std::string_view> parts = Split(text, IsSize(spec) ? "xX" : ",");
  const bool one_for_all = IsSize(spec) && parts.size() == 1;
  if (numbers.size() > 1 && parts.size() != numbers.size() && !one_for_all) {
    Fail("expected {} numbers joined by \"{}\", not \"{}\"", numbers.size(),
         IsSize(spec) ? "x" : ",", Printable(text));
  }
  for (size_t i = 0; i < numbers.size(); ++i) {
    const std::string_view part = Trim(numbers.size() == 1 || one_for_all ? text : parts[i]);
    const std::optional<double> number = ParseNumber(part);
    if (!number || !std::isfinite(*number)) {
      Fail("expected a number such as 2.5, not \"{}\"", Printable(part));
    }
    if (std::is_integral_v<Number> && (*number != std::round(*number) || std::abs(*number) > 2e9)) {
      Fail("expected a whole number from {}, not \"{}\"", DescribeRange(spec), Printable(part));
    }
    numbers[i] = static_cast<Number>(*number);
  }
}

bool ParseSwitch(std::string_view text) {
  const std::string word = Lowercase(text);
  if (word == "yes" || word == "true" || word == "on" || word == "1") return true;
  if (word == "no" || word == "false" || word == "off" || word == "0") return false;
  Fail("expected yes or no, not \"{}\"", Printable(text));
}

void CheckChoice(const SettingSpec& spec, const std::string& choice) {
  if (std::find(spec.choices.begin(), spec.choices.end(), choice) == spec.choices.end()) {
    Fail("\"{}\" is not a choice. Use one of {}.", Printable(choice), DescribeRange(spec));
  }
}

void CheckNumber(const SettingSpec& spec, double number) {
  if (std::isnan(number)) Fail("that is not a number. Use {}.", DescribeRange(spec));
  if (number < spec.least || number > spec.most) {
    Fail("{:g} is out of range. Use {}.", number, DescribeRange(spec));
  }
}

}  // namespace

void ParseSetting(const SettingSpec& spec, std::string_view text, Settings& settings) {
  std::visit(
      Overloaded{
          [&]<typename Number>(std::span<Number> numbers) { ParseNumbers(spec, text, numbers); },
          [&](std::optional<double>* number) {
            if (Lowercase(text) == "auto" || (!spec.in_force && Lowercase(text) == "unlimited"))
              return number->reset();
            ParseNumbers(spec, text, std::span(&number->emplace(), 1));
          },
          [&](bool* on) { *on = ParseSwitch(text); },
          [&](std::string* choice) {
            CheckChoice(spec, std::string(text));
            *choice = text;
          }},
      spec.field(settings));
}

std::string FormatSetting(const SettingSpec& spec, Settings settings) {
  return std::visit(Overloaded{[&]<typename Number>(std::span<Number> numbers) {
                                 std::vector<std::string> parts;
                                 for (const Number number : numbers) {
                                   parts.push_back(fmt::format("{}", number));
                                 }
                                 return Join(parts, IsSize(spec) ? "x" : ",");
                               },
                               [](std::optional<double>* number) -> std::string {
                                 return *number ? fmt::format("{}", **number) : "auto";
                               },
                               [](bool* on) -> std::string { return *on ? "yes" : "no"; },
                               [](std::string* choice) { return *choice; }},
                    spec.field(settings));
}

std::string DescribeRange(const SettingSpec& spec) {
  if (spec.least == spec.most) return Join(spec.choices, ", ");
  return fmt::format("{:g} to {:g}{}{}", spec.least, spec.most, spec.unit.empty() ? "" : " ",
                     spec.unit);
}

void CheckSetting(const SettingSpec& spec, Settings settings) {
  std::visit(
      Overloaded{[&]<typename Number>(std::span<Number> numbers) {
                   for (const Number number : numbers) CheckNumber(spec, number);
                 },
                 [&](std::optional<double>* number) {
                   if (*number) CheckNumber(spec, **number);
                 },
                 [](bool* /*on*/) {}, [&](std::string* choice) { CheckChoice(spec, *choice); }},
      spec.field(settings));
}

void CheckSettings(const Settings& settings) {
  for (const SettingSpec& spec : SettingSpecs()) {
    Within(fmt::format("{} (--{})", spec.label, spec.flag), [&] { CheckSetting(spec, settings); });
  }
  const Printer& printer = settings.printer;
  if (printer.laser()) return;
  const Panel panel = PanelOf(printer);
  const auto [width, height] = printer.library.size_px;
  if (printer.library.varies() && (width != panel.width || height != panel.height)) {
    Fail(
        "Pixels (--pixels): this printer was calibrated with masks of {} x {}, and these are {} x "
        "{}. Start from a profile that is not calibrated.",
        width, height, panel.width, panel.height);
  }
  const auto [finer_um, coarser_um] = std::minmax(printer.pitch_um[0], printer.pitch_um[1]);
  if (printer.blur_um > CureModel::kMaxSigmaPx * finer_um) {
    Fail("Blur (--blur-um): {:g} µm is more than {:g} pixels. Use at most {:g} µm at this pitch.",
         printer.blur_um, CureModel::kMaxSigmaPx, CureModel::kMaxSigmaPx * finer_um);
  }
  const Resin& resin = settings.resin;
  const double widest_um = std::hypot(
      printer.blur_um, std::max(resin.scatter_um, resin.halo_share > 0 ? resin.halo_um : 0));
  if (widest_um > CureModel::kMaxSigmaPx * finer_um) {
    Fail(
        "Scatter (--scatter-um, --halo-um): with the blur, it spreads the light by {:.3g} µm, "
        "which is more than {:g} pixels.",
        widest_um, CureModel::kMaxSigmaPx);
  }
  // The samples within a pixel could not tell how much light such a needle of a spot carries.
  const double least_blur_um = (1 - printer.fill) * coarser_um / 5;
  if (printer.blur_um < least_blur_um) {
    Fail(
        "Blur (--blur-um): at a pixel fill of {:g}, {:g} µm leaves the resin between pixels dark. "
        "Use at least {:g} µm, or a higher fill.",
        printer.fill, printer.blur_um, least_blur_um);
  }
}

}  // namespace vatplan
