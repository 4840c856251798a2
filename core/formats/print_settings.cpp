#include "core/formats/print_settings.h"

#include "core/formats/packed_job.h"
#include "core/plan/json.h"

namespace vatplan {

std::vector<std::string> ReadPrintSettings(std::string_view text, JobOrigin& origin) {
  constexpr Json::value_t kObject = Json::value_t::object;
  const Json json = ParseJson(text);
  std::string folder = TextMember(Member(json, "Header", kObject), "Image directory");
  if (!folder.empty() && !folder.ends_with('/')) folder += '/';
  const Json& defaults = Member(json, "Default layer settings", kObject);
  std::vector<std::string> names;
  for (const Json& layer : Member(json, "Layers", Json::value_t::array)) {
    Within(fmt::format("layer {}", names.size()), [&] {
      const Json& images = Member(layer, "Image settings list", Json::value_t::array);
      if (images.size() != 1 || !images[0].is_object()) {
        Fail("it has {} exposures, and Vatplan plans one for each layer.", images.size());
      }
      Json image = Member(defaults, "Image settings", kObject);
      image.update(images[0]);
      Json position = Member(defaults, "Position settings", kObject);
      if (layer.contains("Position settings")) {
        position.update(Member(layer, "Position settings", kObject));
      }
      const double layer_um = NumberMember(position, "Layer thickness (um)");
      if (!names.empty() && layer_um != origin.settings.process.layer_um) {
        Fail("it is {:g} µm thick, and Vatplan plans with one layer height.", layer_um);
      }
      origin.settings.process.layer_um = layer_um;
      const char* key = "Number of duplications";
      const auto copies = static_cast<size_t>(
          NumberWithin(layer.value(key, defaults.value(key, Json(1))), 1, 1e9, true));
      CheckLayerCount(names.size() + copies);
      names.insert(names.end(), copies, folder + TextMember(image, "Image file"));
      origin.exposures_s.resize(names.size(),
                                NumberMember(image, "Layer exposure time (ms)") / 1000);
    });
  }
  CheckLayerCount(names.size());
  return names;
}

}  // namespace vatplan
