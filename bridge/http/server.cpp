#include "bridge/http/server.h"

#include <httplib.h>
#include <sys/resource.h>

#include <thread>

#include "bridge/http/gatekeeper.h"
#include "core/base/embedded_file.h"

namespace vatplan {

std::span<const EmbeddedFile> SiteFiles();

namespace {

constexpr const char* kLoopback = "127.0.0.1";
constexpr int kUsualPort = 8405;

// httplib's own pool has eight threads, and a stop would wait behind eight slow clients. The limit
// keeps sockets within select's reach.
class ThreadForEach : public httplib::TaskQueue {
 public:
  void enqueue(std::function<void()> serve) override {
    constexpr size_t kMostConnections = 512;
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
      std::erase_if(threads_, [](const std::future<void>& thread) {
        return thread.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
      });
      if (threads_.size() < kMostConnections) break;
    }
    threads_.push_back(std::async(std::launch::async, std::move(serve)));
  }

  void shutdown() override { threads_.clear(); }

 private:
  std::vector<std::future<void>> threads_;
};

}  // namespace

class BridgeServer::Listener : private httplib::Server {
 public:
  Listener(std::optional<int> wanted_port, std::vector<Route> routes, Pairing& pairing) {
    new_task_queue = [] { return new ThreadForEach; };
    // The default, SO_REUSEPORT, would let a second server take over half the requests.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    });
    // On a kept connection, the unread body of a refused request would be read as a new request.
    set_keep_alive_max_count(1);
    set_keep_alive_timeout(1);
    set_tcp_nodelay(true);

    port_ = wanted_port.value_or(kUsualPort);
    if (port_ == 0 || !bind_to_port(kLoopback, port_)) {
      port_ = wanted_port.value_or(0) == 0 ? bind_to_any_port(kLoopback) : -1;
    }
    if (port_ < 0) {
      Fail("cannot listen on port {} of {}: it is in use or reserved. Choose another with --port.",
           wanted_port.value_or(kUsualPort), kLoopback);
    }
    // With httplib's backlog of five, a stop in a burst of requests would wait for a retry.
    ::listen(svr_sock_, SOMAXCONN);
    gatekeeper_ = std::make_unique<Gatekeeper>(static_cast<httplib::Server&>(*this), port_,
                                               std::move(routes), pairing);

    thread_ = std::thread([this] {
#ifdef __linux__
      // This thread and those that it starts give way to the one that times exposures.
      constexpr int kNiceness = 10;
      setpriority(PRIO_PROCESS, gettid(), std::max(kNiceness, getpriority(PRIO_PROCESS, 0)));
#endif
      listen_after_bind();
      ended_ = true;
    });
    // A stop that came before the listener ran would be lost.
    while (!is_running() && !ended_) std::this_thread::yield();
  }

  ~Listener() override {
    stop();
    thread_.join();
  }

  int port() const { return port_; }

 private:
  int port_ = 0;
  std::unique_ptr<Gatekeeper> gatekeeper_;
  std::thread thread_;
  std::atomic<bool> ended_ = false;
};

BridgeServer::BridgeServer(std::optional<int> port, std::vector<Route> routes, Pairing& pairing) {
  if (!FindFile(SiteFiles(), "index.html")) {
    Fail("this program was built without the planner. Build both with ./run build.");
  }
  listener_ = std::make_unique<Listener>(port, std::move(routes), pairing);
}

BridgeServer::~BridgeServer() = default;

int BridgeServer::port() const { return listener_->port(); }

}  // namespace vatplan
