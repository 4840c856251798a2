#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/execution.h"

namespace vatplan {

// Takes a file's bytes in order. It may throw.
using ByteSink = std::function<void(std::string_view)>;

// Writes a deflated zip archive. The same entries always give the same bytes.
class ZipWriter {
 public:
  struct Entry {
    std::string name;
    std::string bytes;
  };

  explicit ZipWriter(ByteSink sink);
  ~ZipWriter();

  void Add(const Entry& entry);
  // Adds make(0), make(1) and so on, making and packing a few at a time on all threads. Fills the
  // current stage of the execution.
  void AddMany(int count, const std::function<Entry(int)>& make, Execution& execution);
  void Finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Reads an archive in memory, which must outlive the reader. Threads may share one.
class ZipReader {
 public:
  static bool IsZip(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

  explicit ZipReader(std::string_view bytes);
  ~ZipReader();

  const std::vector<std::string>& names() const;
  bool Has(const std::string& name) const;
  // Throws Error if the entry is missing, damaged, or larger than `most_bytes`.
  std::string Read(const std::string& name, uint64_t most_bytes) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace vatplan
