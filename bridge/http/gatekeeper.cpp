#include "bridge/http/gatekeeper.h"

#include <httplib.h>

#include "bridge/devices/link.h"
#include "bridge/jobs/device_thread.h"
#include "bridge/system/files.h"
#include "core/base/embedded_file.h"
#include "core/base/text.h"
#include "core/plan/json.h"

namespace vatplan {

std::span<const EmbeddedFile> SiteFiles();
std::span<const EmbeddedFile> ConsentFiles();

namespace {

constexpr std::string_view kApiRoot = "/api/v1";

const char* ContentType(std::string_view name) {
  const std::string ending = FileEnding(name);
  if (ending == "html") return "text/html; charset=utf-8";
  if (ending == "js") return "text/javascript; charset=utf-8";
  if (ending == "wasm") return "application/wasm";
  if (ending == "svg") return "image/svg+xml";
  return "text/plain; charset=utf-8";
}

// A provider spares the slow compression that httplib gives to a plain body.
void Reply(httplib::Response& response, int status, std::string body,
           const char* content_type = "application/json") {
  response.status = status;
  if (body.empty()) return;
  const auto kept = std::make_shared<const std::string>(std::move(body));
  response.set_content_provider(kept->size(), content_type,
                                [kept](size_t offset, size_t length, httplib::DataSink& sink) {
                                  return sink.write(kept->data() + offset, length);
                                });
}

void Refuse(httplib::Response& response, const std::exception_ptr& failure) {
  const auto refuse = [&](int status, const char* message) {
    Reply(response, status, JsonLine({{"error", message}}));
  };
  try {
    std::rethrow_exception(failure);
  } catch (const HttpError& error) {
    refuse(error.status(), error.what());
  } catch (const Conflict& error) {
    refuse(409, error.what());
  } catch (const EmergencyStop& error) {
    refuse(409, error.what());
  } catch (const DeviceFault& error) {
    refuse(502, error.what());
  } catch (const WriteError& error) {
    refuse(507, error.what());
  } catch (const Error& error) {
    refuse(400, error.what());
  } catch (...) {
    refuse(500, "The bridge failed.");
  }
}

void RequireReading(const httplib::Request& request, httplib::Response& response) {
  if (request.method == "GET" || request.method == "HEAD") return;
  response.set_header("Allow", "GET, HEAD");
  throw HttpError(405, "Only GET and HEAD are served here.");
}

void ServeFile(const httplib::Request& request, httplib::Response& response) {
  RequireReading(request, response);
  const std::string name = request.path == "/"             ? "index.html"
                           : request.path.starts_with('/') ? request.path.substr(1)
                                                           : "";
  const EmbeddedFile* file = FindFile(SiteFiles(), name);
  if (!file) file = FindFile(ConsentFiles(), name);
  if (!file) throw HttpError(404, "There is no such file.");
  // The one header that a page can read of its own answer: it tells the planner that it may pair.
  response.set_header("Server-Timing", "vatplan-bridge");
  Reply(response, 200, std::string(file->bytes), ContentType(file->name));
}

// The origin has passed Pairing::IsOrigin, so it is safe to repeat in a header.
void ShareWith(const std::string& origin, httplib::Response& response) {
  response.set_header("Access-Control-Allow-Origin", origin);
  response.set_header("Access-Control-Allow-Methods", "GET, POST, PUT");
  response.set_header("Access-Control-Allow-Headers", "Authorization, Content-Type");
  response.set_header("Access-Control-Allow-Private-Network", "true");
  response.set_header("Access-Control-Max-Age", "600");
}

// Each of these would get past httplib's limit on a body's size, or reach a flaw in its parsers.
// Returns the body's length.
uint64_t CheckFraming(const httplib::Request& request, const Route& route) {
  if (request.has_header("Transfer-Encoding"))
    throw HttpError(411, "Send a Content-Length, not a Transfer-Encoding.");
  if (request.has_header("Content-Encoding"))
    throw HttpError(415, "Send the body as it is, without a Content-Encoding.");
  if (Lowercase(request.get_header_value("Content-Type")).find("multipart/") != std::string::npos) {
    throw HttpError(415, "Send the body as it is, not as a form.");
  }
  if (request.has_header("Range")) throw HttpError(416, "The API serves no ranges.");
  // Without a length there is no body, and none is read.
  if (!request.has_header("Content-Length")) {
    if (route.method == "PUT") throw HttpError(411, "Send a Content-Length.");
    return 0;
  }
  const std::string length = request.get_header_value("Content-Length");
  if (request.get_header_value_count("Content-Length") > 1 || length.empty() ||
      length.find_first_not_of("0123456789") != std::string::npos) {
    throw HttpError(400, "The Content-Length is not one number.");
  }
  if (length.size() > 15 || std::stoull(length) > route.most_body_bytes) {
    throw HttpError(413, fmt::format("The body is over the limit of {} MB.",
                                     (route.most_body_bytes + 1) >> 20));
  }
  return std::stoull(length);
}

void ReadBody(const httplib::ContentReader& reader, const ByteSink& sink) {
  uint64_t received = 0;
  std::exception_ptr failure;
  const bool whole = reader([&](const char* bytes, size_t size) {
    received += size;
    try {
      // The rest is read even after a failure, or the client would see only a reset.
      if (!failure) sink({bytes, size});
    } catch (const Error&) {
      failure = std::current_exception();
    }
    return true;
  });
  if (failure) std::rethrow_exception(failure);
  if (!whole) Fail("The upload was cut short after {} bytes. Send it again.", received);
}

}  // namespace

Gatekeeper::Gatekeeper(httplib::Server& server, int port, std::vector<Route> routes,
                       Pairing& pairing)
    : port_(port), routes_(std::move(routes)), pairing_(pairing) {
  // The first two give the page the isolation that its threads need.
  server.set_default_headers({{"Cross-Origin-Opener-Policy", "same-origin"},
                              {"Cross-Origin-Embedder-Policy", "require-corp"},
                              {"Cross-Origin-Resource-Policy", "same-origin"},
                              {"X-Frame-Options", "DENY"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Vary", "Origin"},
                              {"Cache-Control", "no-store"}});
  server.set_exception_handler(
      [](const auto&, httplib::Response& response, const std::exception_ptr& failure) {
        Refuse(response, failure);
      });
  server.set_pre_routing_handler(
      [this](const httplib::Request& request, httplib::Response& response) {
        using enum httplib::Server::HandlerResponse;
        return Admit(request, response) ? Unhandled : Handled;
      });
  uint64_t most_bytes = 0;
  for (const Route& route : routes_) {
    most_bytes = std::max(most_bytes, route.most_body_bytes);
    const auto answer = [this, &route](const httplib::Request& request, httplib::Response& response,
                                       const httplib::ContentReader& reader) {
      Answer(route, request, response, &reader);
    };
    const std::string path = fmt::format("{}{}", kApiRoot, route.path);
    if (route.method == "POST") server.Post(path, answer);
    if (route.method == "PUT") server.Put(path, answer);
  }
  server.set_payload_max_length(most_bytes);
}

bool Gatekeeper::Admit(const httplib::Request& request, httplib::Response& response) {
  constexpr size_t kLongestPath = 256;
  // httplib would cut even a refusal to the requested ranges, and sets no limit on their number.
  const_cast<httplib::Request&>(request).ranges.clear();
  if (request.get_header_value_count("Host") != 1 ||
      !IsOwnHost(Lowercase(request.get_header_value("Host")))) {
    throw HttpError(403, "Open the planner at 127.0.0.1 or localhost.");
  }
  if (request.path.size() > kLongestPath) throw HttpError(414, "The path is too long.");
  if (request.path == "/pair") {
    Pair(request, response);
  } else if (!request.path.starts_with("/api/")) {
    ServeFile(request, response);
  } else {
    CheckCaller(request, response);
    if (request.method == "OPTIONS") {
      response.status = 204;
      return false;
    }
    const Route& route = FindRoute(request, response);
    if (CheckFraming(request, route) > 0 && route.method != "GET") return true;
    Answer(route, request, response, nullptr);
  }
  return false;
}

// A browser names the site of a page from elsewhere, and that site waits for the operator.
void Gatekeeper::Pair(const httplib::Request& request, httplib::Response& response) {
  const std::string origin = request.get_header_value("Origin");
  const std::string site = request.get_header_value("Sec-Fetch-Site");
  const bool own =
      request.has_header("Origin") ? IsOwnOrigin(origin) : site.empty() || site == "same-origin";
  if (!own) {
    if (!Pairing::IsOrigin(origin)) throw HttpError(403, "This page cannot pair.");
    ShareWith(origin, response);
    if (request.method == "OPTIONS") return Reply(response, 204, "");
  }
  RequireReading(request, response);
  if (own || pairing_.IsAllowed(origin))
    return Reply(response, 200, JsonLine({{"token", pairing_.token()}}));
  if (!pairing_.Ask(origin)) throw HttpError(403, "The bridge's operator has refused this site.");
  Reply(response, 202, JsonLine({{"token", nullptr}}));
}

void Gatekeeper::CheckCaller(const httplib::Request& request, httplib::Response& response) const {
  constexpr std::string_view kScheme = "bearer ";
  const std::string origin = request.get_header_value("Origin");
  if (request.has_header("Origin") && !IsOwnOrigin(origin)) {
    // Only the bridge's own page gives consent.
    if (!pairing_.IsAllowed(origin) || request.path.ends_with("/pairings")) {
      throw HttpError(403, "This site is not paired with the bridge.");
    }
    ShareWith(origin, response);
    // A browser's preflight cannot carry the token, and does nothing.
    if (request.method == "OPTIONS") return;
  }
  const std::string authorization = request.get_header_value("Authorization");
  if (!Lowercase(authorization).starts_with(kScheme) ||
      !pairing_.IsToken(authorization.substr(kScheme.size()))) {
    response.set_header("WWW-Authenticate", "Bearer");
    throw HttpError(401, "Send the token from /pair as \"Authorization: Bearer TOKEN\".");
  }
}

const Route& Gatekeeper::FindRoute(const httplib::Request& request,
                                   httplib::Response& response) const {
  std::vector<std::string> methods;
  for (const Route& route : routes_) {
    if (request.path != fmt::format("{}{}", kApiRoot, route.path)) continue;
    if (request.method == route.method) return route;
    methods.emplace_back(route.method);
  }
  if (methods.empty()) throw HttpError(404, "There is no such route.");
  response.set_header("Allow", Join(methods, ", "));
  throw HttpError(405, fmt::format("Use {} here.", Join(methods, " or ")));
}

void Gatekeeper::Answer(const Route& route, const httplib::Request& request,
                        httplib::Response& response, const httplib::ContentReader* reader) {
  constexpr int kMostStreams = 8;
  bool read = reader == nullptr;
  const auto read_body = [&](const ByteSink& sink) {
    if (!std::exchange(read, true)) ReadBody(*reader, sink);
  };
  ApiAnswer answer;
  try {
    answer = route.answer({request.get_param_value("name"), read_body});
  } catch (const Conflict&) {
    // A client that is still sending would see only a reset.
    read_body([](std::string_view) {});
    throw;
  }
  if (!answer.stream) return Reply(response, 200, std::move(answer.body), answer.content_type);
  if (++streams_ > kMostStreams) {
    --streams_;
    throw HttpError(503, fmt::format("There are {} streams open already. Ask for /status instead.",
                                     kMostStreams));
  }
  response.status = 200;
  response.set_chunked_content_provider(
      answer.content_type,
      [more = std::move(answer.stream)](size_t /*offset*/, httplib::DataSink& sink) {
        const std::string bytes = more();
        return sink.write(bytes.data(), bytes.size());
      },
      [this](bool /*success*/) { --streams_; });
}

// Any other name may be a stranger's domain that has been pointed at this computer.
bool Gatekeeper::IsOwnHost(std::string_view host) const {
  for (const char* name : {"127.0.0.1", "localhost"}) {
    if (host == fmt::format("{}:{}", name, port_) || (port_ == 80 && host == name)) return true;
  }
  return false;
}

bool Gatekeeper::IsOwnOrigin(std::string_view origin) const {
  constexpr std::string_view kScheme = "http://";
  return origin.starts_with(kScheme) && IsOwnHost(origin.substr(kScheme.size()));
}

}  // namespace vatplan
