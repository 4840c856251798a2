#pragma once

#include <atomic>
#include <vector>

#include "bridge/http/exchange.h"
#include "bridge/http/pairing.h"

namespace httplib {
class ContentReader;
class Server;
struct Request;
struct Response;
}  // namespace httplib

namespace vatplan {

// Decides what each request gets. It runs ahead of httplib's routing, so a refused request's body
// stays unread and no unknown path meets a regular expression.
class Gatekeeper {
 public:
  Gatekeeper(httplib::Server& server, int port, std::vector<Route> routes, Pairing& pairing);

 private:
  // Answers the request, unless it may go on to a route that reads its body. Throws HttpError.
  bool Admit(const httplib::Request& request, httplib::Response& response);
  void Pair(const httplib::Request& request, httplib::Response& response);
  void CheckCaller(const httplib::Request& request, httplib::Response& response) const;
  const Route& FindRoute(const httplib::Request& request, httplib::Response& response) const;
  void Answer(const Route& route, const httplib::Request& request, httplib::Response& response,
              const httplib::ContentReader* reader);
  bool IsOwnHost(std::string_view host) const;
  bool IsOwnOrigin(std::string_view origin) const;

  int port_;
  std::vector<Route> routes_;
  Pairing& pairing_;
  std::atomic<int> streams_ = 0;
};

}  // namespace vatplan
