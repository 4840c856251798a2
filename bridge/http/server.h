#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bridge/http/exchange.h"
#include "bridge/http/pairing.h"

namespace vatplan {

// Serves the embedded planner, pairing and the API, on 127.0.0.1 only, until it is destroyed.
class BridgeServer {
 public:
  // Port 0 is any free port. Without one, it tries the usual port first. Throws Error.
  BridgeServer(std::optional<int> port, std::vector<Route> routes, Pairing& pairing);
  ~BridgeServer();

  int port() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace vatplan
