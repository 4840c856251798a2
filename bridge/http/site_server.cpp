#include "bridge/http/site_server.h"

#include <httplib.h>

#include <thread>

#include "core/base/embedded_file.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {

std::span<const EmbeddedFile> SiteFiles();

namespace {

constexpr const char* kLoopback = "127.0.0.1";
constexpr int kUsualPort = 8405;

const char* ContentType(std::string_view name) {
  const std::string ending = FileEnding(name);
  if (ending == "html") return "text/html; charset=utf-8";
  if (ending == "js") return "text/javascript; charset=utf-8";
  if (ending == "wasm") return "application/wasm";
  if (ending == "svg") return "image/svg+xml";
  return "text/plain; charset=utf-8";
}

void Refuse(httplib::Response& response, int status, const char* reason) {
  response.status = status;
  response.set_content(reason, "text/plain");
}

// Any other name may be a stranger's domain that has been pointed at this computer.
bool IsOwnHost(const std::string& host, int port) {
  for (const char* name : {kLoopback, "localhost"}) {
    if (host == fmt::format("{}:{}", name, port) || (port == 80 && host == name)) return true;
  }
  return false;
}

void Answer(const httplib::Request& request, httplib::Response& response, int port) {
  // httplib would cut even a refusal to the requested ranges, and sets no limit on their number.
  const_cast<httplib::Request&>(request).ranges.clear();
  if (!IsOwnHost(Lowercase(request.get_header_value("Host")), port)) {
    return Refuse(response, 403, "Open the planner at 127.0.0.1 or localhost.\n");
  }
  if (request.method != "GET" && request.method != "HEAD") {
    response.set_header("Allow", "GET, HEAD");
    return Refuse(response, 405, "Only GET and HEAD are served.\n");
  }
  const std::string name = request.path == "/" ? "/index.html" : request.path;
  const EmbeddedFile* file =
      name.starts_with('/') ? FindFile(SiteFiles(), name.substr(1)) : nullptr;
  if (!file) return Refuse(response, 404, "There is no such file.\n");
  response.status = 200;
  // A provider also spares the slow compression that httplib gives to a plain body.
  response.set_content_provider(file->bytes.size(), ContentType(file->name),
                                [file](size_t offset, size_t length, httplib::DataSink& sink) {
                                  return sink.write(file->bytes.data() + offset, length);
                                });
}

}  // namespace

struct SiteServer::State {
  httplib::Server server;
  int port = 0;
  std::thread listener;
  std::atomic<bool> listener_ended = false;
};

SiteServer::SiteServer(std::optional<int> port) : state_(std::make_unique<State>()) {
  if (!FindFile(SiteFiles(), "index.html")) {
    Fail("this program was built without the planner. Build both with ./run build.");
  }
  httplib::Server& server = state_->server;
  // The default, SO_REUSEPORT, would let a second server take over half the requests.
  server.set_socket_options([](socket_t socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
  });
  // On a kept connection, the unread body of a refused request would be read as a new request.
  server.set_keep_alive_max_count(1);
  server.set_keep_alive_timeout(1);
  // The first two give the page the isolation that its threads need.
  server.set_default_headers({{"Cross-Origin-Opener-Policy", "same-origin"},
                              {"Cross-Origin-Embedder-Policy", "require-corp"},
                              {"Cross-Origin-Resource-Policy", "same-origin"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Cache-Control", "no-cache"}});
  server.set_exception_handler([](const auto&, httplib::Response& response, const auto&) {
    Refuse(response, 500, "The server failed.\n");
  });
  // Answering ahead of the routes keeps paths away from regular expressions, and bodies unread.
  server.set_pre_routing_handler(
      [this](const httplib::Request& request, httplib::Response& response) {
        Answer(request, response, state_->port);
        return httplib::Server::HandlerResponse::Handled;
      });

  state_->port = port.value_or(kUsualPort);
  if (state_->port == 0 || !server.bind_to_port(kLoopback, state_->port)) {
    state_->port = port.value_or(0) == 0 ? server.bind_to_any_port(kLoopback) : -1;
  }
  if (state_->port < 0) {
    Fail("cannot listen on port {} of {}: it is in use or reserved. Choose another with --port.",
         port.value_or(kUsualPort), kLoopback);
  }
  state_->listener = std::thread([this] {
    state_->server.listen_after_bind();
    state_->listener_ended = true;
  });
  // A stop that came before the listener ran would be lost.
  while (!server.is_running() && !state_->listener_ended) std::this_thread::yield();
}

SiteServer::~SiteServer() {
  state_->server.stop();
  state_->listener.join();
}

int SiteServer::port() const { return state_->port; }

}  // namespace vatplan
