#include "bridge/system/files.h"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {

namespace fs = std::filesystem;

WriteError::WriteError(const std::string& name)
    : Error(fmt::format("{}: cannot write it: {}.", name, std::strerror(errno))) {}

fs::path RealPath(const std::string& path) {
  std::error_code error;
  const fs::path real = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? fs::path(path) : real;
}

std::string ReadFile(const std::string& path, uint64_t most_bytes) {
  const auto check = [&](bool readable, uint64_t size) {
    if (!readable) Fail("{}: cannot read it: {}.", Printable(path), std::strerror(errno));
    if (size > most_bytes) {
      Fail("{}: the file is over the limit of {} MB.", Printable(path), (most_bytes + 1) >> 20);
    }
  };
  std::error_code unknown_size;
  const uint64_t size = fs::file_size(path, unknown_size);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  check(file != nullptr, unknown_size ? 0 : size);
  std::string bytes;
  if (!unknown_size) bytes.reserve(size);
  std::array<char, 1 << 16> chunk;
  while (!std::feof(file.get())) {
    bytes.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file.get()));
    check(!std::ferror(file.get()), bytes.size());
  }
  return bytes;
}

OutputFile::OutputFile(const std::string& path) : name_(Printable(path)), path_(RealPath(path)) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    file_ = std::fopen(path.c_str(), "wb");
  } else {
    // Process numbers repeat, so a file that a killed run left behind must not be in the way.
    for (int attempt = 0; !file_ && (attempt == 0 || errno == EEXIST); ++attempt) {
      temporary_ = path_.parent_path() / fmt::format(".vatplan-{}-{}.tmp", getpid(), attempt);
      file_ = std::fopen(temporary_.c_str(), "wbx");
    }
  }
  if (!file_) FailToWrite();
  if (fs::is_regular_file(status)) fs::permissions(temporary_, status.permissions(), ignored);
}

OutputFile::~OutputFile() {
  if (file_) std::fclose(file_);
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void OutputFile::FailToWrite() const { throw WriteError(name_); }

void OutputFile::Write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) FailToWrite();
}

std::string OutputFile::ReadBack(uint64_t most_bytes) {
  if (std::fflush(file_) != 0) FailToWrite();
  return ReadFile(temporary_, most_bytes);
}

void OutputFile::Commit() {
  if (std::fflush(file_) != 0) FailToWrite();
  if (temporary_.empty()) return;
  if (fsync(fileno(file_)) != 0 || std::fclose(std::exchange(file_, nullptr)) != 0 ||
      std::rename(temporary_.c_str(), path_.c_str()) != 0) {
    FailToWrite();
  }
  temporary_.clear();
}

std::optional<OutputFile> OpenOptionalOutput(const std::string& path) {
  if (path.empty()) return std::nullopt;
  return std::optional<OutputFile>(std::in_place, path);
}

}  // namespace vatplan
