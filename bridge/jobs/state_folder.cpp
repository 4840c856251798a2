#include "bridge/jobs/state_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <cstdlib>
#include <cstring>

#include "core/base/text.h"

namespace vatplan {
namespace {

std::filesystem::path UsersStateFolder() {
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state && state[0] == '/') return std::filesystem::path(state) / "vatplan";
  const char* home = std::getenv("HOME");
  return std::filesystem::path(home ? home : ".") / ".local/state/vatplan";
}

}  // namespace

StateFolder::StateFolder(const std::string& path, bool temporary) {
  std::error_code error;
  if (path.empty() && temporary) {
    std::string pattern = std::filesystem::temp_directory_path(error) / "vatplan-virtual-XXXXXX";
    remove_at_end_ = mkdtemp(pattern.data()) != nullptr;
    path_ = pattern;
  } else {
    path_ = path.empty() ? UsersStateFolder() : std::filesystem::absolute(path, error);
    std::filesystem::create_directories(path_, error);
  }
  lock_ = Descriptor(open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock_) {
    problem_ =
        fmt::format("{}: cannot keep jobs there: {}. Name another folder with --state-dir.",
                    Printable(path_.string()), error ? error.message() : std::strerror(errno));
  } else if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0) {
    problem_ = fmt::format(
        "{}: another vatplan is using this folder. Stop it and start this one again, or give each "
        "printer its own with --state-dir.",
        Printable(path_.string()));
  }
}

StateFolder::~StateFolder() {
  std::error_code ignored;
  if (remove_at_end_) std::filesystem::remove_all(path_, ignored);
}

}  // namespace vatplan
