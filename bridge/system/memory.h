#pragma once

#include <future>
#include <thread>

namespace vatplan {

// Makes fresh memory cheaper for the rest of the process, and keeps more of it once it is freed.
// For commands that compute and then exit; call it before any thread starts.
void TuneHeapForComputing();

// While it lives, the holes in a large heap go back to the system. A full plate leaves many: its
// packed layers stay, between the solver's blocks that come and go.
class HeapTrimmer {
 public:
  HeapTrimmer();
  ~HeapTrimmer();
  HeapTrimmer(const HeapTrimmer&) = delete;
  HeapTrimmer& operator=(const HeapTrimmer&) = delete;

 private:
  std::promise<void> stop_;
  std::thread thread_;
};

}  // namespace vatplan
