#pragma once

namespace vatplan {

// Makes fresh memory cheaper for the rest of the process, and keeps more of it once it is freed.
// For commands that compute and then exit; call it before any thread starts.
void TuneHeapForComputing();

}  // namespace vatplan
