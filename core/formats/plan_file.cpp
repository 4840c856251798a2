#include "core/formats/plan_file.h"

#include <atomic>

#include "core/base/error.h"
#include "core/base/version.h"
#include "core/formats/model_entries.h"
#include "core/formats/run_coding.h"
#include "core/formats/scan_coding.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

constexpr std::string_view kPlanFormat = "vatplan-plan";
constexpr int kPlanVersion = 5;
constexpr std::string_view kModelFormat = "vatplan-model";
constexpr int kModelVersion = 1;
constexpr const char* kManifestName = "manifest.json";
constexpr uint64_t kMostManifestBytes = uint64_t{1} << 26;
constexpr uint64_t kMostLayerBytes = uint64_t{1} << 28;
constexpr uint64_t kMostStackBytes = uint64_t{1} << 32;

std::string LayerName(const Plan& plan, int layer) {
  return fmt::format("layers/{:05}.{}", layer, plan.settings.printer.laser() ? "scan" : "runs");
}

std::string FeaturesName(int layer) { return fmt::format("layers/{:05}.features", layer); }

Json Manifest(const Plan& plan) {
  Json json = VersionedJson(kPlanFormat, kPlanVersion);
  json["generator"] = fmt::format("Vatplan {}", Version());
  json["version"] = std::max({WriteAllSettings(plan.settings, json),
                              FindMaskMethod(plan.settings.process.method).since_version,
                              plan.model.regions.empty() ? 1 : 2});
  DescribeModelEntries(plan.model, json);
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
  const Settings& settings = plan.settings = ReadAllSettings(json);
  if (json.contains("report")) {
    const Json& report = Member(json, "report", Json::value_t::object);
    plan.report = Within("report", [&] { return ReadReport(report); });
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
  const int each = plan.settings.printer.laser() ? 2 : 1;
  const auto make = [&](int index) -> ZipWriter::Entry {
    const int layer = index / each;
    if (index % each == 1) return {FeaturesName(layer), EncodeFeatures(plan.scans[layer])};
    return {LayerName(plan, layer), plan.settings.printer.laser()
                                        ? EncodeScan(plan.scans[layer])
                                        : EncodeRuns(*Unpacked(plan.stack.masks[layer]))};
  };
  zip.AddMany(each * plan.layer_count(), make, execution);
}

std::string WriteModelArchive(const Model& model) {
  Json manifest = VersionedJson(kModelFormat, kModelVersion);
  DescribeModelEntries(model, manifest);
  manifest["version"] = kModelVersion;
  std::string bytes;
  ZipWriter zip([&](std::string_view more) { bytes += more; });
  zip.Add({kManifestName, JsonText(manifest)});
  WriteModelEntries(model, zip);
  zip.Finish();
  return bytes;
}

Model ReadModelArchive(std::string_view bytes, Execution& execution) {
  const ZipReader zip(bytes);
  const Json manifest = ParseJson(zip.Read(kManifestName, kMostManifestBytes));
  CheckFormat(manifest, kModelFormat, kModelVersion);
  return ReadModelEntries(manifest, zip, execution);
}

bool IsPlanFile(const ZipReader& zip) { return zip.Has(kManifestName); }

Plan ReadPlanFile(const ZipReader& zip, Execution& execution) {
  Plan plan;
  const std::string manifest = zip.Read(kManifestName, kMostManifestBytes);
  const Json json = Within(kManifestName, [&] { return ParseJson(manifest); });
  Within(kManifestName, [&] { ReadManifest(json, plan); });
  plan.model = ReadModelEntries(json, zip, execution);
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
        PackIfLarge(plan.layer_count(), plan.stack.masks[layer]);
      }
    });
    if (!plan.settings.printer.laser() || !zip.Has(FeaturesName(layer))) return;
    const std::string features = zip.Read(FeaturesName(layer), kMostLayerBytes);
    Within(FeaturesName(layer), [&] { DecodeFeatures(features, plan.scans[layer]); });
  });
  return plan;
}

}  // namespace vatplan
