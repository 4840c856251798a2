// A machine's devices on pseudo-terminals, in real time, for a bridge in another process. The
// laser's controller is the real firmware under simavr.
//
//   pty_printer MACHINE.json [SCREEN]
//
// The machine's ports become links to the terminals. Events go to stdout as lines of JSON. As the
// light comes on, the file SCREEN is copied to SCREEN.0, SCREEN.1 and so on. A port's name on stdin
// unplugs it, and the end of stdin ends the program.

#include <asm/termbits.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <array>
#include <cstdlib>
#include <thread>

#include "bridge/devices/clock.h"
#include "bridge/system/descriptor.h"
#include "bridge/system/files.h"
#include "bridge/virtual/boards.h"
#include "bridge/virtual/gcode_emulator.h"
#include "tests/bridge/rigs/simulated_uno.h"

namespace vatplan {
namespace {

void Report(const std::string& json) {
  fmt::print("{}\n", json);
  std::fflush(stdout);
}

class Terminal {
 public:
  Terminal(const std::string& link, std::unique_ptr<Emulator> device)
      : link_(link),
        master_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK)),
        device_(std::move(device)) {
    if (!master_ || unlockpt(master_.get()) != 0) Fail("no pseudo-terminal");
    std::filesystem::create_symlink(ptsname(master_.get()), link);
    // Once a terminal has been opened, its other end can tell whether it is open now.
    const Descriptor once(open(link.c_str(), O_RDWR | O_NOCTTY));
  }

  const std::string& link() const { return link_; }
  int awaited() const { return open_ ? master_.get() : -1; }
  void Unplug() { master_ = Descriptor(); }

  void Serve(double now_s) {
    device_->AdvanceTo(now_s);
    pollfd state = {master_.get(), POLLIN, 0};
    poll(&state, 1, 0);
    const bool open = master_ && !(state.revents & POLLHUP);
    if (!std::exchange(open_, open) && open) device_->Open();
    std::array<char, 4096> bytes;
    const ssize_t count = read(master_.get(), bytes.data(), bytes.size());
    if (count > 0) device_->Receive({bytes.data(), static_cast<size_t>(count)});
    termios2 mode = {};
    if (count > 0 && ioctl(master_.get(), TCGETS2, &mode) == 0 &&
        std::exchange(baud_, mode.c_ospeed) != mode.c_ospeed) {
      Report(fmt::format(R"({{"port": "{}", "baud": {}}})", link_, baud_));
    }
  }

  void Answer() {
    const std::string bytes = device_->TakeOutput();
    if (open_ && write(master_.get(), bytes.data(), bytes.size()) < 0) open_ = false;
  }

 private:
  std::string link_;
  Descriptor master_;
  std::unique_ptr<Emulator> device_;
  bool open_ = false;
  speed_t baud_ = 0;
};

// Its time never runs ahead of the real one, and does not catch up after a stall: a busy computer
// must not look like a silent host.
void RunUno(Terminal& terminal, SimulatedUno& uno) {
  constexpr double kStepS = 0.001;
  SteadyClock clock;
  bool gate = false;
  for (double now_s = 0;; now_s += kStepS) {
    const double due_s = clock.NowS() + kStepS;
    terminal.Serve(now_s);
    terminal.Answer();
    uno.samples().clear();
    if (std::exchange(gate, uno.gate()) != uno.gate()) {
      Report(fmt::format(R"({{"laser": {}, "silent_s": {}}})", gate,
                         uno.gate_changed_s() - uno.last_byte_s()));
    }
    clock.WaitUntil(due_s);
  }
}

[[noreturn]] void RunDevices(const Machine& machine, const std::string& screen) {
  Vat vat;
  Mechanics mechanics(vat);
  mechanics.Configure(machine);
  std::vector<Terminal> terminals;
  const std::string& protocol = machine.stage.protocol;
  terminals.emplace_back(machine.stage.port, protocol == "marlin" ? EmulateMarlin(mechanics)
                                             : protocol == "grbl" ? EmulateGrbl(mechanics, true)
                                                                  : EmulateKlipper(mechanics));
  if (machine.projector.make != "none")
    terminals.emplace_back(machine.projector.port, EmulateProjector(mechanics));
  std::optional<Terminal> galvo;
  if (machine.galvo.protocol == "vatplan") {
    auto uno = std::make_unique<SimulatedUno>();
    SimulatedUno& chip = *uno;
    std::thread(RunUno, std::ref(galvo.emplace(machine.galvo.port, std::move(uno))), std::ref(chip))
        .detach();
  }
  Report(R"({"ready": true})");

  const SteadyClock clock;
  const double start_s = clock.NowS();
  bool lit = mechanics.LightOn();
  for (int shots = 0;;) {
    std::vector<pollfd> awaited = {{STDIN_FILENO, POLLIN, 0}};
    for (const Terminal& terminal : terminals) awaited.push_back({terminal.awaited(), POLLIN, 0});
    poll(awaited.data(), awaited.size(), 2);
    const double now_s = clock.NowS() - start_s;
    for (Terminal& terminal : terminals) terminal.Serve(now_s);
    if (std::exchange(lit, mechanics.LightOn()) != mechanics.LightOn()) {
      if (lit && !screen.empty())
        std::filesystem::copy_file(screen, fmt::format("{}.{}", screen, shots++));
      Report(fmt::format(R"({{"light": {}, "time_s": {}, "height_mm": {}, "moving": {}}})", lit,
                         now_s, mechanics.HeightAt(now_s), mechanics.MovingAt(now_s)));
    }
    for (Terminal& terminal : terminals) terminal.Answer();
    if (awaited[0].revents == 0) continue;
    std::array<char, 4096> name = {};
    if (read(STDIN_FILENO, name.data(), name.size() - 1) <= 0) std::_Exit(0);
    for (Terminal& terminal : terminals) {
      if (terminal.link() == name.data()) terminal.Unplug();
    }
  }
}

}  // namespace
}  // namespace vatplan

int main(int argc, char** argv) {
  try {
    if (argc > 1)
      vatplan::RunDevices(vatplan::ReadMachine(vatplan::ReadFile(argv[1], 1 << 20)),
                          argc > 2 ? argv[2] : "");
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
  }
  return 1;
}
