#include "core/formats/spot_grid.h"

#include "core/plan/json.h"

namespace vatplan {
namespace {

EllipticSpot ReadSpot(const Json& json) {
  if (!json.is_object())
    Fail("expected an object such as {{\"sigma_x_px\": 1, \"sigma_y_px\": 1.2}}.");
  CheckKeys(json, {"gain", "sigma_x_px", "sigma_y_px", "angle_deg", "shift_x_px", "shift_y_px"});
  const auto number = [&](const std::string& key, double least, double most, double otherwise) {
    return json.contains(key)
               ? Within('"' + key + '"', [&] { return NumberWithin(json[key], least, most); })
               : otherwise;
  };
  return {number("gain", 0.01, 100, 1),    number("sigma_x_px", 0.1, 5, 1),
          number("sigma_y_px", 0.1, 5, 1), number("angle_deg", -360, 360, 0),
          number("shift_x_px", -1, 1, 0),  number("shift_y_px", -1, 1, 0)};
}

}  // namespace

std::vector<std::vector<EllipticSpot>> ReadSpotGrid(std::string_view bytes) {
  const Json json = ParseJson(bytes);
  CheckFormat(json, "vatplan-spots", 1);
  CheckKeys(json, {"format", "version", "rows"});
  std::vector<std::vector<EllipticSpot>> grid;
  for (const Json& row : Member(json, "rows", Json::value_t::array)) {
    if (!row.is_array() || row.empty() || (!grid.empty() && row.size() != grid[0].size())) {
      Fail("row {}: each row is a list of the same number of spots.", grid.size());
    }
    std::vector<EllipticSpot> spots;
    for (const Json& spot : row) {
      spots.push_back(Within(fmt::format("row {}, spot {}", grid.size(), spots.size()),
                             [&] { return ReadSpot(spot); }));
    }
    grid.push_back(std::move(spots));
  }
  if (grid.empty()) Fail("\"rows\" has no spots.");
  return grid;
}

}  // namespace vatplan
