#include "bridge/devices/camera.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstring>

#include "bridge/system/descriptor.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

// A child and all that it starts, which end with this object.
class ChildProcess {
 public:
  ChildProcess(std::vector<std::string> command, int output) {
    std::vector<char*> words;
    words.reserve(command.size() + 1);
    for (std::string& word : command) words.push_back(word.data());
    words.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    // It must not hold the serial ports or the server's socket.
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    const int error = posix_spawnp(&pid_, words[0], &actions, &attributes, words.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) Fail("Camera: cannot run {}: {}.", Printable(command[0]), std::strerror(error));
  }
  ChildProcess(const ChildProcess&) = delete;

  // It does not wait, because the light goes off only after this.
  ~ChildProcess() {
    if (ended_) return;
    kill(-pid_, SIGKILL);
    waitpid(pid_, nullptr, WNOHANG);
  }

  bool HasEnded() { return ended_ = ended_ || waitpid(pid_, &status_, WNOHANG) != 0; }
  bool succeeded() const { return WIFEXITED(status_) && WEXITSTATUS(status_) == 0; }

 private:
  pid_t pid_ = 0;
  int status_ = 0;
  bool ended_ = false;
};

}  // namespace

std::string RunCaptureCommand(const std::vector<std::string>& command, Clock& clock,
                              const Watch& watch) {
  constexpr double kLongestS = 30;
  constexpr size_t kMostBytes = size_t{64} << 20;
  std::array<int, 2> ends = {-1, -1};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) Fail("Camera: {}.", std::strerror(errno));
  const Descriptor reading(ends[0]);
  const Descriptor writing(ends[1]);
  fcntl(reading.get(), F_SETFL, O_NONBLOCK);
  ChildProcess child(command, writing.get());
  std::string bytes;
  std::array<char, 65536> buffer;
  for (const double end_s = clock.NowS() + kLongestS; clock.NowS() < end_s;
       clock.Wait(Clock::kSliceS, watch)) {
    const bool ended = child.HasEnded();
    for (ssize_t count = 0; (count = read(reading.get(), buffer.data(), buffer.size())) > 0;) {
      bytes.append(buffer.data(), count);
      if (bytes.size() > kMostBytes) Fail("Camera: the picture is over 64 MB.");
    }
    if (!ended) continue;
    if (!child.succeeded() || bytes.empty())
      Fail("Camera: {} failed, or wrote no picture to its standard output.", Printable(command[0]));
    return bytes;
  }
  Fail("Camera: {} took over {:g} s.", Printable(command[0]), kLongestS);
}

}  // namespace vatplan
