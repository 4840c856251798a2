#include <array>
#include <numbers>

#include "core/plan/setting_lists.h"

namespace vatplan {

std::span<const SettingSpec> SettingSpecs() {
  static const std::vector<SettingSpec> kSpecs = [] {
    std::vector<SettingSpec> all = PrinterSpecs();
    for (const auto& part : {ResinSpecs(), ProcessSpecs()})
      all.insert(all.end(), part.begin(), part.end());
    return all;
  }();
  return kSpecs;
}

void SettingAlias::Set(double value, Settings& settings) const {
  double& figure = stored(settings) = value / factor(settings);
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.range && std::get<std::span<double>>(spec.field(settings)).data() == &figure)
      spec.range(settings) = {};
  }
}

std::span<const SettingAlias> SettingAliases() {
  static constexpr std::array<SettingAlias, 2> kAliases = {{
      {"absorbance-um", "Absorbance", "µm",
       "The absorbance height, over which the light falls to a tenth. It sets Dp.",
       [](Settings& s) -> double& { return s.resin.dp_um; },
       [](const Settings&) { return std::numbers::ln10; }},
      {"gel-dose", "Gel dose", "mJ/cm³",
       "The energy per volume at which the resin gels. With Dp, it sets Ec.",
       [](Settings& s) -> double& { return s.resin.ec_mj_cm2; },
       [](const Settings& s) { return 1e4 / s.resin.dp_um; }},
  }};
  return kAliases;
}

}  // namespace vatplan
