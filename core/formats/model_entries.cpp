#include "core/formats/model_entries.h"

#include "core/formats/packed_job.h"
#include "core/formats/run_coding.h"
#include "core/formats/stl.h"
#include "core/masks/cure_through_method.h"
#include "core/plan/plate.h"
#include "core/plan/profiles.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

constexpr const char* kModelName = "model.stl";
constexpr uint64_t kMostEntryBytes = uint64_t{1} << 28;

std::string PartName(size_t index) { return fmt::format("parts/{}.stl", index); }
std::string TargetName(size_t layer) { return fmt::format("target/{:05}.runs", layer); }
std::string KeptName(size_t index) { return fmt::format("origin/{}", index); }

std::shared_ptr<const Mesh> ReadMeshEntry(const ZipReader& zip, const std::string& name) {
  const std::string stl = zip.Read(name, 84 + 50 * uint64_t{kMostTriangles});
  return std::make_shared<Mesh>(Within(name, [&] { return ReadStl(stl); }));
}

// Copies of a part share the mesh of the first.
size_t FirstWithMesh(std::span<const Part> parts, size_t index) {
  size_t first = 0;
  while (parts[first].mesh != parts[index].mesh) ++first;
  return first;
}

Json OriginJson(const JobOrigin& origin) {
  Json json = {{"format", origin.format},
               {"printer", ParseJson(PrinterText(origin.settings.printer))},
               {"exposures_s", origin.exposures_s},
               {"has_pitch", origin.has_pitch},
               {"by_layer", origin.motion.by_layer},
               {"motion", {origin.motion.bottom.values, origin.motion.normal.values}},
               {"kept", Json::array()}};
  WriteSettings(SettingGroup::kProcess, origin.settings, json["process"]);
  for (const LayerMotion& motion : origin.motion.layers) json["motion"].push_back(motion.values);
  for (const auto& [name, bytes] : origin.kept) json["kept"].push_back(name);
  return json;
}

JobOrigin ReadOrigin(const Json& json, const ZipReader& zip, size_t layer_count) {
  using Type = Json::value_t;
  JobOrigin origin = {TextMember(json, "format"), DefaultSettings()};
  origin.settings.printer = ReadPrinter(Member(json, "printer", Type::object).dump());
  ReadSettings(SettingGroup::kProcess, Member(json, "process", Type::object), origin.settings);
  for (const Json& exposure : Member(json, "exposures_s", Type::array)) {
    origin.exposures_s.push_back(NumberWithin(exposure, 0, kLongestExposureS));
  }
  origin.has_pitch = Member(json, "has_pitch", Type::boolean);
  std::vector<LayerMotion> all;
  for (const Json& values : Member(json, "motion", Type::array)) {
    if (!values.is_array() || values.size() != LayerMotion::kFields) Fail("a motion is damaged.");
    LayerMotion& motion = all.emplace_back();
    for (size_t i = 0; i < values.size(); ++i) motion.values[i] = NumberWithin(values[i], 0, 1e9);
  }
  if ((all.size() != 2 && all.size() != 2 + origin.exposures_s.size()) ||
      (!origin.exposures_s.empty() && origin.exposures_s.size() != layer_count)) {
    Fail("its exposures and motions do not match its layers.");
  }
  origin.motion = {
      all[0], all[1], {all.begin() + 2, all.end()}, Member(json, "by_layer", Type::boolean)};
  uint64_t room = 2 * kMostEntryBytes;
  size_t index = 0;
  for (const Json& name : Member(json, "kept", Type::array)) {
    if (!name.is_string()) Fail("\"kept\": expected a list of strings.");
    room -= (origin.kept[name] = zip.Read(KeptName(index++), room)).size();
  }
  CheckOrigin(origin);
  return origin;
}

std::vector<Part> ReadParts(const Json& list, const ZipReader& zip) {
  std::vector<Part> parts;
  size_t triangles = 0;
  for (const Json& json : list) {
    Settings settings;
    ReadSettings(SettingGroup::kPlacement, Member(json, "placement", Json::value_t::object),
                 settings);
    const auto first =
        static_cast<size_t>(NumberWithin(Member(json, "mesh", Json::value_t::number_float), 0,
                                         static_cast<double>(parts.size()), true));
    parts.push_back({TextMember(json, "name"),
                     first < parts.size() ? parts[first].mesh : ReadMeshEntry(zip, PartName(first)),
                     settings.placement});
    triangles += parts.back().mesh->triangles.size();
    if (triangles > kMostTriangles || parts.size() > kMostParts) break;  // PlateOf says which
  }
  return parts;
}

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

}  // namespace

void DescribeModelEntries(const Model& model, Json& manifest) {
  if (model.mesh) manifest["model_name"] = model.name;
  for (size_t i = 0; i < model.parts.size(); ++i) {
    Json part = {{"name", model.parts[i].name}, {"mesh", FirstWithMesh(model.parts, i)}};
    Settings settings;
    settings.placement = model.parts[i].placement;
    WriteSettings(SettingGroup::kPlacement, settings, part["placement"]);
    manifest["parts"].push_back(part);
  }
  if (model.masks) {
    manifest["origin"] = OriginJson(*model.origin);
    manifest["origin"]["layers"] = model.masks->size();
  }
  for (const DoseRegion& region : model.regions) manifest["regions"].push_back(RegionJson(region));
  if (model.masks || !model.parts.empty())
    manifest["version"] = std::max(3, manifest.value("version", 1));
}

void WriteModelEntries(const Model& model, ZipWriter& zip) {
  for (size_t i = 0; i < model.regions.size(); ++i) {
    if (const auto& mesh = model.regions[i].mesh) zip.Add({RegionName(i), WriteStl(*mesh)});
  }
  for (size_t i = 0; i < model.parts.size(); ++i) {
    if (FirstWithMesh(model.parts, i) == i) zip.Add({PartName(i), WriteStl(*model.parts[i].mesh)});
  }
  if (model.masks) {
    size_t index = 0;
    for (const GreyImage& mask : *model.masks)
      zip.Add({TargetName(index++), EncodeRuns(*Unpacked(mask))});
    index = 0;
    for (const auto& [name, bytes] : model.origin->kept) zip.Add({KeptName(index++), bytes});
  } else if (model.mesh && model.parts.empty()) {
    zip.Add({kModelName, WriteStl(*model.mesh)});
  }
}

Model ReadModelEntries(const Json& manifest, const ZipReader& zip, Execution& execution) {
  Model model;
  const std::string name =
      manifest.contains("model_name") ? TextMember(manifest, "model_name") : "";
  if (manifest.contains("parts")) {
    const Json& parts = Member(manifest, "parts", Json::value_t::array);
    model = Within("parts", [&] { return PlateOf(ReadParts(parts, zip)); });
  } else if (manifest.contains("origin")) {
    const Json& json = Member(manifest, "origin", Json::value_t::object);
    model = Within("origin", [&] {
      const auto count = static_cast<int>(
          NumberWithin(Member(json, "layers", Json::value_t::number_float), 1, kMostLayers, true));
      const JobOrigin origin = ReadOrigin(json, zip, count);
      const Panel panel = PanelOf(origin.settings.printer);
      const auto decode = [&](int layer) {
        return DecodeRuns(zip.Read(TargetName(layer), kMostEntryBytes), panel.width, panel.height);
      };
      return TargetOf(JobOf(origin, DecodeMasks(count, decode, execution)), name);
    });
    model.notes.clear();
  } else if (zip.Has(kModelName) || !name.empty()) {
    model.mesh = ReadMeshEntry(zip, kModelName);
  }
  model.name = name;
  if (manifest.contains("regions")) {
    Within("manifest.json: regions", [&] { ReadRegions(manifest, zip, model.regions); });
  }
  return model;
}

}  // namespace vatplan
