#include "bridge/devices/link.h"

#include <algorithm>

#include "core/base/text.h"

namespace vatplan {

double Link::Write(std::string_view bytes) {
  const double now_s = clock_.NowS();
  try {
    port_->Write(bytes);
  } catch (const Error& error) {
    Throw(error.what());
  }
  return now_s;
}

std::string Link::Read(double deadline_s) {
  std::string bytes;
  // One look after the deadline is fair to a device whose answer waited for a busy host. More
  // would let one that never stops talking hold us for ever.
  while (bytes.empty() && read_at_s_ <= deadline_s) {
    clock_.ThrowIfStopped();
    read_at_s_ = clock_.NowS();
    try {
      bytes = port_->Read(std::clamp(deadline_s - read_at_s_, 0.0, Clock::kSliceS));
    } catch (const Error& error) {
      Throw(error.what());
    }
    if (read_at_s_ >= deadline_s) break;
  }
  return bytes;
}

std::optional<std::string> Link::ReadLine(double deadline_s) {
  constexpr size_t kLongestLine = 1024;
  for (;;) {
    const size_t end = unread_.find_first_of("\r\n");
    if (end != std::string::npos) {
      const std::string line(Trim(std::string_view(unread_).substr(0, end)));
      unread_.erase(0, end + 1);
      if (!line.empty()) return line;
      continue;
    }
    if (unread_.size() > kLongestLine) unread_.clear();
    const std::string more = Read(deadline_s);
    if (more.empty()) return std::nullopt;
    unread_ += more;
  }
}

void Link::Throw(const std::string& cause) {
  failed_ = true;
  throw DeviceFault(name_ + ": " + cause);
}

}  // namespace vatplan
