#pragma once

#include <cstdint>
#include <span>

// The vectorised steps of pixel blending. Each sums in the same order on every processor.

namespace vatplan {

// A line of a window is padded with zero weights to a multiple of this.
constexpr int kWindowLanes = 8;

constexpr int WindowStride(int lines) {
  return (lines + kWindowLanes - 1) / kWindowLanes * kWindowLanes;
}

// The kernel laid over a square window of pixels, for one subpixel.
struct KernelRow {
  const float* weights;
  const int32_t* window;  // where each of its lines starts among the pixels
};

// A row that asks for sign * (light - threshold) >= margin - relief.
struct WorkingRow {
  KernelRow row;
  int index;
  float sign;
  float relief;
  float limit;  // of the multiplier
  float step;
  float multiplier;
  float recent;  // the multiplier, summed over recent sweeps
};

// A variable that every row shares. With a step of 0 it is fixed.
struct SharedVariable {
  float value;
  float step;
};

// A pixel's light is its value, limited to 0 to 1.
void LightRows(std::span<const KernelRow> rows, int lines, const float* pixels,
               float* lights) noexcept;
// The transpose, for one row.
void SpreadRow(KernelRow row, int lines, float amount, float* pixels) noexcept;
// Sets each row's multiplier in turn to what makes it hold, and moves the variables with it.
void SweepRows(std::span<WorkingRow> rows, int lines, SharedVariable& threshold,
               SharedVariable& margin, float* pixels) noexcept;
// In each chunk of kWindowLanes, moves the centre `times` the way to the pixels' light, and the
// pixels along with it.
void MoveCentres(std::span<const int> chunks, float times, float* centres, float* pixels) noexcept;

}  // namespace vatplan
