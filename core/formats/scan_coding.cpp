#include "core/formats/scan_coding.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "core/base/error.h"
#include "core/plan/settings.h"

namespace vatplan {

static_assert(sizeof(ScanMove) == 16 && std::endian::native == std::endian::little,
              "Moves are stored as they lie in memory.");

std::string EncodeScan(const ScanPath& path) {
  return {reinterpret_cast<const char*>(path.data()), path.size() * sizeof(ScanMove)};
}

ScanPath DecodeScan(std::string_view bytes, const Printer& printer) {
  constexpr double kToleranceMm = 0.01;
  if (bytes.size() % sizeof(ScanMove) != 0) Fail("the last move is cut short. Plan the job again.");
  ScanPath path(bytes.size() / sizeof(ScanMove));
  if (!path.empty()) std::memcpy(path.data(), bytes.data(), bytes.size());
  for (size_t i = 0; i < path.size(); ++i) {
    const ScanMove& move = path[i];
    // Written so that a value that is not a number fails.
    if (!(std::abs(move.x_mm) <= printer.SizeMm(0) / 2 + kToleranceMm &&
          std::abs(move.y_mm) <= printer.SizeMm(1) / 2 + kToleranceMm)) {
      Fail("move {} goes to {:g}, {:g} mm, outside the printer's field.", i, move.x_mm, move.y_mm);
    }
    if (!(move.duration_s > 0 && move.duration_s <= kLongestExposureS && move.power >= 0 &&
          move.power <= 1)) {
      Fail("move {} needs a time above 0 and up to {:g} s, and a power from 0 to 1.", i,
           kLongestExposureS);
    }
  }
  return path;
}

}  // namespace vatplan
