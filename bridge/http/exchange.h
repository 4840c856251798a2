#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "core/base/error.h"
#include "core/formats/zip.h"

// What a route sees of a request and gives back, apart from the HTTP library.

namespace vatplan {

// Answered with its own status.
class HttpError : public Error {
 public:
  HttpError(int status, const std::string& message) : Error(message), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

struct ApiRequest {
  // The query's `name`.
  std::string name;
  // Gives the whole body to the sink, or throws. A route that takes none need not call it.
  std::function<void(const ByteSink&)> read_body;
};

struct ApiAnswer {
  std::string body;
  const char* content_type = "application/json";
  // In place of the body: asked again and again for more, for as long as the client listens.
  std::function<std::string()> stream = {};
};

struct Route {
  static constexpr uint64_t kUsualMostBytes = uint64_t{1} << 20;

  std::string_view method;
  // After /api/v1.
  std::string_view path;
  std::function<ApiAnswer(const ApiRequest&)> answer;
  uint64_t most_body_bytes = kUsualMostBytes;
};

}  // namespace vatplan
