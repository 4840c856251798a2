#pragma once

#include <optional>
#include <string>
#include <string_view>

// What the page does for the planner. Call these on the main thread only.

namespace vatplan::browser {

// The name under which text arrives that is pasted and has several lines.
constexpr std::string_view kPastedCells = "pasted cells";

// What a file is opened for. The later ones are no files, but come the same way. host.js has the
// same numbers.
enum class Purpose {
  kOpen,
  kRegion,
  kPart,
  kStoredModel,
  kStoredState,
  kLink,
  kCommand,
  kClipboard,
  kStoredShelf,
  kStoredReadings
};

struct OpenedFile {
  std::string name;
  std::string bytes;
  std::string problem;  // why there are no bytes, if there are none
  Purpose purpose = Purpose::kOpen;
};

// Shows the file dialogue. A chosen file, like a dropped one, arrives through TakeFile.
void ChooseFile(Purpose purpose = Purpose::kOpen);
std::optional<OpenedFile> TakeFile();

void Download(const std::string& name, std::string_view bytes);

// Asks for one of the actions in host.js, such as "store" or "copy".
void Post(const char* action, const std::string& text, std::string_view bytes = {});
// Whether the page is isolated, without which it can start no threads.
bool HasThreads();

struct Request {
  std::string method;
  std::string url;
  std::string token;  // may be empty
  std::string_view body;
  int timeout_ms;  // 0 for none
};

struct Reply {
  int id = 0;
  int status = 0;  // 0 if there was no answer
  std::string bytes;
};

// The reply arrives through TakeReply, with the same id.
void Send(int id, const Request& request);
std::optional<Reply> TakeReply();

// The origin of the bridge that served this page, or nothing.
std::string OwnBridge();
void OpenPage(const std::string& url);

// The size of the WebAssembly memory, which only grows.
size_t MemoryBytes();

// For screen readers.
void Announce(const std::string& status);
// Becomes the result of window.vatplan.describe().
void Describe(const std::string& json);

// GLFW listens for them, which keeps the browser polling even while the page is idle.
void IgnoreGamepads();

}  // namespace vatplan::browser
