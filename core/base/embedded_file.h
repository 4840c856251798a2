#pragma once

#include <span>
#include <string_view>

namespace vatplan {

// A file compiled into the program by cmake/embed.cmake.
struct EmbeddedFile {
  std::string_view name;
  std::string_view bytes;
};

inline const EmbeddedFile* FindFile(std::span<const EmbeddedFile> files, std::string_view name) {
  for (const EmbeddedFile& file : files) {
    if (file.name == name) return &file;
  }
  return nullptr;
}

}  // namespace vatplan
