#include "core/formats/sl1.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/lookup.h"
#include "core/base/text.h"
#include "core/base/version.h"
#include "core/formats/png_stack.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"

namespace vatplan {
namespace {

constexpr const char* kConfigName = "config.ini";
constexpr const char* kSlicerName = "prusaslicer.ini";

// Lines of "key = value".
class Ini {
 public:
  Ini() = default;
  Ini(const ZipReader& zip, std::string name) : name_(std::move(name)) {
    const std::string text = DecodeText(zip.Read(name_, kMostProfileBytes));
    for (const std::string_view line : Split(text, "\r\n")) {
      const size_t equals = line.find('=');
      if (equals == std::string_view::npos) continue;
      values_[std::string(Trim(line.substr(0, equals)))] = Trim(line.substr(equals + 1));
    }
  }

  void Set(const std::string& key, std::string_view text) { values_[key] = Printable(text); }
  void Set(const std::string& key, double number) { values_[key] = fmt::format("{:.10g}", number); }

  std::string Text(const std::string& key) const {
    const auto value = values_.find(key);
    return value == values_.end() ? "" : value->second;
  }

  double Number(const std::string& key) const {
    const std::optional<double> number = ParseNumber(Text(key));
    if (!number || !(std::abs(*number) < 1e9)) {
      Fail("{}: expected a number for {}, found \"{}\".", name_, key, Printable(Text(key)));
    }
    return *number;
  }

  std::string Lines() const {
    std::string lines;
    for (const auto& [key, value] : values_) lines += fmt::format("{} = {}\n", key, value);
    return lines;
  }

 private:
  std::string name_;
  std::map<std::string, std::string> values_;
};

// The layers' names start with this, so it must be plain and unlike the thumbnails'.
std::string JobName(const Plan& plan) {
  std::string name(FileStem(plan.model.name).substr(0, 40));
  const auto is_odd = [](char c) {
    return !((c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
             c == '-');
  };
  std::replace_if(name.begin(), name.end(), is_odd, '_');
  if (name.empty() || Lowercase(name).find("thumbnail") != std::string::npos) name = "job";
  return name + "_";
}

std::string Timestamp(std::time_t time) {
  std::tm utc = {};
  gmtime_r(&time, &utc);
  return fmt::format("{}-{:02}-{:02} at {:02}:{:02}:{:02} UTC", utc.tm_year + 1900, utc.tm_mon + 1,
                     utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec);
}

}  // namespace

Process Sl1Process(Process process) {
  if (process.bottom_layers > 1) {
    process.transition_layers = OverexposedLayers(process) - 1;
    process.bottom_layers = 1;
  }
  return process;
}

void WriteSl1(const Plan& plan, std::string_view printer_model, std::time_t created, ZipWriter& zip,
              Execution& execution) {
  const Printer& printer = plan.settings.printer;
  const double layer_mm = plan.settings.process.layer_um / 1000;
  const int overexposed = OverexposedLayers(plan.settings.process);
  // A job may end before its fade does.
  const double normal_s = plan.stack.layer_count() > overexposed ? plan.stack.exposures_s.back()
                                                                 : NormalExposureS(plan.settings);
  const double first_s = plan.stack.exposures_s.front();
  const int fade_layers = std::max(2, overexposed + 1);  // its last one is normal
  const std::string job_name = JobName(plan);

  Ini config;
  config.Set("action", "print");
  config.Set("expTime", normal_s);
  config.Set("expTimeFirst", first_s);
  config.Set("expUserProfile", 0);
  config.Set("fileCreationTimestamp", Timestamp(created));
  config.Set("jobDir", job_name);
  config.Set("layerHeight", layer_mm);
  config.Set("layerHeightFirst", layer_mm);
  config.Set("materialName", plan.settings.resin.name);
  config.Set("numFade", fade_layers);
  config.Set("numFast", plan.stack.layer_count());
  config.Set("numSlow", 0);
  config.Set("printProfile", plan.settings.process.method);
  config.Set("printTime", plan.report ? plan.report->print_time_s : 0);
  config.Set("printerModel", printer_model);
  config.Set("printerProfile", printer.name);
  config.Set("printerVariant", "default");
  config.Set("prusaSlicerVersion", fmt::format("Vatplan-{}", Version()));
  config.Set("usedMaterial", plan.report ? plan.report->ResinMl() : 0);
  zip.Add({kConfigName, config.Lines()});

  Ini slicer;
  slicer.Set("display_height", printer.SizeMm(1));
  slicer.Set("display_mirror_x", printer.mirror_x ? 1 : 0);
  slicer.Set("display_mirror_y", printer.mirror_y ? 1 : 0);
  slicer.Set("display_orientation", printer.orientation);
  slicer.Set("display_pixels_x", printer.pixels[0]);
  slicer.Set("display_pixels_y", printer.pixels[1]);
  slicer.Set("display_width", printer.SizeMm(0));
  slicer.Set("exposure_time", normal_s);
  slicer.Set("faded_layers", fade_layers);
  slicer.Set("initial_exposure_time", first_s);
  slicer.Set("initial_layer_height", layer_mm);
  slicer.Set("layer_height", layer_mm);
  slicer.Set("max_print_height", printer.height_mm);
  slicer.Set("printer_model", printer_model);
  slicer.Set("printer_technology", "SLA");
  zip.Add({kSlicerName, slicer.Lines()});

  AddPngLayers(plan, job_name, zip, execution);
}

bool IsSl1(const ZipReader& zip) { return zip.Has(kConfigName); }

Plan ReadSl1(const ZipReader& zip, Execution& execution) {
  const Ini config(zip, kConfigName);
  Plan plan;
  plan.settings = DefaultSettings();
  Printer& printer = plan.settings.printer;
  if (zip.Has(kSlicerName)) {
    const Ini slicer(zip, kSlicerName);
    printer.name = "from the job";
    printer.pitch_um = {1000 * slicer.Number("display_width") / slicer.Number("display_pixels_x"),
                        1000 * slicer.Number("display_height") / slicer.Number("display_pixels_y")};
    printer.orientation = slicer.Text("display_orientation");
    printer.mirror_x = slicer.Number("display_mirror_x") != 0;
    printer.mirror_y = slicer.Number("display_mirror_y") != 0;
  } else {
    // Early jobs describe no display, and were all for the stock printers.
    const std::string stock = config.Text("printerModel") == "SL1S" ? "prusa-sl1s" : "prusa-sl1";
    printer = FindByName(BuiltInPrinters(), stock, "printer");
  }
  Process& process = plan.settings.process;
  process.layer_um = 1000 * config.Number("layerHeight");
  process.exposure_s = config.Number("expTime");
  process.bottom_exposure_s = config.Number("expTimeFirst");
  const bool fades = process.bottom_exposure_s != process.exposure_s;
  process.bottom_layers = fades ? 1 : 0;
  process.transition_layers =
      fades ? std::max(0, static_cast<int>(config.Number("numFade")) - 2) : 0;
  for (const SettingSpec& spec : SettingSpecs()) {
    Within(spec.label, [&] { CheckSetting(spec, plan.settings); });
  }

  ReadPngLayers(zip, config.Text("jobDir"), plan, execution);
  plan.stack.exposures_s = ExposureSchedule(plan.settings, plan.stack.layer_count());
  return plan;
}

}  // namespace vatplan
