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

// By ratio, unless the range starts at nothing.
double MiddleOfRange(double low, double high) {
  const double middle = low > 0 ? std::sqrt(low * high) : (low + high) / 2;
  return std::clamp(ParseNumber(fmt::format("{:.4g}", middle)).value_or(middle), low,
                    std::max(low, high));
}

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

// The numbers of "1..3", "1..2..3" or "1 to 3". One for any other text.
std::vector<std::string_view> RangeParts(std::string_view text) {
  std::vector<std::string_view> parts;
  for (size_t at = 0;
       (at = std::min(text.find(".."), text.find("to"))) != std::string_view::npos;) {
    parts.push_back(Trim(text.substr(0, at)));
    text.remove_prefix(at + 2);
  }
  parts.push_back(Trim(text));
  return parts;
}

void ParseFigure(const SettingSpec& spec, std::string_view text, double& value,
                 FigureRange& range) {
  const std::vector<std::string_view> parts = RangeParts(text);
  std::array<double, 3> numbers = {};
  // "1...3" could be 1 to 0.3, or 1 to 3.
  if (parts.size() > numbers.size() || text.find("...") != std::string_view::npos) {
    Fail("expected a range such as 2..3 or 2..2.4..3, not \"{}\"", Printable(text));
  }
  for (size_t i = 0; i < parts.size(); ++i) ParseNumbers(spec, parts[i], std::span(&numbers[i], 1));
  const double low = numbers[0];
  const double high = numbers[parts.size() - 1];
  value = parts.size() == 3 ? numbers[1] : low == high ? low : MiddleOfRange(low, high);
  if (!(low <= value && value <= high))
    Fail("a range must rise, and \"{}\" does not", Printable(text));
  range = low < high ? FigureRange{low, value, high} : FigureRange();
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

const FigureRange* RangeOf(const SettingSpec& spec, Settings& settings) {
  if (!spec.range) return nullptr;
  const FigureRange& range = spec.range(settings);
  return range.Holds(std::get<std::span<double>>(spec.field(settings))[0]) ? &range : nullptr;
}

void FollowPitch(const std::array<double, 2>& old_pitch_um, Printer& printer) {
  const double factor =
      std::sqrt(printer.pitch_um[0] * printer.pitch_um[1] / (old_pitch_um[0] * old_pitch_um[1]));
  FigureRange& range = printer.blur_range;
  if (!range.Holds(printer.blur_um) || !(factor > 0 && factor < HUGE_VAL) || factor == 1) return;
  for (double* blur_um : {&range.low, &range.typical, &range.high}) {
    *blur_um = ParseNumber(fmt::format("{:.5g}", *blur_um * factor)).value_or(0);
  }
  printer.blur_um = range.typical;
}

void ParseSetting(const SettingSpec& spec, std::string_view text, Settings& settings) {
  if (spec.range) {
    return ParseFigure(spec, text, std::get<std::span<double>>(spec.field(settings))[0],
                       spec.range(settings));
  }
  const std::array<double, 2> pitch_um = settings.printer.pitch_um;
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
  FollowPitch(pitch_um, settings.printer);
}

std::string FormatSetting(const SettingSpec& spec, Settings settings) {
  if (const FigureRange* range = RangeOf(spec, settings)) {
    return fmt::format("{}..{}..{}", range->low, range->typical, range->high);
  }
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
  if (const FigureRange* range = RangeOf(spec, settings)) {
    CheckNumber(spec, range->low);
    CheckNumber(spec, range->high);
    if (range->typical < range->low || range->typical > range->high) {
      Fail("{:g} lies outside its range, {:g} to {:g}. Change the range too, or remove it.",
           range->typical, range->low, range->high);
    }
  }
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
  const FigureRange blur_um = Bounded(printer.blur_um, printer.blur_range);
  if (blur_um.high > CureModel::kMaxSigmaPx * finer_um) {
    Fail("Blur (--blur-um): {:g} µm is more than {:g} pixels. Use at most {:g} µm at this pitch.",
         blur_um.high, CureModel::kMaxSigmaPx, CureModel::kMaxSigmaPx * finer_um);
  }
  const Resin& resin = settings.resin;
  const double widest_um = std::hypot(
      blur_um.high, std::max(resin.scatter_um, resin.halo_share > 0 ? resin.halo_um : 0));
  if (widest_um > CureModel::kMaxSigmaPx * finer_um) {
    Fail(
        "Scatter (--scatter-um, --halo-um): with the blur, it spreads the light by {:.3g} µm, "
        "which is more than {:g} pixels.",
        widest_um, CureModel::kMaxSigmaPx);
  }
  // The samples within a pixel could not tell how much light such a needle of a spot carries.
  const double least_blur_um = (1 - printer.fill) * coarser_um / 5;
  if (blur_um.low < least_blur_um) {
    Fail(
        "Blur (--blur-um): at a pixel fill of {:g}, {:g} µm leaves the resin between pixels dark. "
        "Use at least {:g} µm, or a higher fill.",
        printer.fill, blur_um.low, least_blur_um);
  }
}

}  // namespace vatplan
