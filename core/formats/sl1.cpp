#include "core/formats/sl1.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/lookup.h"
#include "core/base/text.h"
#include "core/base/version.h"
#include "core/formats/packed_job.h"
#include "core/formats/png.h"
#include "core/formats/png_stack.h"
#include "core/formats/preview.h"
#include "core/plan/exposure.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr const char* kConfigName = "config.ini";
constexpr const char* kSlicerName = "prusaslicer.ini";

// Lines of "key = value".
class Ini {
 public:
  Ini(std::string name, std::string_view bytes) : name_(std::move(name)) {
    const std::string text = DecodeText(bytes);
    for (const std::string_view line : Split(text, "\r\n")) {
      const size_t equals = line.find('=');
      if (equals == std::string_view::npos) continue;
      values_[std::string(Trim(line.substr(0, equals)))] = Trim(line.substr(equals + 1));
    }
  }

  void Set(const std::string& key, std::string_view text) { values_[key] = Printable(text); }
  void Set(const std::string& key, double number) { values_[key] = fmt::format("{:.10g}", number); }

  template <typename Value>
  void SetIfAbsent(const std::string& key, const Value& value) {
    if (!values_.contains(key)) Set(key, value);
  }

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
std::string JobName(const Plan& plan, const std::string& own) {
  if (!own.empty() && own == Printable(own) && own.find_first_of("/\\:") == std::string::npos)
    return own;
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
  const double normal_s = NormalLayerS(plan);
  const double first_s = plan.stack.exposures_s.front();
  const int fade_layers = std::max(2, overexposed + 1);  // its last one is normal
  // What is not set below stays as the job had it.
  std::map<std::string, std::string> entries = KeptEntries(plan, "sl1");
  const JobOrigin* origin = plan.model.origin.get();
  const bool same_timing = !entries.empty() && origin->exposures_s == plan.stack.exposures_s &&
                           origin->settings.process.layer_um == plan.settings.process.layer_um;
  Ini config(kConfigName, entries[kConfigName]);
  Ini slicer(kSlicerName, entries[kSlicerName]);
  const auto set_timing = [&](Ini& ini, const std::string& key, double value) {
    same_timing ? ini.SetIfAbsent(key, value) : ini.Set(key, value);
  };
  const std::string job_name = JobName(plan, config.Text("jobDir"));

  config.Set("action", "print");
  set_timing(config, "expTime", normal_s);
  set_timing(config, "expTimeFirst", first_s);
  config.SetIfAbsent("expUserProfile", 0);
  config.Set("fileCreationTimestamp", Timestamp(created));
  config.Set("jobDir", job_name);
  set_timing(config, "layerHeight", layer_mm);
  if (!same_timing) config.Set("layerHeightFirst", layer_mm);
  config.SetIfAbsent("materialName", plan.settings.resin.name);
  set_timing(config, "numFade", fade_layers);
  set_timing(config, "numFast", plan.stack.layer_count());
  set_timing(config, "numSlow", 0);
  config.SetIfAbsent("printProfile", plan.settings.process.method);
  set_timing(config, "printTime", PrintTimeS(plan, 0));
  config.Set("printerModel", printer_model);
  config.SetIfAbsent("printerProfile", printer.name);
  config.SetIfAbsent("printerVariant", "default");
  config.SetIfAbsent("prusaSlicerVersion", fmt::format("Vatplan-{}", Version()));
  set_timing(config, "usedMaterial", plan.report ? plan.report->ResinMl() : 0);

  slicer.Set("display_height", printer.SizeMm(1));
  slicer.Set("display_mirror_x", printer.mirror_x ? 1 : 0);
  slicer.Set("display_mirror_y", printer.mirror_y ? 1 : 0);
  slicer.Set("display_orientation", printer.orientation);
  slicer.Set("display_pixels_x", printer.pixels[0]);
  slicer.Set("display_pixels_y", printer.pixels[1]);
  slicer.Set("display_width", printer.SizeMm(0));
  set_timing(slicer, "exposure_time", normal_s);
  set_timing(slicer, "faded_layers", fade_layers);
  set_timing(slicer, "initial_exposure_time", first_s);
  set_timing(slicer, "initial_layer_height", layer_mm);
  set_timing(slicer, "layer_height", layer_mm);
  slicer.SetIfAbsent("max_print_height", printer.height_mm);
  slicer.SetIfAbsent("printer_model", printer_model);
  slicer.Set("printer_technology", "SLA");

  entries[kConfigName] = config.Lines();
  entries[kSlicerName] = slicer.Lines();
  std::vector<std::tuple<int, int, std::string*>> missing;
  for (const auto& [width, height] : {std::pair(400, 400), {800, 480}}) {
    std::string& png = entries[fmt::format("thumbnail/thumbnail{}x{}.png", width, height)];
    if (png.empty()) missing.emplace_back(width, height, &png);
  }
  execution.ParallelFor(static_cast<int>(missing.size()), 0, [&](int i, int /*worker*/) {
    const auto [width, height, png] = missing[i];
    *png = WritePicturePng(PreviewOf(plan, width, height));
  });
  for (const auto& [name, bytes] : entries) zip.Add({name, bytes});
  AddPngLayers(plan, job_name, zip, execution);
}

bool IsSl1(const ZipReader& zip) { return zip.Has(kConfigName); }

Plan ReadSl1(const ZipReader& zip, Execution& execution) {
  const Ini config(kConfigName, zip.Read(kConfigName, kMostProfileBytes));
  Plan plan;
  plan.settings = DefaultSettings();
  Printer& printer = plan.settings.printer;
  if (zip.Has(kSlicerName)) {
    const Ini slicer(kSlicerName, zip.Read(kSlicerName, kMostProfileBytes));
    printer.name = "from the job";
    printer.source = "The panel is the job's. Blur and irradiance are assumed.";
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
  printer.file_format = config.Text("printerModel") == "SL1S" ? "sl1s" : "sl1";
  Process& process = plan.settings.process;
  process.layer_um = 1000 * config.Number("layerHeight");
  process.exposure_s = config.Number("expTime");
  process.bottom_exposure_s = config.Number("expTimeFirst");
  const bool fades = process.bottom_exposure_s != process.exposure_s;
  process.bottom_layers = fades ? 1 : 0;
  process.transition_layers =
      fades ? std::max(0, static_cast<int>(config.Number("numFade")) - 2) : 0;
  CheckOrigin({"sl1", plan.settings});

  ReadPngLayers(zip, config.Text("jobDir"), plan, execution);
  JobOrigin origin = {"sl1", plan.settings,
                      ExposureSchedule(plan.settings, plan.stack.layer_count())};
  KeepOtherEntries(zip, NumberedPngs(zip, config.Text("jobDir")), origin);
  return JobOf(std::move(origin), std::move(plan.stack.masks));
}

}  // namespace vatplan
