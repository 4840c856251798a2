#pragma once

#include <csignal>
#include <memory>
#include <thread>

#include "bridge/cli/arguments.h"
#include "bridge/jobs/print_controller.h"
#include "bridge/virtual/virtual_printer.h"

namespace vatplan {

// The printer that a command line names, with its controller. While it lives, signals go to the
// controller, so that none can leave the light on. Make it before any other thread.
class PrinterSetup {
 public:
  // `default_speed` is for a virtual printer.
  PrinterSetup(const PrinterArguments& arguments, double default_speed);
  ~PrinterSetup();

  PrintController& controller() { return *controller_; }
  const StateFolder& folder() const { return folder_; }
  // Null for a real one.
  VirtualPrinter* virtual_printer() { return virtual_printer_.get(); }
  bool signalled() const { return signalled_; }

 private:
  void HandleSignals(const sigset_t& signals);

  StateFolder folder_;
  RealHardware real_;
  std::unique_ptr<VirtualPrinter> virtual_printer_;
  std::unique_ptr<PrintController> controller_;
  std::atomic<bool> signalled_ = false;
  std::atomic<bool> ending_ = false;
  std::thread signal_thread_;
};

// Drives the devices on this thread while another operates them, and shuts them down after it.
void OperateWhileRunning(PrintController& controller, const std::function<void()>& operate);

}  // namespace vatplan
