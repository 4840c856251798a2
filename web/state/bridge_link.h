#pragma once

#include <functional>
#include <map>
#include <string>

#include "web/platform/browser.h"

namespace vatplan {

// Pairs with a bridge, and carries requests to its API. It lives on the main thread.
class BridgeLink {
 public:
  enum class State { kUnpaired, kAsking, kAwaitingConsent, kPaired, kLost };

  // A failure's `problem` is the bridge's own message, or else says that it cannot be reached.
  using OnAnswer = std::function<void(const std::string& bytes, const std::string& problem)>;

  // A page that a bridge serves pairs with it at once.
  BridgeLink();

  State state() const { return state_; }
  // Rises with each new token. What was learnt from the bridge before may be out of date.
  int pairings() const { return pairings_; }
  const std::string& address() const { return address_; }
  const std::string& problem() const { return problem_; }

  // For a page from elsewhere. `address` is as the user typed it.
  void Pair(const std::string& address);
  void OpenConsentPage() const;

  // `path` follows /api/v1. Reading gives up after a few seconds; commands take their time.
  void Ask(const std::string& method, const std::string& path, std::string_view body,
           OnAnswer on_answer);

  // Returns whether its state has changed.
  bool Poll();

 private:
  void Send(const browser::Request& request, std::function<void(const browser::Reply&)> on_reply);
  void AskForToken();

  State state_ = State::kUnpaired;
  std::string address_;
  std::string token_;
  std::string problem_;
  int pairings_ = 0;
  int last_id_ = 0;
  std::map<int, std::function<void(const browser::Reply&)>> waiting_;
  // When to ask for a token again, if it is not being asked for.
  std::optional<double> ask_at_s_;
};

}  // namespace vatplan
