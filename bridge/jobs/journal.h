#pragma once

#include <filesystem>
#include <future>
#include <optional>
#include <string_view>

#include "bridge/jobs/status.h"
#include "bridge/system/descriptor.h"

namespace vatplan {

// One exposure, as it really went.
struct Exposure {
  int layer = 0;
  double planned_s = 0;
  double actual_s = 0;
  int underruns = 0;
};

// A job's log, which is also what it resumes from: lines of JSON, only ever added to.
class Journal {
 public:
  // While the light is on, the job cannot wait for the disk.
  enum class Sync { kNow, kSoon };

  explicit Journal(std::filesystem::path path) : path_(std::move(path)) {}

  // The last whole line's progress. A job that was running counts as interrupted. Throws Error for
  // a file that is not a journal.
  std::optional<JobProgress> Recall() const;

  // These throw WriteError. Begin keeps the log before it under the ending ".previous".
  void Begin(const PlanSummary& plan, std::string_view machine);
  void Add(std::string_view event, const JobProgress& progress,
           const std::optional<Exposure>& exposure = std::nullopt, Sync sync = Sync::kNow);

 private:
  std::filesystem::path path_;
  Descriptor file_;
  // A crash or a full disk may have left half a line.
  bool torn_ = true;
  std::future<int> syncing_;
};

}  // namespace vatplan
