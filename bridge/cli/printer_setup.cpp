#include "bridge/cli/printer_setup.h"

#include <pthread.h>

#include <csignal>
#include <future>

#include "bridge/system/files.h"
#include "core/base/text.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

Machine LoadMachine(const PrinterArguments& arguments, const StateFolder& folder) {
  std::error_code ignored;
  std::string path = arguments.machine;
  if (path.empty() && std::filesystem::exists(folder.machine(), ignored)) path = folder.machine();
  if (path.empty()) return arguments.is_virtual ? VirtualMachine() : Machine();
  const std::string bytes = ReadFile(path, kMostProfileBytes);
  return Within(Printable(path), [&] { return ReadMachine(bytes); });
}

// A rehearsal must never be taken for a real job's journal, or change a real machine's file.
std::string StatePath(const PrinterArguments& arguments) {
  return arguments.is_virtual && !arguments.state_dir.empty() ? arguments.state_dir + "/virtual"
                                                              : arguments.state_dir;
}

}  // namespace

PrinterSetup::PrinterSetup(const PrinterArguments& arguments, double default_speed)
    : folder_(StatePath(arguments), arguments.is_virtual) {
  if (arguments.is_virtual)
    virtual_printer_ =
        std::make_unique<VirtualPrinter>(arguments.speed.value_or(default_speed), arguments.optics);
  Hardware& hardware = virtual_printer_ ? static_cast<Hardware&>(*virtual_printer_) : real_;
  controller_ =
      std::make_unique<PrintController>(hardware, folder_, LoadMachine(arguments, folder_));

  // These would end or freeze the process in the middle of an exposure.
  for (const int signal : {SIGPIPE, SIGXFSZ, SIGTTIN, SIGTTOU}) std::signal(signal, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGQUIT, SIGTSTP}) sigaddset(&signals, signal);
  struct sigaction hang_up = {};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);  // not under nohup
  // Blocked here, they are blocked in later threads too, and wait for sigwait.
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  signal_thread_ = std::thread([this, signals] { HandleSignals(signals); });
}

PrinterSetup::~PrinterSetup() {
  ending_ = true;
  // NOLINTNEXTLINE(bugprone-bad-signal-to-kill-thread): the thread waits for it, and returns.
  pthread_kill(signal_thread_.native_handle(), SIGTERM);
  signal_thread_.join();
}

void PrinterSetup::HandleSignals(const sigset_t& signals) {
  for (int signal = 0; sigwait(&signals, &signal) == 0 && !ending_;) {
    if (signal == SIGTSTP) {
      try {
        controller_->Pause();
      } catch (const Conflict&) {
        // With no job to pause, Ctrl-Z does nothing: a frozen bridge could not be stopped.
      }
      continue;
    }
    // A second signal does not wait for the move in hand.
    const bool halt = signalled_.exchange(true) || signal == SIGQUIT;
    if (halt) controller_->Stop();
    controller_->ShutDown();
  }
}

void OperateWhileRunning(PrintController& controller, const std::function<void()>& operate) {
  std::future<void> operating = std::async(std::launch::async, [&] {
    const auto shut_down = [&](PrintController* closed) { closed->ShutDown(); };
    const std::unique_ptr<PrintController, decltype(shut_down)> closer(&controller, shut_down);
    operate();
  });
  controller.Run();
  operating.get();
}

}  // namespace vatplan
