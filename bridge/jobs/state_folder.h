#pragma once

#include <filesystem>
#include <string>

#include "bridge/system/descriptor.h"

namespace vatplan {

// Where the bridge keeps the machine, the plan in hand and the job's log. One process holds it.
class StateFolder {
 public:
  // With an empty path: the user's own folder, or a temporary one if `temporary`.
  StateFolder(const std::string& path, bool temporary);
  StateFolder(const StateFolder&) = delete;
  ~StateFolder();

  // Why nothing can be kept here; empty if all is well. The planner is served all the same.
  const std::string& problem() const { return problem_; }

  std::filesystem::path machine() const { return path_ / "machine.json"; }
  std::filesystem::path plan() const { return path_ / "plan.zip"; }
  std::filesystem::path journal() const { return path_ / "job.log"; }

 private:
  std::filesystem::path path_;
  bool remove_at_end_ = false;
  Descriptor lock_;
  std::string problem_;
};

}  // namespace vatplan
