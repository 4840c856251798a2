#include "core/formats/plan_file.h"

#include <atomic>

#include "core/base/error.h"
#include "core/base/version.h"
#include "core/formats/model_entries.h"
#include "core/formats/run_coding.h"
#include "core/formats/scan_coding.h"
#include "core/formats/stl.h"
#include "core/masks/cure_through_method.h"
#include "core/plan/json.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr std::string_view kPlanFormat = "vatplan-plan";
constexpr int kPlanVersion = 3;
constexpr const char* kManifestName = "manifest.json";
constexpr uint64_t kMostManifestBytes = uint64_t{1} << 26;
constexpr uint64_t kMostLayerBytes = uint64_t{1} << 28;
constexpr uint64_t kMostStackBytes = uint64_t{1} << 32;

std::string LayerName(const Plan& plan, int layer) {
  return fmt::format("layers/{:05}.{}", layer, plan.settings.printer.laser() ? "scan" : "runs");
}

std::string FeaturesName(int layer) { return fmt::format("layers/{:05}.features", layer); }

std::string RegionName(size_t region) { return fmt::format("regions/{}.stl", region); }

Json RegionJson(const DoseRegion& region) {
  return {{"name", region.name},
          {"dose", region.dose},
          {"box", region.mesh ? Json() : Json{region.box.low, region.box.high}}};
}

void ReadRegions(const Json& manifest, const ZipReader& zip, std::vector<DoseRegion>& regions) {
  for (const Json& json : Member(manifest, "regions", Json::value_t::array)) {
    if (regions.size() == kMostDoseRegions) Fail("a model can have {} of them.", kMostDoseRegions);
    DoseRegion region = {TextMember(json, "name"), nullptr, {}, NumberMember(json, "dose")};
    const Json box = json.value("box", Json());
    if (box.is_null()) region.mesh = ReadMeshEntry(zip, RegionName(regions.size()));
    for (int i = 0; i < 6 && !region.mesh; ++i) {
      const Json::json_pointer place(fmt::format("/{}/{}", i / 3, i % 3));
      (i < 3 ? region.box.low : region.box.high)[i % 3] =
          NumberWithin(box.contains(place) ? box[place] : Json(), -1e12, 1e12);
    }
    regions.push_back(std::move(region));
  }
}

Json Manifest(const Plan& plan) {
  Json json = VersionedJson(kPlanFormat, kPlanVersion);
  json["generator"] = fmt::format("Vatplan {}", Version());
  json["printer"] = ParseJson(PrinterText(plan.settings.printer));
  json["resin"] = ParseJson(ResinText(plan.settings.resin));
  const int placement_version =
      WriteSettings(SettingGroup::kPlacement, plan.settings, json["placement"]);
  const int process_version = WriteSettings(SettingGroup::kProcess, plan.settings, json["process"]);
  json["version"] =
      std::max({placement_version, process_version, json["printer"]["version"].get<int>(),
                json["resin"]["version"].get<int>(),
                FindMaskMethod(plan.settings.process.method).since_version,
                plan.model.regions.empty() ? 1 : 2});
  DescribeModelEntries(plan.model, json);
  for (const DoseRegion& region : plan.model.regions) json["regions"].push_back(RegionJson(region));
  if (plan.report) json["report"] = ReportJson(*plan.report);
  if (plan.settings.printer.laser()) {
    json["layers"] = plan.layer_count();
  } else {
    json["exposures_s"] = plan.stack.exposures_s;
  }
  return json;
}

void ReadManifest(const Json& json, Plan& plan) {
  CheckFormat(json, kPlanFormat, kPlanVersion);
  const auto read_part = [&](const std::string& key, const auto& read) {
    const Json& part = Member(json, key, Json::value_t::object);
    Within(key, [&] { read(part); });
  };
  Settings& settings = plan.settings;
  read_part("printer", [&](const Json& part) { settings.printer = ReadPrinter(part.dump()); });
  read_part("resin", [&](const Json& part) { settings.resin = ReadResin(part.dump()); });
  read_part("placement",
            [&](const Json& part) { ReadSettings(SettingGroup::kPlacement, part, settings); });
  read_part("process",
            [&](const Json& part) { ReadSettings(SettingGroup::kProcess, part, settings); });
  CheckSettings(settings);
  if (json.contains("report")) {
    read_part("report", [&](const Json& part) { plan.report = ReadReport(part); });
  }

  if (settings.printer.laser()) {
    const Json& layers = Member(json, "layers", Json::value_t::number_float);
    return plan.scans.resize(static_cast<size_t>(
        Within("\"layers\"", [&] { return NumberWithin(layers, 1, kMostLayers, true); })));
  }
  const Json& exposures = Member(json, "exposures_s", Json::value_t::array);
  if (exposures.empty() || exposures.size() > kMostLayers) {
    Fail("\"exposures_s\": a plan has 1 to {} layers, not {}.", kMostLayers, exposures.size());
  }
  for (const Json& exposure : exposures) {
    if (!exposure.is_number() || exposure <= 0 || exposure > kLongestExposureS) {
      Fail("\"exposures_s\": layer {} needs an exposure above 0 and up to {:g} s.",
           plan.stack.exposures_s.size(), kLongestExposureS);
    }
    plan.stack.exposures_s.push_back(exposure.get<double>());
  }
}

}  // namespace

void WritePlanFile(const Plan& plan, ZipWriter& zip, Execution& execution) {
  zip.Add({kManifestName, JsonText(Manifest(plan))});
  WriteModelEntries(plan.model, zip);
  for (size_t i = 0; i < plan.model.regions.size(); ++i) {
    if (const auto& mesh = plan.model.regions[i].mesh) zip.Add({RegionName(i), WriteStl(*mesh)});
  }
  const int each = plan.settings.printer.laser() ? 2 : 1;
  const auto make = [&](int index) -> ZipWriter::Entry {
    const int layer = index / each;
    if (index % each == 1) return {FeaturesName(layer), EncodeFeatures(plan.scans[layer])};
    return {LayerName(plan, layer), plan.settings.printer.laser()
                                        ? EncodeScan(plan.scans[layer])
                                        : EncodeRuns(plan.stack.masks[layer])};
  };
  zip.AddMany(each * plan.layer_count(), make, execution);
}

bool IsPlanFile(const ZipReader& zip) { return zip.Has(kManifestName); }

Plan ReadPlanFile(const ZipReader& zip, Execution& execution) {
  Plan plan;
  const std::string manifest = zip.Read(kManifestName, kMostManifestBytes);
  const Json json = Within(kManifestName, [&] { return ParseJson(manifest); });
  Within(kManifestName, [&] { ReadManifest(json, plan); });
  ReadModelEntries(json, zip, plan, execution);
  if (json.contains("regions")) {
    Within("manifest.json: regions", [&] { ReadRegions(json, zip, plan.model.regions); });
  }
  const Panel panel = PanelOf(plan.settings.printer);
  plan.stack.masks.resize(plan.stack.exposures_s.size());
  std::atomic<uint64_t> unpacked_bytes = 0;
  execution.ParallelFor(plan.layer_count(), 1, [&](int layer, int /*worker*/) {
    const std::string name = LayerName(plan, layer);
    const std::string bytes = zip.Read(name, kMostLayerBytes);
    if ((unpacked_bytes += bytes.size()) > kMostStackBytes) {
      Fail("the layers unpack to over 4 GB, which is the limit.");
    }
    Within(name, [&] {
      if (plan.settings.printer.laser()) {
        plan.scans[layer] = DecodeScan(bytes, plan.settings.printer);
      } else {
        plan.stack.masks[layer] = DecodeRuns(bytes, panel.width, panel.height);
      }
    });
    if (!plan.settings.printer.laser() || !zip.Has(FeaturesName(layer))) return;
    const std::string features = zip.Read(FeaturesName(layer), kMostLayerBytes);
    Within(FeaturesName(layer), [&] { DecodeFeatures(features, plan.scans[layer]); });
  });
  return plan;
}

}  // namespace vatplan
