#include "core/formats/nanodlp.h"

#include "core/base/version.h"
#include "core/formats/packed_job.h"
#include "core/formats/png.h"
#include "core/formats/png_stack.h"
#include "core/formats/preview.h"
#include "core/geometry/regions.h"
#include "core/plan/exposure.h"
#include "core/plan/json.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

namespace nanodlp {

using enum LayerMotion::Field;

constexpr uint64_t kMostJsonBytes = uint64_t{1} << 24;

Json ParseObject(const std::string& name, const std::string& text) {
  Json json = text.empty() ? Json::object() : Within(name, [&] { return ParseJson(text); });
  if (!json.is_object()) Fail("{}: expected a JSON object.", name);
  return json;
}

double NumberOr(const Json& object, const std::string& key, double absent) {
  if (!object.contains(key) || object[key].is_null()) return absent;
  if (object[key].is_boolean()) return object[key].get<bool>();
  return Within(key, [&] { return NumberWithin(object[key], 0, 1e6); });
}

// Go's JSON reader refuses 3.0 where it wants a whole number.
Json Plain(double number) {
  return number == std::round(number) ? Json(std::llround(number)) : Json(number);
}

constexpr std::array<std::pair<LayerMotion::Field, const char*>, 4> kMotionKeys = {
    {{kLiftMm, "WaitHeight"},
     {kRestS, "WaitBeforePrint"},
     {kWaitBeforeLiftS, "WaitAfterPrint"},
     {kWaitAfterLiftS, "TopWait"}}};

Json LayerInfo(const GreyImage& mask, const Panel& panel) {
  const Regions regions(mask);
  std::vector<double> areas_mm2(regions.count());
  double total_mm2 = 0;
  for (int i = 0; i < regions.count(); ++i) {
    areas_mm2[i] =
        static_cast<double>(regions.AreaPx(i)) * panel.pitch_x_um * panel.pitch_y_um / 1e6;
    total_mm2 += areas_mm2[i];
  }
  std::sort(areas_mm2.begin(), areas_mm2.end());
  const Box box = mask.Bounds();
  return {{"TotalSolidArea", total_mm2},
          {"LargestArea", areas_mm2.empty() ? 0 : areas_mm2.back()},
          {"SmallestArea", areas_mm2.empty() ? 0 : areas_mm2.front()},
          {"MinX", box.x0},
          {"MinY", box.y0},
          {"MaxX", box.x1},
          {"MaxY", box.y1},
          {"AreaCount", regions.count()}};
}

}  // namespace nanodlp

}  // namespace

bool IsNanoDlp(const ZipReader& zip) { return zip.Has("plate.json") && zip.Has("profile.json"); }

Plan ReadNanoDlp(const ZipReader& zip, Execution& execution) {
  using namespace nanodlp;
  const auto read = [&](const std::string& name) {
    return ParseObject(name, zip.Has(name) ? zip.Read(name, kMostJsonBytes) : "");
  };
  const std::string slicer_name = zip.Has("slicer.json") ? "slicer.json" : "options.json";
  const Json slicer = read(slicer_name);
  Json profile = read("profile.json");
  profile.update(read("override.json"));
  JobOrigin origin = Within(slicer_name, [&] {
    const std::array pixels = {NumberMember(slicer, "PWidth"), NumberMember(slicer, "PHeight")};
    return OriginWithPanel("nanodlp", pixels,
                           {pixels[0] * NumberMember(slicer, "XPixelSize"),
                            pixels[1] * NumberMember(slicer, "YPixelSize")},
                           NumberOr(slicer, "ImageMirror", 0) != 0, false);
  });
  Printer& printer = origin.settings.printer;
  Process& process = origin.settings.process;
  JobMotion& motion = origin.motion;
  Within("profile.json", [&] {
    process.layer_um = NumberOr(slicer, "Thickness", 0);
    if (process.layer_um == 0) process.layer_um = NumberMember(profile, "Depth");
    process.exposure_s = NumberMember(profile, "CureTime");
    if (const double bottom_s = NumberOr(profile, "SupportCureTime", 0); bottom_s > 0) {
      process.bottom_exposure_s = bottom_s;
    }
    process.bottom_layers = static_cast<int>(NumberOr(profile, "SupportLayerNumber", 0));
    process.transition_layers = static_cast<int>(NumberOr(profile, "TransitionalLayer", 0));
    for (LayerMotion* own : {&motion.bottom, &motion.normal}) {
      for (const auto& [field, key] : kMotionKeys) {
        (*own)[field] =
            NumberOr(profile, (own == &motion.bottom ? "Support" : "") + std::string(key), 0);
      }
      (*own)[kRetractMm] = (*own)[kLiftMm];
      (*own)[kLiftMmMin] = printer.lift_speed_mm_min;
      (*own)[kRetractMmMin] = printer.retract_speed_mm_min;
      (*own)[kPower] = 255;
    }
  });
  DescribeMotion(motion.normal, printer);
  CheckOrigin(origin);

  const std::vector<std::string> names = NumberedPngs(zip, "", true);
  const Panel panel = PanelOf(printer);
  const bool packed = PngSize(zip.Read(names[0], kMostPngBytes))[0] * 3 == panel.width;
  KeepOtherEntries(zip, names, origin);
  if (!packed) origin.kept["unpacked"] = "yes";
  origin.exposures_s = ExposureSchedule(origin.settings, static_cast<int>(names.size()));
  motion.layers.assign(names.size(), motion.normal);
  std::fill_n(motion.layers.begin(), std::min<size_t>(names.size(), process.bottom_layers),
              motion.bottom);
  return JobOf(std::move(origin), ReadPngMasks(zip, names, panel, packed, execution));
}

void WriteNanoDlp(const Plan& plan, ZipWriter& zip, Execution& execution) {
  using namespace nanodlp;
  const Process& process = plan.settings.process;
  const Panel panel = PanelOf(plan.settings.printer);
  const JobMotion motion = MotionOf(plan);
  const bool packed = panel.width % 3 == 0 && KeptPart(plan, "nanodlp", "unpacked").empty();
  std::map<std::string, std::string> entries = KeptEntries(plan, "nanodlp");
  const auto write = [&](const std::string& name, const Json& values,
                         Json absent = Json::object()) {
    absent.update(ParseObject(name, entries[name]));
    absent.update(values);
    entries[name] = JsonText(absent);
  };
  write("meta.json", {{"program", "Vatplan"}, {"version", Version()}},
        {{"format_version", 2}, {"distro", "generic"}});
  write("plate.json", {{"LayersCount", plan.layer_count()}}, {{"Processed", true}});
  for (const char* name : {"slicer.json", "options.json"}) {
    write(
        name,
        {{"PWidth", panel.width},
         {"PHeight", panel.height},
         {"XPixelSize", panel.pitch_x_um / 1000},
         {"YPixelSize", panel.pitch_y_um / 1000},
         {"Thickness", Plain(process.layer_um)},
         {"ImageMirror", plan.settings.printer.mirror_x != plan.settings.printer.mirror_y ? 1 : 0}},
        {{"DisplayController", packed ? 1 : 0},
         {"IgnoreMask", 1},
         {"XOffset", panel.width / 2},
         {"YOffset", panel.height / 2}});
  }
  Json profile = {{"Depth", Plain(process.layer_um)},
                  {"SupportDepth", Plain(process.layer_um)},
                  {"CureTime", NormalLayerS(plan)},
                  {"SupportCureTime", BottomLayerS(plan)},
                  {"SupportLayerNumber", process.bottom_layers},
                  {"TransitionalLayer", process.bottom_layers > 0 ? process.transition_layers : 0}};
  for (const auto& [field, key] : kMotionKeys) {
    const auto whole = [own = field](const LayerMotion& layer) {
      return layer[own] + (own == kLiftMm ? layer[kLift2Mm] : 0);
    };
    profile[key] = whole(motion.normal);
    profile["Support" + std::string(key)] = whole(motion.bottom);
  }
  write("profile.json", profile, {{"Title", Printable(plan.settings.resin.name)}});
  if (entries.contains("override.json")) write("override.json", profile);
  Json layers = Json::array();
  for (const GreyImage& mask : plan.stack.masks) layers.push_back(LayerInfo(mask, panel));
  entries["info.json"] = JsonText(layers);
  if (!entries.contains("3d.png")) entries["3d.png"] = WritePicturePng(PreviewOf(plan, 640, 480));

  for (const auto& [name, bytes] : entries) zip.Add({name, bytes});
  const auto make = [&](int layer) -> ZipWriter::Entry {
    return {fmt::format("{}.png", layer + 1),
            WriteMaskPng(*Unpacked(plan.stack.masks[layer]), panel.width, panel.height, packed)};
  };
  zip.AddMany(plan.layer_count(), make, execution);
}

}  // namespace vatplan
