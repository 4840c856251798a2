#include "bridge/system/memory.h"

#include <chrono>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace vatplan {

// Page faults are about half of the time that reading a mesh takes, while other threads wait. So
// large blocks come from the heap, and its first stretch has huge pages. A refusal costs only time.
void TuneHeapForComputing() {
#ifdef __GLIBC__
  constexpr int kLargestHeapBlockBytes = 32 << 20;  // the most that glibc allows
  constexpr int kHugeStretchBytes = 64 << 20;
  constexpr int kLaterStepBytes = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestHeapBlockBytes);
  mallopt(M_TRIM_THRESHOLD, 4 * kHugeStretchBytes);

  char* const old_end = static_cast<char*>(sbrk(0));
  mallopt(M_TOP_PAD, kHugeStretchBytes);
  void* volatile const grower = std::malloc(kLaterStepBytes);
  madvise(old_end, static_cast<char*>(sbrk(0)) - old_end, MADV_HUGEPAGE);
  std::free(grower);
  mallopt(M_TOP_PAD, kLaterStepBytes);
#endif
}

HeapTrimmer::HeapTrimmer()
    : thread_([stopped = stop_.get_future()] {
        while (stopped.wait_for(std::chrono::seconds(2)) == std::future_status::timeout) {
#ifdef __GLIBC__
          constexpr size_t kLargeHeapBytes = 400 << 20;
          if (mallinfo2().arena > kLargeHeapBytes) malloc_trim(0);
#endif
        }
      }) {
}

HeapTrimmer::~HeapTrimmer() {
  stop_.set_value();
  thread_.join();
}

}  // namespace vatplan
