#include "web/platform/browser.h"

#include <emscripten/heap.h>

#include <array>
#include <new>

// Defined in host_library.js.
extern "C" {
void vatplan_choose_file();
void vatplan_download(const char* name, const char* bytes, size_t size);
void vatplan_announce(const char* status);
void vatplan_describe(const char* json);
int vatplan_next_file_size();
void vatplan_take_file(char* name, char* problem, size_t text_bytes, char* bytes);
}

namespace vatplan::browser {

void ChooseFile() { vatplan_choose_file(); }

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
  vatplan_take_file(name.data(), problem.data(), name.size(),
                    file.bytes.empty() ? nullptr : file.bytes.data());
  file.name = name.data();
  file.problem += problem.data();
  return file;
}

void Download(const std::string& name, std::string_view bytes) {
  vatplan_download(name.c_str(), bytes.data(), bytes.size());
}

size_t MemoryBytes() { return emscripten_get_heap_size(); }

void Announce(const std::string& status) { vatplan_announce(status.c_str()); }

void Describe(const std::string& json) { vatplan_describe(json.c_str()); }

}  // namespace vatplan::browser
