#pragma once

#include <functional>
#include <string>

#include "core/base/execution.h"
#include "core/plan/plan.h"

// What the readers and writers of printers' jobs share.

namespace vatplan {

// Takes runs that go on from the end of one row to the start of the next.
class RunFiller {
 public:
  explicit RunFiller(const Panel& panel) : width_(panel.width), height_(panel.height) {}

  // Throws Error past the last pixel.
  void Add(uint8_t grey, uint32_t count);
  // The rest is black.
  GreyImage Finish();

 private:
  int width_;
  int height_;
  uint64_t filled_ = 0;
  int open_row_ = -1;
  GreyImage mask_;
};

// The other way: calls emit(value, count), with no count of zero or over `most`, and each grey
// shifted right by `shift`.
template <typename Emit>
void ForEachFlatRun(const GreyImage& given, const Panel& panel, int shift, uint32_t most,
                    const Emit& emit) {
  const Unpacked unpacked(given);
  const GreyImage& mask = *unpacked;
  uint64_t start = 0;
  int value = 0;
  const auto run_to = [&](uint64_t end) {
    while (start < end) {
      const auto count = static_cast<uint32_t>(std::min<uint64_t>(end - start, most));
      emit(value, count);
      start += count;
    }
  };
  for (int y = mask.first_row(); y < mask.end_row(); ++y) {
    for (const auto& run : mask.row(y)) {
      const bool goes_on = static_cast<int>(run.start) == panel.width && !mask.row(y + 1).empty() &&
                           mask.row(y + 1)[0].start == 0;
      if (run.value >> shift == value || goes_on) continue;
      run_to(static_cast<uint64_t>(y) * panel.width + run.start);
      value = run.value >> shift;
    }
  }
  run_to(static_cast<uint64_t>(panel.height) * panel.width);
}

// Throws Error for none, or too many.
void CheckLayerCount(uint64_t count);
// Makes each mask on any thread. Errors name the layer. Fills the current stage.
std::vector<GreyImage> DecodeMasks(int count, const std::function<GreyImage(int)>& decode,
                                   Execution& execution);

// Starts from the light of a built-in printer with this panel, if there is one.
JobOrigin OriginWithPanel(std::string format, std::array<double, 2> pixels,
                          std::array<double, 2> size_mm, bool mirror_x, bool mirror_y);
// Throws Error unless the layers rise evenly from the platform.
void CheckHeights(std::span<const double> heights_mm, double layer_um);
// Throws an Error that names the first setting or exposure out of range.
void CheckOrigin(const JobOrigin& origin);
Plan JobOf(JobOrigin origin, std::vector<GreyImage> masks);

// What the plan's origin kept under this name, if it was of this format. Else empty.
std::string KeptPart(const Plan& plan, std::string_view format, const std::string& name);
// The name that the job's own file had, or else the profile's in capitals.
std::string MachineName(const Plan& plan);

// The exposure of a layer after the bottom and transition ones, even if the job ends sooner.
double NormalLayerS(const Plan& plan);
double BottomLayerS(const Plan& plan);

}  // namespace vatplan
