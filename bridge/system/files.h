#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/error.h"

namespace vatplan {

// A file could not be written, for the reason in errno.
class WriteError : public Error {
 public:
  explicit WriteError(const std::string& name);
};

// With links followed, so that a link is written through and not replaced.
std::filesystem::path RealPath(const std::string& path);

// Throws Error if the file cannot be read or is larger than `most_bytes`.
std::string ReadFile(const std::string& path, uint64_t most_bytes);

// Writes to a temporary file beside the path, which takes the path's place only at Commit. Open it
// before long work, so that a bad path fails at once.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void Write(std::string_view bytes);
  // What has been written so far, to check before Commit.
  std::string ReadBack(uint64_t most_bytes);
  void Commit();

 private:
  [[noreturn]] void FailToWrite() const;

  std::string name_;
  std::filesystem::path path_;
  std::filesystem::path temporary_;  // empty for a device or a pipe, and after Commit
  std::FILE* file_ = nullptr;
};

// Nothing for an empty path.
std::optional<OutputFile> OpenOptionalOutput(const std::string& path);

}  // namespace vatplan
