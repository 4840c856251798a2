#include "bridge/http/pairing.h"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {

Pairing::Pairing(const std::vector<std::string>& allowed_origins) {
  std::array<uint8_t, 24> secret;
  if (getentropy(secret.data(), secret.size()) != 0)
    Fail("the system gives no random bytes for a token.");
  for (const uint8_t byte : secret) token_ += fmt::format("{:02x}", byte);
  for (const std::string& origin : allowed_origins) {
    if (!IsOrigin(origin)) {
      Fail(
          "--allow-origin: \"{}\" is not an origin. Write it as https://example.org, in lower case "
          "and with no path.",
          Printable(origin));
    }
    allowed_.insert(origin);
  }
}

bool Pairing::IsOrigin(std::string_view text) {
  constexpr size_t kLongestOrigin = 280;
  const size_t scheme = text.starts_with("https://")  ? 8
                        : text.starts_with("http://") ? 7
                                                      : text.size();
  return scheme < text.size() && text.size() <= kLongestOrigin &&
         text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_:[]", scheme) ==
             std::string_view::npos;
}

bool Pairing::IsToken(std::string_view text) const {
  // The time taken does not tell how much of a guess was right.
  int difference = text.size() == token_.size() ? 0 : 1;
  for (size_t i = 0; i < std::min(text.size(), token_.size()); ++i)
    difference |= text[i] ^ token_[i];
  return difference == 0;
}

bool Pairing::IsAllowed(const std::string& origin) const {
  const std::lock_guard lock(mutex_);
  return allowed_.contains(origin);
}

bool Pairing::Ask(const std::string& origin) {
  constexpr size_t kMostWaiting = 8;
  const std::lock_guard lock(mutex_);
  if (refused_.contains(origin)) return false;
  if (std::find(waiting_.begin(), waiting_.end(), origin) == waiting_.end())
    waiting_.push_back(origin);
  if (waiting_.size() > kMostWaiting) waiting_.pop_front();
  return true;
}

std::vector<std::string> Pairing::Waiting() const {
  const std::lock_guard lock(mutex_);
  return {waiting_.begin(), waiting_.end()};
}

void Pairing::Decide(const std::string& origin, bool allow) {
  const std::lock_guard lock(mutex_);
  if (std::erase(waiting_, origin) + allowed_.erase(origin) == 0) {
    Fail("\"{}\" has not asked to pair.", Printable(origin));
  }
  (allow ? allowed_ : refused_).insert(origin);
}

}  // namespace vatplan
