#include "bridge/devices/serial_port.h"

#include <fcntl.h>
#include <libserialport.h>
#include <poll.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>

#include "bridge/system/descriptor.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

// Waiting goes through poll, because libserialport's own waits take an unplugged port for a quiet
// one.
class PolledPort : public Port {
 public:
  void Write(std::string_view bytes) override {
    // Drivers keep within their device's buffer, so a port that takes nothing is stuck.
    constexpr double kPatienceS = 0.2;
    while (!bytes.empty()) {
      if (!Await(POLLOUT, kPatienceS)) Fail("the port takes no more data. Check its cable.");
      bytes.remove_prefix(Checked(WriteSome(bytes)));
    }
  }

  std::string Read(double timeout_s) override {
    if (!Await(POLLIN, timeout_s)) return {};
    std::array<char, 1024> bytes;
    return {bytes.data(), Checked(ReadSome(bytes.data(), bytes.size()))};
  }

 protected:
  void Claim(int descriptor) {
    descriptor_ = descriptor;
    fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0)
      Fail("the port is in use by another device or program.");
  }

 private:
  // Neither waits. Both return a negative count for an error.
  virtual ssize_t WriteSome(std::string_view bytes) = 0;
  virtual ssize_t ReadSome(char* bytes, size_t most) = 0;

  [[noreturn]] static void FailAsGone() { Fail("the port has gone. Check its cable and power."); }

  static size_t Checked(ssize_t count) {
    if (count < 0 && errno != EAGAIN && errno != EINTR) FailAsGone();
    return std::max<ssize_t>(count, 0);
  }

  bool Await(int16_t event, double timeout_s) const {
    pollfd wanted = {descriptor_, event, 0};
    const int ready = poll(&wanted, 1, static_cast<int>(std::ceil(1000 * timeout_s)));
    if (wanted.revents & (POLLHUP | POLLERR | POLLNVAL)) FailAsGone();
    return ready > 0;
  }

  int descriptor_ = -1;
};

// Follows links, which libserialport 0.1.1 does not. Nothing but a device is ever opened.
std::string DevicePath(const std::string& name) {
  std::error_code error;
  const std::filesystem::path path = std::filesystem::canonical(name, error);
  if (error) Fail("there is no such port. `vatplan ports` lists them.");
  if (!std::filesystem::is_character_file(path, error)) Fail("that is not a serial port.");
  return path;
}

[[noreturn]] void FailToOpen() {
  Fail("cannot open the port: {}.{}", std::strerror(errno),
       errno == EACCES ? " Join the group that owns it, usually dialout." : "");
}

class SerialPort : public PolledPort {
 public:
  SerialPort(const std::string& name, int baud) {
    sp_port* port = nullptr;
    if (sp_get_port_by_name(DevicePath(name).c_str(), &port) != SP_OK)
      Fail("that is not a serial port.");
    port_.reset(port);
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK) FailToOpen();
    int descriptor = -1;
    sp_get_port_handle(port, &descriptor);
    Claim(descriptor);
    if (sp_set_baudrate(port, baud) != SP_OK || sp_set_bits(port, 8) != SP_OK ||
        sp_set_parity(port, SP_PARITY_NONE) != SP_OK || sp_set_stopbits(port, 1) != SP_OK ||
        sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) != SP_OK) {
      Fail("the port cannot run at {} baud, 8N1.", baud);
    }
    // Boards with their own USB stay silent without it.
    sp_set_dtr(port, SP_DTR_ON);
    sp_flush(port, SP_BUF_BOTH);
  }

 private:
  struct Closer {
    void operator()(sp_port* port) const {
      sp_close(port);
      sp_free_port(port);
    }
  };

  ssize_t WriteSome(std::string_view bytes) override {
    return sp_nonblocking_write(port_.get(), bytes.data(), bytes.size());
  }
  ssize_t ReadSome(char* bytes, size_t most) override {
    return sp_nonblocking_read(port_.get(), bytes, most);
  }

  std::unique_ptr<sp_port, Closer> port_;
};

class PseudoTerminal : public PolledPort {
 public:
  explicit PseudoTerminal(const std::string& name)
      : file_(open(DevicePath(name).c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK)) {
    if (!file_) FailToOpen();
    termios mode = {};
    if (tcgetattr(file_.get(), &mode) != 0) Fail("that is not a terminal.");
    Claim(file_.get());
    cfmakeraw(&mode);
    if (tcsetattr(file_.get(), TCSAFLUSH, &mode) != 0) FailToOpen();
  }

 private:
  ssize_t WriteSome(std::string_view bytes) override {
    return write(file_.get(), bytes.data(), bytes.size());
  }
  ssize_t ReadSome(char* bytes, size_t most) override { return read(file_.get(), bytes, most); }

  Descriptor file_;
};

}  // namespace

std::vector<PortInfo> ListSerialPorts() {
  std::vector<PortInfo> ports;
  sp_port** list = nullptr;
  if (sp_list_ports(&list) != SP_OK) return ports;
  for (sp_port** port = list; *port != nullptr; ++port) {
    const char* description = sp_get_port_description(*port);
    ports.push_back({sp_get_port_name(*port), Printable(description ? description : "")});
  }
  sp_free_port_list(list);
  return ports;
}

std::unique_ptr<Port> OpenSerialPort(const std::string& name, int baud) {
  return std::make_unique<SerialPort>(name, baud);
}

std::unique_ptr<Port> OpenPseudoTerminal(const std::string& name) {
  return std::make_unique<PseudoTerminal>(name);
}

}  // namespace vatplan
