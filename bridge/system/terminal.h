#pragma once

#include <optional>

namespace vatplan {

bool InputIsTerminal();
bool ErrorsGoToTerminal();

// Standard input, a byte at a time, without blocking for long.
class KeyReader {
 public:
  // Waits up to 50 ms for one, even after the input has ended.
  std::optional<char> Next();
  bool ended() const { return ended_; }

 private:
  bool ended_ = false;
};

}  // namespace vatplan
