#include "web/state/bridge_link.h"

#include "core/base/text.h"
#include "core/plan/json.h"
#include "web/platform/window.h"

namespace vatplan {
namespace {

constexpr int kReadingMs = 10'000;
constexpr double kAskAgainS = 1;

// Empty unless the bytes are a JSON object with that text.
std::string TextIn(const std::string& bytes, const std::string& key) {
  try {
    return TextMember(ParseJson(bytes), key);
  } catch (const Error&) {
    return "";
  }
}

std::string ProblemWith(const browser::Reply& reply) {
  if (reply.status == 0) return "The bridge does not answer. Check that it is running.";
  const std::string message = TextIn(reply.bytes, "error");
  return message.empty() ? fmt::format("That is not a Vatplan bridge: it answers {}.", reply.status)
                         : message;
}

// The port of "8405", "localhost:8405" or "http://127.0.0.1:8405/". A plan goes nowhere else.
std::optional<int> LoopbackPort(std::string_view text) {
  text = Trim(text);
  for (const std::string_view prefix : {"http://", "127.0.0.1:", "localhost:"}) {
    if (text.starts_with(prefix)) text.remove_prefix(prefix.size());
  }
  if (text.ends_with('/')) text.remove_suffix(1);
  const double port = text.find_first_not_of("0123456789") == std::string_view::npos
                          ? ParseNumber(text).value_or(0)
                          : 0;
  return port >= 1 && port <= 65535 ? std::optional(static_cast<int>(port)) : std::nullopt;
}

}  // namespace

BridgeLink::BridgeLink() : address_(browser::OwnBridge()) {
  if (address_.empty()) return;
  state_ = State::kAsking;
  AskForToken();
}

void BridgeLink::Pair(const std::string& address) {
  const std::optional<int> port = LoopbackPort(address);
  problem_ = port ? "" : "Give the address that the bridge printed, such as 127.0.0.1:8405.";
  if (!port) return;
  address_ = fmt::format("http://127.0.0.1:{}", *port);
  state_ = State::kAsking;
  waiting_.clear();
  AskForToken();
}

void BridgeLink::OpenConsentPage() const { browser::OpenPage(address_ + "/consent.html"); }

void BridgeLink::AskForToken() {
  ask_at_s_.reset();
  // No time limit: the browser may be asking its user about the local network.
  Send({"GET", address_ + "/pair", "", "", 0}, [this](const browser::Reply& reply) {
    token_ = reply.status == 200 ? TextIn(reply.bytes, "token") : "";
    problem_ = !token_.empty() || reply.status == 202 ? "" : ProblemWith(reply);
    if (!token_.empty()) {
      state_ = State::kPaired;
      ++pairings_;
      return;
    }
    const bool lost = reply.status == 0 && pairings_ > 0;
    state_ = reply.status == 202 ? State::kAwaitingConsent : lost ? State::kLost : State::kUnpaired;
    if (state_ != State::kUnpaired) ask_at_s_ = NowS() + kAskAgainS;
  });
}

void BridgeLink::Ask(const std::string& method, const std::string& path, std::string_view body,
                     OnAnswer on_answer) {
  Send({method, address_ + "/api/v1" + path, token_, body, method == "GET" ? kReadingMs : 0},
       [this, on_answer = std::move(on_answer)](const browser::Reply& reply) {
         // A bridge that has started again has a new token.
         if ((reply.status == 0 || reply.status == 401) && state_ == State::kPaired) {
           state_ = State::kLost;
           ask_at_s_ = NowS();
         }
         on_answer(reply.bytes, reply.status == 200 ? "" : ProblemWith(reply));
       });
}

void BridgeLink::Send(const browser::Request& request,
                      std::function<void(const browser::Reply&)> on_reply) {
  waiting_[++last_id_] = std::move(on_reply);
  browser::Send(last_id_, request);
}

bool BridgeLink::Poll() {
  const State before = state_;
  while (const std::optional<browser::Reply> reply = browser::TakeReply()) {
    auto waiting = waiting_.extract(reply->id);
    if (waiting) waiting.mapped()(*reply);
  }
  if (ask_at_s_ && NowS() >= *ask_at_s_) AskForToken();
  return state_ != before;
}

}  // namespace vatplan
