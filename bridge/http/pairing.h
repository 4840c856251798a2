#pragma once

#include <deque>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace vatplan {

// Who may use the API: the token, and the other sites whose pages the operator has allowed. Both
// last as long as the process. Any thread may call it.
class Pairing {
 public:
  // Throws Error for a text that is not an origin.
  explicit Pairing(const std::vector<std::string>& allowed_origins);

  // Such as "https://example.org:8443", as a browser writes it.
  static bool IsOrigin(std::string_view text);

  const std::string& token() const { return token_; }
  bool IsToken(std::string_view text) const;

  bool IsAllowed(const std::string& origin) const;
  // Puts the origin before the operator. Returns false if it has been refused.
  bool Ask(const std::string& origin);
  std::vector<std::string> Waiting() const;
  // Throws Error unless the origin is waiting or allowed.
  void Decide(const std::string& origin, bool allow);

 private:
  std::string token_;
  mutable std::mutex mutex_;
  std::set<std::string> allowed_;
  std::set<std::string> refused_;
  std::deque<std::string> waiting_;
};

}  // namespace vatplan
