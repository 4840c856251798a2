#include "bridge/cli/terminal_run.h"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>

namespace vatplan {
namespace {

constexpr std::array kStopSignals = {SIGINT, SIGTERM, SIGHUP};
constexpr const char* kClearLine = "\r\x1B[K";

std::atomic<Execution*> interruptible = nullptr;

void CancelOnSignal(int /*signal*/) {
  if (Execution* execution = interruptible) execution->Cancel();
}

}  // namespace

TerminalRun::TerminalRun(int threads) : execution_(threads) {
  TuneHeapForComputing();
  interruptible = &execution_;
  // Without SA_RESTART, the signal also ends a read that waits on a pipe.
  struct sigaction action = {};
  action.sa_handler = CancelOnSignal;
  for (const int signal : kStopSignals) {
    struct sigaction before = {};
    sigaction(signal, &action, &before);
    if (signal == SIGHUP && before.sa_handler == SIG_IGN) std::signal(signal, SIG_IGN);  // nohup
  }
  if (isatty(STDERR_FILENO)) bar_ = std::thread([this] { DrawUntilStopped(); });
}

TerminalRun::~TerminalRun() {
  StopBar();
  interruptible = nullptr;
}

void TerminalRun::Finish() {
  StopBar();
  execution_.ThrowIfCancelled();
}

void TerminalRun::StopBar() {
  if (!bar_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  stop_requested_.notify_one();
  bar_.join();
}

void TerminalRun::DrawUntilStopped() {
  constexpr int kWidth = 30;
  constexpr std::chrono::milliseconds kPeriod(100);
  std::unique_lock lock(mutex_);
  do {
    const Progress progress = execution_.progress();
    const std::string done(static_cast<size_t>(progress.fraction * kWidth), '#');
    const std::string line = fmt::format("{}[{:-<{}}] {:3.0f}% {}", kClearLine, done, kWidth,
                                         100 * progress.fraction, progress.stage);
    std::fputs(line.c_str(), stderr);
  } while (!stop_requested_.wait_for(lock, kPeriod, [this] { return stopping_; }));
  std::fputs(kClearLine, stderr);
}

}  // namespace vatplan
