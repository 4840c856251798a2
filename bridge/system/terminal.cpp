#include "bridge/system/terminal.h"

#include <poll.h>
#include <unistd.h>

namespace vatplan {

bool InputIsTerminal() { return isatty(STDIN_FILENO) != 0; }

bool ErrorsGoToTerminal() { return isatty(STDERR_FILENO) != 0; }

std::optional<char> KeyReader::Next() {
  constexpr int kKeyWaitMs = 50;
  pollfd input = {ended_ ? -1 : STDIN_FILENO, POLLIN, 0};
  if (poll(&input, 1, kKeyWaitMs) <= 0) return std::nullopt;
  char key = 0;
  ended_ = read(STDIN_FILENO, &key, 1) != 1;
  return ended_ ? std::nullopt : std::optional(key);
}

}  // namespace vatplan
