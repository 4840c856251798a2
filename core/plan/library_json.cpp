#include <algorithm>

#include "core/plan/json.h"

namespace vatplan {
namespace {

constexpr std::array<const char*, 5> kSpotKeys = {"shift_x_px", "shift_y_px", "xx_px2", "xy_px2",
                                                  "yy_px2"};

Json MapJson(const PanelMap& map) {
  return {{"first_px", map.first_px}, {"step_px", map.step_px}, {"rows", map.rows}};
}

std::vector<double> NumbersIn(const Json& json, size_t fewest, size_t most, double least,
                              double greatest) {
  if (!json.is_array() || json.size() < fewest || json.size() > most) {
    Fail("expected a list of {} numbers.",
         fewest == most ? std::to_string(most) : fmt::format("{} to {}", fewest, most));
  }
  std::vector<double> numbers;
  for (const Json& number : json) numbers.push_back(NumberWithin(number, least, greatest));
  return numbers;
}

Point2 PairIn(const Json& object, const std::string& key, double least) {
  const Json& list = Member(object, key, Json::value_t::array);
  const std::vector<double> pair =
      Within('"' + key + '"', [&] { return NumbersIn(list, 2, 2, least, 32768); });
  return {pair[0], pair[1]};
}

PanelMap ReadMap(const Json& parent, const std::string& key, double least, double most) {
  const Json& json = Member(parent, key, Json::value_t::object);
  return Within(key, [&] {
    CheckKeys(json, {"first_px", "step_px", "rows"});
    PanelMap map = {PairIn(json, "first_px", -32768), PairIn(json, "step_px", 0.5), {}};
    for (const Json& row : Member(json, "rows", Json::value_t::array)) {
      const size_t width = map.empty() ? 0 : map.rows[0].size();
      map.rows.push_back(Within(fmt::format("row {}", map.rows.size()), [&] {
        return NumbersIn(row, std::max<size_t>(1, width), width > 0 ? width : PanelMap::kMostNodes,
                         least, most);
      }));
    }
    if (map.empty() || map.rows.size() > PanelMap::kMostNodes)
      Fail("a map has 1 to {} rows.", PanelMap::kMostNodes);
    return map;
  });
}

PixelLibrary::SpotMaps ReadSpotMaps(const Json& json) {
  constexpr std::array<Point2, 5> kRanges = {
      {{-500, 500}, {-500, 500}, {0, 25}, {-25, 25}, {0, 25}}};
  PixelLibrary::SpotMaps spots;
  spots.grey = static_cast<int>(
      NumberWithin(Member(json, "grey", Json::value_t::number_float), 1, 255, true));
  for (size_t i = 0; i < kSpotKeys.size(); ++i)
    spots.maps[i] = ReadMap(json, kSpotKeys[i], kRanges[i][0], kRanges[i][1]);
  return spots;
}

}  // namespace

Json LibraryJson(const PixelLibrary& library) {
  Json json = {{"size_px", library.size_px}};
  if (!library.gain.empty()) json["gain"] = MapJson(library.gain);
  for (const PixelLibrary::SpotMaps& spots : library.spots) {
    Json level = {{"grey", spots.grey}};
    for (size_t i = 0; i < kSpotKeys.size(); ++i) level[kSpotKeys[i]] = MapJson(spots.maps[i]);
    json["spots"].push_back(level);
  }
  if (!library.grey_curve.empty()) json["grey_curve"] = library.grey_curve;
  return json;
}

PixelLibrary ReadLibrary(const Json& json) {
  CheckKeys(json, {"size_px", "gain", "spots", "grey_curve"});
  PixelLibrary library;
  const Point2 size = PairIn(json, "size_px", 0);
  library.size_px = {static_cast<int>(size[0]), static_cast<int>(size[1])};
  if (json.contains("gain")) library.gain = ReadMap(json, "gain", 0.05, 20);
  for (size_t i = 0;
       json.contains("spots") && i < Member(json, "spots", Json::value_t::array).size(); ++i) {
    library.spots.push_back(
        Within(fmt::format("spots {}", i), [&] { return ReadSpotMaps(json["spots"][i]); }));
    if (i > 0 && library.spots[i].grey <= library.spots[i - 1].grey)
      Fail("the spots' greys must rise.");
  }
  if (!json.contains("grey_curve")) return library;
  const std::vector<double>& curve = library.grey_curve =
      Within("\"grey_curve\"", [&] { return NumbersIn(json["grey_curve"], 256, 256, 0, 1); });
  if (curve.front() != 0 || curve.back() != 1 || !std::is_sorted(curve.begin(), curve.end())) {
    Fail("\"grey_curve\" must rise from 0 to 1.");
  }
  return library;
}

}  // namespace vatplan
