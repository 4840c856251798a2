#include "core/base/text.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

template <size_t kCount>
std::array<double, kCount> ListWithin(const Json& list, double most) {
  if (!list.is_array() || list.size() != kCount) Fail("expected a list of {} numbers.", kCount);
  std::array<double, kCount> numbers;
  for (size_t i = 0; i < kCount; ++i) numbers[i] = NumberWithin(list[i], 0, most);
  return numbers;
}

}  // namespace

Json LearnedJson(const Learned& learned) {
  Json json = {{"printer", learned.printer},
               {"exposure_s", learned.exposure_s},
               {"layer_um", learned.layer_um}};
  if (learned.standings.empty()) return json;
  json["before"] = learned.before;
  json["shrinkage_error_percent"] = learned.shrinkage_error_percent;
  json["readings"] = learned.readings;
  json["standings"] = learned.standings;
  return json;
}

Learned ReadLearned(const Json& json) {
  CheckKeys(json, {"printer", "exposure_s", "layer_um", "before", "shrinkage_error_percent",
                   "readings", "standings"});
  const auto positive = [&](const std::string& key, double most) {
    const Json& number = Member(json, key, Json::value_t::number_float);
    return Within(key, [&] { return NumberWithin(number, 0.001, most); });
  };
  Learned learned = {TextMember(json, "printer"), positive("exposure_s", kLongestExposureS),
                     positive("layer_um", 1e4)};
  if (!json.contains("standings")) return learned;
  const auto read_list = [&](const std::string& key, size_t least, size_t most, const auto& read) {
    const Json& list = Member(json, key, Json::value_t::array);
    Within(key, [&] {
      if (list.size() < least || list.size() > most)
        Fail("expected {} to {} entries, not {}.", least, most, list.size());
      read(list);
    });
  };
  read_list("standings", 3, Learned::kMostStandings, [&](const Json& list) {
    for (const Json& one : list) learned.standings.push_back(ListWithin<5>(one, 1));
  });
  read_list("before", 2, 2, [&](const Json& list) {
    learned.before = {ListWithin<5>(list[0], 1e8), ListWithin<5>(list[1], 1e8)};
    for (size_t figure = 0; figure < learned.before[0].size(); ++figure) {
      if (learned.before[0][figure] > learned.before[1][figure]) Fail("the low ends come first.");
    }
  });
  read_list("shrinkage_error_percent", 3, 3,
            [&](const Json& list) { learned.shrinkage_error_percent = ListWithin<3>(list, 10); });
  read_list("readings", 0, Learned::kMostReadings, [&](const Json& list) {
    for (const Json& digest : list) {
      if (!digest.is_string()) Fail("expected a list of strings.");
      learned.readings.push_back(Printable(digest.get<std::string>(), 40));
    }
  });
  return learned;
}

}  // namespace vatplan
