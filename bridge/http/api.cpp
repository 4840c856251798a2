#include "bridge/http/api.h"

#include <chrono>
#include <thread>

#include "core/formats/job_file.h"
#include "core/formats/png.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

std::string WholeBody(const ApiRequest& request) {
  std::string body;
  request.read_body([&](std::string_view bytes) { body += bytes; });
  return body;
}

// A command's arguments: a JSON object, or nothing.
class Fields {
 public:
  Fields(Json json, const std::vector<std::string>& keys) : json_(std::move(json)) {
    if (!json_.is_object()) Fail("expected a JSON object.");
    CheckKeys(json_, keys);
  }

  Fields(const ApiRequest& request, const std::vector<std::string>& keys)
      : Fields(Parse(WholeBody(request)), keys) {}

  bool Has(const std::string& key) const { return json_.contains(key) && !json_[key].is_null(); }
  const Json& json() const { return json_; }

  std::optional<double> Number(const std::string& key, double least, double most,
                               bool whole = false) const {
    if (!Has(key)) return std::nullopt;
    return Within('"' + key + '"', [&] { return NumberWithin(json_[key], least, most, whole); });
  }

  double Needed(const std::string& key, double least, double most) const {
    const std::optional<double> number = Number(key, least, most);
    if (!number) Fail("\"{}\" is missing.", key);
    return *number;
  }

  int Whole(const std::string& key, int least, int most, int otherwise) const {
    return static_cast<int>(Number(key, least, most, true).value_or(otherwise));
  }

 private:
  static Json Parse(const std::string& body) {
    return body.empty() ? Json::object() : ParseJson(body);
  }

  Json json_;
};

const std::vector<std::string> kPatternKeys = {"name", "seconds", "level",
                                               "x_px", "y_px",    "size_px"};

TestPattern PatternOf(const Fields& fields) {
  constexpr int kMostPx = 32768;
  TestPattern pattern;
  pattern.name = TextMember(fields.json(), "name");
  pattern.seconds =
      fields.Number("seconds", 0.01, TestPattern::kLongestS).value_or(pattern.seconds);
  pattern.level = fields.Whole("level", 0, 255, IsLaserPattern(pattern) ? 25 : 255);
  pattern.x_px = fields.Whole("x_px", 0, kMostPx, pattern.x_px);
  pattern.y_px = fields.Whole("y_px", 0, kMostPx, pattern.y_px);
  pattern.size_px = fields.Whole("size_px", 1, kMostPx, pattern.size_px);
  return pattern;
}

Recovery RecoveryOf(const Fields& fields) {
  Recovery recovery = {fields.Number("height_mm", 0, 5000),
                       fields.Has("layer") ? TextMember(fields.json(), "layer") : ""};
  if (fields.Has("layer") && recovery.layer != "repeat" && recovery.layer != "skip")
    Fail("\"layer\": use repeat or skip.");
  return recovery;
}

std::optional<TestPattern> InnerPattern(const Fields& fields) {
  if (!fields.Has("pattern")) return std::nullopt;
  return Within("pattern", [&] { return PatternOf({fields.json()["pattern"], kPatternKeys}); });
}

ApiAnswer CameraAnswer(PrintController& controller, const Fields& fields) {
  std::string picture = controller.Photograph(InnerPattern(fields));
  // Whatever else the command wrote stays here.
  const bool png = picture.starts_with("\x89PNG");
  if (!png && !picture.starts_with("\xFF\xD8"))
    Fail("Camera: its command wrote neither a PNG nor a JPEG.");
  return {std::move(picture), png ? "image/png" : "image/jpeg"};
}

ApiAnswer SensorAnswer(PrintController& controller, const Fields& fields) {
  const std::optional<TestPattern> pattern = InnerPattern(fields);
  Json times = Json::array();
  double sum_us = 0;
  bool all_read = true;
  for (const std::optional<double>& time_us :
       controller.ReadSensor(fields.Whole("readings", 1, 1000, 10), pattern)) {
    times.push_back(OrNull(time_us));
    sum_us += time_us.value_or(0);
    all_read = all_read && time_us;
  }
  return {JsonLine(
      {{"rc_times_us", times},
       {"mean_us", all_read ? Json(sum_us / static_cast<double>(times.size())) : Json()}})};
}

// Server-sent events: the status whenever it changes, and a comment now and then, which finds out
// that a client has left.
ApiAnswer EventsAnswer(PrintController& controller) {
  const auto next = [&controller, sent = std::string()]() mutable -> std::string {
    constexpr int kLooksToComment = 10;
    for (int look = 0; look < kLooksToComment; ++look) {
      if (!sent.empty()) std::this_thread::sleep_for(std::chrono::milliseconds(50));
      const std::string status = StatusText(controller.status());
      if (status != sent) return "data: " + (sent = status) + "\n\n";
    }
    return ":\n\n";
  };
  return {"", "text/event-stream", next};
}

VirtualPrinter& Virtual(VirtualPrinter* printer) {
  if (!printer)
    throw HttpError(
        404, "This bridge drives real devices. Start it with --virtual for a virtual printer.");
  return *printer;
}

ApiAnswer VirtualAnswer(VirtualPrinter& printer) {
  const std::shared_ptr<const Vat::Reading> vat = printer.ReadVat();
  return {JsonLine({{"speed", printer.speed()},
                    {"revision", vat->revision},
                    {"cured_mm3", vat->cured_mm3},
                    {"light_by_layer", vat->light_by_layer}})};
}

ApiAnswer VatPictureAnswer(VirtualPrinter& printer) {
  const std::shared_ptr<const Vat::Reading> vat = printer.ReadVat();
  if (vat->picture.pixels.empty()) throw Conflict("The vat is empty until a job starts.");
  return {WriteMaskPng(RunsOf(vat->picture), vat->picture.width, vat->picture.height), "image/png"};
}

}  // namespace

std::string ConnectorsText(const Connectors& connectors) {
  Json json = {{"ports", Json::array()}, {"monitors", Json::array()}};
  for (const PortInfo& port : connectors.ports)
    json["ports"].push_back({{"name", port.name}, {"description", port.description}});
  for (const MonitorInfo& monitor : connectors.monitors) {
    json["monitors"].push_back(
        {{"name", monitor.name}, {"width_px", monitor.width_px}, {"height_px", monitor.height_px}});
  }
  return JsonText(json);
}

std::vector<Route> ApiRoutes(PrintController& controller, VirtualPrinter* virtual_printer,
                             Pairing& pairing) {
  using Request = const ApiRequest&;
  // A command is answered with the status that it leaves.
  const auto command = [&controller](const std::function<void(Request)>& act) {
    return [&controller, act](Request request) -> ApiAnswer {
      act(request);
      return {StatusText(controller.status())};
    };
  };
  const auto plain = [&](void (PrintController::*act)()) {
    return command([&controller, act](Request request) {
      const Fields none(request, {});
      (controller.*act)();
    });
  };
  return {
      {"GET", "/status", command([](Request) {})},
      {"GET", "/events", [&](Request) { return EventsAnswer(controller); }},
      // Whatever its body says.
      {"POST", "/stop", command([&](Request) { controller.Stop(); })},

      {"GET", "/ports",
       [&](Request) { return ApiAnswer{ConnectorsText(controller.connectors())}; }},
      {"GET", "/machine", [&](Request) { return ApiAnswer{MachineText(controller.machine())}; }},
      {"PUT", "/machine",
       command([&](Request request) { controller.SetMachine(ReadMachine(WholeBody(request))); })},
      {"GET", "/machine/fields", [](Request) { return ApiAnswer{MachineFieldsText()}; }},
      {"POST", "/connect", plain(&PrintController::Connect)},
      {"POST", "/disconnect", plain(&PrintController::Disconnect)},

      {"POST", "/home", plain(&PrintController::Home)},
      {"POST", "/jog", command([&](Request request) {
         const Fields fields(request, {"distance_mm", "speed_mm_min"});
         controller.Jog(fields.Needed("distance_mm", -100, 100),
                        fields.Number("speed_mm_min", 1, 1e5));
       })},
      {"POST", "/pattern", command([&](Request request) {
         controller.Show(PatternOf({request, kPatternKeys}));
       })},
      {"POST", "/sensor",
       [&](Request request) {
         return SensorAnswer(controller, {request, {"readings", "pattern"}});
       }},
      {"POST", "/sensor/move", command([&](Request request) {
         const Fields fields(request, {"x_mm", "y_mm"});
         controller.MoveSensor({fields.Needed("x_mm", 0, 2000), fields.Needed("y_mm", 0, 2000)});
       })},
      {"POST", "/camera",
       [&](Request request) {
         return CameraAnswer(controller, {request, {"pattern"}});
       }},

      {"PUT", "/plan", command([&](Request request) {
         controller.LoadPlan(request.name.empty() ? "the plan" : request.name, request.read_body);
       }),
       kMostInputBytes},
      {"POST", "/job/start", plain(&PrintController::Start)},
      {"POST", "/job/pause", plain(&PrintController::Pause)},
      {"POST", "/job/resume", plain(&PrintController::Resume)},
      {"POST", "/job/abort", plain(&PrintController::Abort)},
      {"POST", "/job/recover", command([&](Request request) {
         controller.Recover(RecoveryOf({request, {"height_mm", "layer"}}));
       })},
      {"GET", "/job/log",
       [&](Request) {
         return ApiAnswer{controller.Log(), "application/x-ndjson"};
       }},

      {"GET", "/virtual",
       [virtual_printer](Request) { return VirtualAnswer(Virtual(virtual_printer)); }},
      {"PUT", "/virtual",
       [virtual_printer](Request request) {
         VirtualPrinter& printer = Virtual(virtual_printer);
         printer.set_speed(
             Fields(request, {"speed"})
                 .Needed("speed", VirtualPrinter::kSlowest, VirtualPrinter::kFastest));
         return VirtualAnswer(printer);
       }},
      {"GET", "/virtual/ruler.png",
       [virtual_printer](Request) {
         Virtual(virtual_printer);
         return ApiAnswer{HiddenOptics::RulerPhoto(), "image/png"};
       }},
      {"GET", "/virtual/vat.png",
       [virtual_printer](Request) { return VatPictureAnswer(Virtual(virtual_printer)); }},

      {"GET", "/pairings",
       [&](Request) {
         return ApiAnswer{JsonLine({{"waiting", pairing.Waiting()}})};
       }},
      {"POST", "/pairings",
       [&](Request request) {
         const Fields fields(request, {"origin", "allow"});
         pairing.Decide(TextMember(fields.json(), "origin"),
                        Member(fields.json(), "allow", Json::value_t::boolean).get<bool>());
         return ApiAnswer{JsonLine({{"waiting", pairing.Waiting()}})};
       }},
  };
}

}  // namespace vatplan
