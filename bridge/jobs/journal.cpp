#include "bridge/jobs/journal.h"

#include <fcntl.h>

#include <chrono>

#include "bridge/system/files.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

constexpr std::string_view kJournalFormat = "vatplan-job-log";
constexpr int kJournalVersion = 1;

double UnixTimeS() {
  using std::chrono::system_clock;
  const auto since = system_clock::now().time_since_epoch();
  return static_cast<double>(std::chrono::duration_cast<std::chrono::milliseconds>(since).count()) /
         1000;
}

std::optional<JobProgress> ProgressIn(std::string_view line) {
  try {
    const Json json = ParseJson(line);
    JobProgress progress;
    progress.state = TextMember(json, "state");
    progress.layers_done = static_cast<int>(NumberWithin(
        Member(json, "layers_done", Json::value_t::number_float), 0, kMostLayers, true));
    progress.lit_s.reset();
    if (json.contains("lit_s") && !json["lit_s"].is_null()) {
      progress.lit_s = NumberWithin(json["lit_s"], 0, 1e9);
    }
    progress.height_mm = NumberMember(json, "height_mm");
    progress.height_known = Member(json, "height_known", Json::value_t::boolean).get<bool>();
    if (json.contains("cause")) progress.cause = TextMember(json, "cause");
    return progress;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

std::optional<JobProgress> Journal::Recall() const {
  std::error_code ignored;
  if (!std::filesystem::exists(path_, ignored)) return std::nullopt;
  const std::string bytes = ReadFile(path_, kMostInputBytes);
  const std::vector<std::string_view> lines = Split(bytes, "\n");
  Within(Printable(path_.string()),
         [&] { CheckFormat(ParseJson(lines[0]), kJournalFormat, kJournalVersion); });
  for (size_t i = lines.size() - 1; i > 0; --i) {
    std::optional<JobProgress> progress = ProgressIn(lines[i]);
    if (!progress) continue;
    if (progress->running()) {
      progress->state = "interrupted";
      progress->cause = "The bridge or its computer stopped during the job.";
    }
    return progress;
  }
  return std::nullopt;
}

void Journal::Begin(const PlanSummary& plan, std::string_view machine) {
  if (syncing_.valid()) syncing_.wait();
  file_ = Descriptor();
  Json header = VersionedJson(kJournalFormat, kJournalVersion);
  header["plan"] = plan.name;
  header["layers"] = plan.layers;
  header["machine"] = machine;
  OutputFile fresh(path_);
  fresh.Write(JsonLine(header) + "\n");
  std::error_code none_before;
  std::filesystem::rename(path_, path_.string() + ".previous", none_before);
  fresh.Commit();
  // The new name must outlive a power cut too.
  fsync(Descriptor(open(path_.parent_path().c_str(), O_RDONLY | O_CLOEXEC)).get());
  torn_ = false;
}

void Journal::Add(std::string_view event, const JobProgress& progress,
                  const std::optional<Exposure>& exposure, Sync sync) {
  Json json = {{"time", UnixTimeS()}, {"event", event}};
  if (exposure) {
    json["layer"] = exposure->layer;
    json["planned_s"] = exposure->planned_s;
    json["actual_s"] = exposure->actual_s;
    json["underruns"] = exposure->underruns;
  }
  json["state"] = progress.state;
  json["layers_done"] = progress.layers_done;
  json["lit_s"] = OrNull(progress.lit_s);
  json["height_mm"] = progress.height_mm;
  json["height_known"] = progress.height_known;
  if (!progress.cause.empty()) json["cause"] = progress.cause;

  const auto check = [&](bool done) {
    if (!done) throw WriteError(Printable(path_.string()));
  };
  if (!file_) file_ = Descriptor(open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  check(static_cast<bool>(file_));
  const std::string line = (std::exchange(torn_, true) ? "\n" : "") + JsonLine(json) + "\n";
  for (std::string_view rest = line; !rest.empty();) {
    const ssize_t written = write(file_.get(), rest.data(), rest.size());
    check(written > 0);
    rest.remove_prefix(written);
  }
  torn_ = false;
  if (sync == Sync::kNow) {
    check(fsync(file_.get()) == 0);
  } else if (!syncing_.valid() ||
             syncing_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
    syncing_ = std::async(std::launch::async, fsync, file_.get());
  }
}

}  // namespace vatplan
