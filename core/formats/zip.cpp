#include "core/formats/zip.h"

#include <libdeflate.h>
#include <miniz.h>

#include <algorithm>
#include <exception>
#include <mutex>
#include <new>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

// Layers are mostly long repeats, which the quickest level finds.
constexpr int kDeflateLevel = 1;

struct PackedEntry {
  std::string name;
  std::string deflated;
  size_t size = 0;
  uint32_t crc = 0;
};

PackedEntry Pack(const ZipWriter::Entry& entry) {
  const char* data = entry.bytes.data();
  const size_t size = entry.bytes.size();
  const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
      libdeflate_alloc_compressor(kDeflateLevel), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  PackedEntry packed = {entry.name, std::string(size + size / 8 + 256, '\0'), size,
                        libdeflate_crc32(0, data, size)};
  packed.deflated.resize(libdeflate_deflate_compress(
      compressor.get(), data, size, packed.deflated.data(), packed.deflated.size()));
  if (packed.deflated.empty()) throw std::bad_alloc();
  return packed;
}

}  // namespace

struct ZipWriter::State {
  mz_zip_archive archive = {};
  ByteSink sink;
  uint64_t written = 0;
  // An exception must not unwind through miniz, so it waits here.
  std::exception_ptr sink_failure;

  static size_t Write(void* opaque, mz_uint64 offset, const void* data, size_t size) noexcept {
    State& state = *static_cast<State*>(opaque);
    if (offset != state.written) return 0;
    try {
      state.sink({static_cast<const char*>(data), size});
    } catch (...) {
      state.sink_failure = std::current_exception();
      return 0;
    }
    state.written += size;
    return size;
  }

  void Check(mz_bool succeeded) {
    if (sink_failure) std::rethrow_exception(sink_failure);
    if (succeeded) return;
    Fail("cannot write the archive: {}.", mz_zip_get_error_string(mz_zip_get_last_error(&archive)));
  }

  void Add(const PackedEntry& entry) {
    MZ_TIME_T stamp = kEntryTime;
    Check(mz_zip_writer_add_mem_ex_v2(&archive, entry.name.c_str(), entry.deflated.data(),
                                      entry.deflated.size(), nullptr, 0,
                                      kDeflateLevel | MZ_ZIP_FLAG_COMPRESSED_DATA, entry.size,
                                      entry.crc, &stamp, nullptr, 0, nullptr, 0));
  }

  static constexpr MZ_TIME_T kEntryTime = 1'577'880'000;  // noon on 2020-01-01
};

ZipWriter::ZipWriter(ByteSink sink) : state_(std::make_unique<State>()) {
  state_->sink = std::move(sink);
  state_->archive.m_pWrite = State::Write;
  state_->archive.m_pIO_opaque = state_.get();
  state_->Check(mz_zip_writer_init(&state_->archive, 0));
}

ZipWriter::~ZipWriter() { mz_zip_writer_end(&state_->archive); }

void ZipWriter::Add(const Entry& entry) { state_->Add(Pack(entry)); }

void ZipWriter::AddMany(int count, const std::function<Entry(int)>& make, Execution& execution) {
  const int batch = 32 * execution.threads();
  for (int first = 0; first < count; first += batch) {
    const int size = std::min(batch, count - first);
    std::vector<PackedEntry> entries(size);
    execution.ParallelFor(size, static_cast<double>(size) / count,
                          [&](int i, int /*worker*/) { entries[i] = Pack(make(first + i)); });
    for (const PackedEntry& entry : entries) state_->Add(entry);
  }
}

void ZipWriter::Finish() { state_->Check(mz_zip_writer_finalize_archive(&state_->archive)); }

struct ZipReader::State {
  mz_zip_archive archive = {};
  std::vector<std::string> names;
  std::mutex mutex;  // miniz keeps its last error in the archive

  ~State() { mz_zip_reader_end(&archive); }
  int Find(const std::string& name) {
    return mz_zip_reader_locate_file(&archive, name.c_str(), nullptr, 0);
  }
};

ZipReader::ZipReader(std::string_view bytes) : state_(std::make_unique<State>()) {
  if (!mz_zip_reader_init_mem(&state_->archive, bytes.data(), bytes.size(), 0)) {
    Fail("this is not a zip archive, or a truncated one ({}). Copy or export it again.",
         mz_zip_get_error_string(mz_zip_get_last_error(&state_->archive)));
  }
  for (mz_uint i = 0; i < mz_zip_reader_get_num_files(&state_->archive); ++i) {
    mz_zip_archive_file_stat stat;
    if (mz_zip_reader_file_stat(&state_->archive, i, &stat) && !stat.m_is_directory) {
      state_->names.emplace_back(stat.m_filename);
    }
  }
}

ZipReader::~ZipReader() = default;

const std::vector<std::string>& ZipReader::names() const { return state_->names; }

bool ZipReader::Has(const std::string& name) const {
  const std::lock_guard lock(state_->mutex);
  return state_->Find(name) >= 0;
}

std::string ZipReader::Read(const std::string& name, uint64_t most_bytes) const {
  const std::lock_guard lock(state_->mutex);
  const int index = state_->Find(name);
  mz_zip_archive_file_stat stat;
  if (index < 0 || !mz_zip_reader_file_stat(&state_->archive, index, &stat)) {
    Fail("{} is missing from the archive.", Printable(name));
  }
  if (stat.m_uncomp_size > most_bytes) {
    Fail("{} unpacks to {} bytes, and the limit is {}.", Printable(name), stat.m_uncomp_size,
         most_bytes);
  }
  std::string bytes(stat.m_uncomp_size, '\0');
  if (!mz_zip_reader_extract_to_mem(&state_->archive, index, bytes.data(), bytes.size(), 0)) {
    Fail("{} is damaged ({}). Copy or export the file again.", Printable(name),
         mz_zip_get_error_string(mz_zip_get_last_error(&state_->archive)));
  }
  return bytes;
}

}  // namespace vatplan
