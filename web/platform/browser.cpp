#include "web/platform/browser.h"

#include <emscripten/heap.h>

#include <array>
#include <new>

// Defined in host_library.js.
extern "C" {
void vatplan_choose_file(int purpose);
void vatplan_download(const char* name, const char* bytes, size_t size);
void vatplan_post(const char* action, const char* text, const char* bytes, size_t size);
void vatplan_ignore_gamepads();
int vatplan_has_threads();
void vatplan_announce(const char* status);
void vatplan_describe(const char* json);
void vatplan_send(int id, const char* method, const char* url, const char* token, const char* body,
                  size_t size, int timeout_ms);
int vatplan_next_reply_size();
int vatplan_next_reply_id();
int vatplan_take_reply(char* bytes);
void vatplan_own_bridge(char* origin, size_t most_bytes);
void vatplan_open_page(const char* url);
int vatplan_next_file_size();
int vatplan_take_file(char* name, char* problem, size_t text_bytes, char* bytes);
}

namespace vatplan::browser {

void ChooseFile(Purpose purpose) { vatplan_choose_file(static_cast<int>(purpose)); }

std::optional<OpenedFile> TakeFile() {
  const int size = vatplan_next_file_size();
  if (size < 0) return std::nullopt;
  OpenedFile file;
  try {
    file.bytes.resize(size);
  } catch (const std::bad_alloc&) {
    file.problem = "the file does not fit in the browser's memory. Use the command line.";
  }
  std::array<char, 1024> name = {};
  std::array<char, 1024> problem = {};
  file.purpose = static_cast<Purpose>(vatplan_take_file(
      name.data(), problem.data(), name.size(), file.bytes.empty() ? nullptr : file.bytes.data()));
  file.name = name.data();
  file.problem += problem.data();
  return file;
}

void Download(const std::string& name, std::string_view bytes) {
  vatplan_download(name.c_str(), bytes.data(), bytes.size());
}

void Post(const char* action, const std::string& text, std::string_view bytes) {
  vatplan_post(action, text.c_str(), bytes.data(), bytes.size());
}

void IgnoreGamepads() { vatplan_ignore_gamepads(); }

bool HasThreads() { return vatplan_has_threads() != 0; }

void Send(int id, const Request& request) {
  vatplan_send(id, request.method.c_str(), request.url.c_str(), request.token.c_str(),
               request.body.data(), request.body.size(), request.timeout_ms);
}

std::optional<Reply> TakeReply() {
  const int size = vatplan_next_reply_size();
  if (size < 0) return std::nullopt;
  Reply reply = {vatplan_next_reply_id(), 0, std::string(size, '\0')};
  reply.status = vatplan_take_reply(reply.bytes.data());
  return reply;
}

std::string OwnBridge() {
  std::array<char, 64> origin = {};
  vatplan_own_bridge(origin.data(), origin.size());
  return origin.data();
}

void OpenPage(const std::string& url) { vatplan_open_page(url.c_str()); }

size_t MemoryBytes() { return emscripten_get_heap_size(); }

void Announce(const std::string& status) { vatplan_announce(status.c_str()); }

void Describe(const std::string& json) { vatplan_describe(json.c_str()); }

}  // namespace vatplan::browser
