#include <fmt/core.h>

#include <cstdio>

#include "bridge/cli/commands.h"
#include "bridge/cli/printer_setup.h"
#include "bridge/http/api.h"
#include "bridge/http/server.h"

namespace vatplan {

void RunServe(const Arguments& arguments) {
  // Slow enough to watch a sample grow.
  constexpr double kVirtualSpeed = 50;
  Pairing pairing(arguments.allowed_origins);
  PrinterSetup printer(arguments.printer, kVirtualSpeed);
  PrintController& controller = printer.controller();
  const BridgeServer server(arguments.port,
                            ApiRoutes(controller, printer.virtual_printer(), pairing), pairing);
  fmt::print("The planner is at http://127.0.0.1:{}/\n", server.port());
  std::fflush(stdout);
  const BridgeStatus status = controller.status();
  if (!status.error.empty()) fmt::print(stderr, "Warning: {}\n", status.error);
  if (status.job)
    fmt::print(stderr, "A job is interrupted. Recover or abort it in the Print tab.\n");
  fmt::print(stderr, "{}Press Ctrl-C to stop.\n",
             status.is_virtual ? "The printer is virtual. " : "");
  controller.Run();
}

void RunPorts(const Arguments& arguments) {
  const Connectors found = RealHardware().List();
  if (arguments.json) return fmt::print("{}", ConnectorsText(found));
  fmt::print("Serial ports{}\n", found.ports.empty() ? ": none" : "");
  for (const PortInfo& port : found.ports) fmt::print("  {:<20}{}\n", port.name, port.description);
  fmt::print("Monitors{}\n", found.monitors.empty() ? ": none" : "");
  for (const MonitorInfo& monitor : found.monitors) {
    fmt::print("  {:<20}{} x {} pixels\n", monitor.name, monitor.width_px, monitor.height_px);
  }
}

}  // namespace vatplan
