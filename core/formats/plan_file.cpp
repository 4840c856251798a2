#include "core/formats/plan_file.h"

#include <atomic>

#include "core/base/error.h"
#include "core/base/version.h"
#include "core/formats/run_coding.h"
#include "core/formats/scan_coding.h"
#include "core/formats/stl.h"
#include "core/plan/json.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr std::string_view kPlanFormat = "vatplan-plan";
constexpr int kPlanVersion = 2;
constexpr const char* kManifestName = "manifest.json";
constexpr const char* kModelName = "model.stl";
constexpr uint64_t kMostManifestBytes = uint64_t{1} << 24;
constexpr uint64_t kMostModelBytes = 84 + 50 * uint64_t{kMostTriangles};
constexpr uint64_t kMostLayerBytes = uint64_t{1} << 28;
constexpr uint64_t kMostStackBytes = uint64_t{1} << 32;

std::string LayerName(const Plan& plan, int layer) {
  return fmt::format("layers/{:05}.{}", layer, plan.settings.printer.laser() ? "scan" : "runs");
}

Json Manifest(const Plan& plan) {
  Json json = VersionedJson(kPlanFormat, kPlanVersion);
  json["generator"] = fmt::format("Vatplan {}", Version());
  if (plan.model.mesh) json["model_name"] = plan.model.name;
  json["printer"] = ParseJson(PrinterText(plan.settings.printer));
  json["resin"] = ParseJson(ResinText(plan.settings.resin));
  WriteSettings(SettingGroup::kPlacement, plan.settings, json["placement"]);
  const int process_version = WriteSettings(SettingGroup::kProcess, plan.settings, json["process"]);
  json["version"] = std::max({process_version, json["printer"]["version"].get<int>(),
                              json["resin"]["version"].get<int>()});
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
  if (json.contains("model_name")) plan.model.name = TextMember(json, "model_name");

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
  if (plan.model.mesh) zip.Add({kModelName, WriteStl(*plan.model.mesh)});
  const auto make = [&](int layer) -> ZipWriter::Entry {
    return {LayerName(plan, layer), plan.settings.printer.laser()
                                        ? EncodeScan(plan.scans[layer])
                                        : EncodeRuns(plan.stack.masks[layer])};
  };
  zip.AddMany(plan.layer_count(), make, execution);
}

bool IsPlanFile(const ZipReader& zip) { return zip.Has(kManifestName); }

Plan ReadPlanFile(const ZipReader& zip, Execution& execution) {
  Plan plan;
  const std::string manifest = zip.Read(kManifestName, kMostManifestBytes);
  Within(kManifestName, [&] { ReadManifest(ParseJson(manifest), plan); });
  if (zip.Has(kModelName) || !plan.model.name.empty()) {
    const std::string stl = zip.Read(kModelName, kMostModelBytes);
    plan.model.mesh = std::make_shared<Mesh>(Within(kModelName, [&] { return ReadStl(stl); }));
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
  });
  return plan;
}

}  // namespace vatplan
