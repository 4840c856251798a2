#include <fmt/core.h>
#include <pthread.h>

#include <csignal>
#include <cstdio>

#include "bridge/cli/commands.h"
#include "bridge/http/site_server.h"

namespace vatplan {

void RunServe(const Arguments& arguments) {
  // Blocked here, the signals are blocked in the server's threads too, and wait for sigwait.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);

  const SiteServer server(arguments.port);
  fmt::print("The planner is at http://127.0.0.1:{}/\n", server.port());
  std::fflush(stdout);
  fmt::print(stderr, "Press Ctrl-C to stop.\n");
  int signal = 0;
  sigwait(&stop_signals, &signal);
}

}  // namespace vatplan
