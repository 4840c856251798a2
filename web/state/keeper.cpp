#include "web/state/keeper.h"

#include "core/formats/plan_file.h"
#include "core/plan/json.h"
#include "web/state/link.h"

namespace vatplan {
namespace {

constexpr std::string_view kSessionFormat = "vatplan-session";
constexpr int kSessionVersion = 1;

}  // namespace

void Keeper::Restore(browser::OpenedFile message) {
  if (message.purpose == browser::Purpose::kStoredModel) {
    model_bytes_ = std::move(message.bytes);
    return;
  }
  if (message.purpose == browser::Purpose::kStoredShelf) return RestoreShelf(message.bytes);
  const bool is_link = message.purpose == browser::Purpose::kLink;
  try {
    is_link ? FollowLink(message.bytes) : RestoreState(message.bytes);
  } catch (const Error& error) {
    if (!is_link) session_.OpenSample(FindSample("thread"));
    session_.ShowLastingError(is_link
                                  ? fmt::format("The link cannot be followed: {}", error.what())
                                  : fmt::format("The work from your last visit cannot be opened: "
                                                "{} It stays stored, and this visit is not kept.",
                                                error.what()));
  }
}

void Keeper::RestoreShelf(std::string_view text) {
  try {
    session_.shelf().Restore(text);
  } catch (const Error& error) {
    session_.ShowLastingError(
        fmt::format("Your own printers and resins cannot be opened: {} They stay stored, and "
                    "changes to them in this visit are not kept.",
                    error.what()));
  }
}

void Keeper::RestoreState(std::string_view text) {
  if (text.empty()) {
    may_store_ = true;
    return session_.OpenSample(FindSample("thread"));
  }
  const Json json = ParseJson(text);
  CheckFormat(json, kSessionFormat, kSessionVersion);
  Work work = {{}, ReadAllSettings(json), TextMember(json, "sample")};
  screen_ = ParseLink(TextMember(json, "screen")).screen;
  const bool planned = Member(json, "planned", Json::value_t::boolean);
  if (!planned) screen_.awaited_view.reset();
  const auto bytes = std::make_shared<const std::string>(std::move(model_bytes_));
  const bool is_stored = Member(json, "model_is_stored", Json::value_t::boolean);
  session_.OpenWork(
      [work, bytes, is_stored](Execution& execution) mutable {
        work.model = is_stored ? Within("Your last model",
                                        [&] { return ReadModelArchive(*bytes, execution); })
                               : SampleModel(FindSample(work.sample));
        return work;
      },
      planned);
  may_store_ = true;
}

void Keeper::FollowLink(std::string_view text) {
  const Link link = ParseLink(text);
  screen_ = link.screen;
  const Sample& sample = FindSample(link.sample.empty() ? "thread" : link.sample);
  session_.OpenWork(
      [&sample, settings = link.settings](Execution& /*execution*/) {
        return Work{SampleModel(sample), settings, std::string(sample.name)};
      },
      true);
}

void Keeper::Keep() {
  session_.shelf().Store();
  const Model& model = session_.model();
  if (!may_store_ || !model.mesh || session_.opening()) return;
  const bool is_stored = session_.sample().empty() || !model.regions.empty();
  if (is_stored && (kept_mesh_.lock() != model.mesh || kept_regions_ != model.regions)) {
    kept_mesh_ = model.mesh;
    kept_regions_ = model.regions;
    task_.Start([model = model](Execution& /*execution*/) -> BackgroundTask::Completion {
      return [bytes = std::make_shared<std::string>(WriteModelArchive(model))] {
        browser::Post("store", "model", *bytes);
      };
    });
  }
  // The state goes with the model, so it waits for it.
  if (task_.busy()) return;
  Json json = VersionedJson(kSessionFormat, kSessionVersion);
  WriteAllSettings(session_.valid_settings(), json);
  json["sample"] = session_.sample();
  json["model_is_stored"] = is_stored;
  // Not while planning: if that is what ended the page, it must not start again by itself.
  json["planned"] = !is_stored || (session_.result() && !session_.task().busy());
  json["screen"] = ScreenLink(screen_);
  if (const std::string state = JsonLine(json); state != kept_state_) {
    browser::Post("store", "state", kept_state_ = state);
  }
}

void Keeper::CopyLink() {
  const Settings& settings = session_.valid_settings();
  const std::string& sample = session_.sample();
  browser::Post("share",
                fmt::format("{}{}&{}", SettingsLink(settings),
                            sample.empty() ? "" : "&sample=" + sample, ScreenLink(screen_)));
  if (sample.empty() || !session_.model().regions.empty() ||
      settings.printer.library != PixelLibrary() || settings.resin.learned != Learned()) {
    session_.ShowError(
        "A link holds a sample and its settings, but not your own model, dose regions or "
        "calibration. Save a plan to share those.");
  }
}

}  // namespace vatplan
