#pragma once

#include <memory>
#include <optional>

namespace vatplan {

// Serves the planner that is embedded in the program, on 127.0.0.1 only, until it is destroyed.
class SiteServer {
 public:
  // Port 0 is any free port. Without one, it tries the usual port first. Throws Error.
  explicit SiteServer(std::optional<int> port);
  ~SiteServer();

  int port() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace vatplan
