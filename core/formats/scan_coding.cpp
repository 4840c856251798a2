#include "core/formats/scan_coding.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "core/base/error.h"
#include "core/plan/settings.h"

namespace vatplan {

constexpr size_t kMoveBytes = offsetof(ScanMove, feature);
static_assert(kMoveBytes == 16 && std::endian::native == std::endian::little,
              "Moves are stored as they lie in memory.");

std::string EncodeScan(const ScanPath& path) {
  std::string bytes(path.size() * kMoveBytes, '\0');
  for (size_t i = 0; i < path.size(); ++i)
    std::memcpy(&bytes[i * kMoveBytes], &path[i], kMoveBytes);
  return bytes;
}

std::string EncodeFeatures(const ScanPath& path) {
  std::string bytes;
  for (const ScanMove& move : path) bytes.push_back(static_cast<char>(move.feature));
  return bytes;
}

void DecodeFeatures(std::string_view bytes, ScanPath& path) {
  if (bytes.size() != path.size())
    Fail("it has {} features for {} moves.", bytes.size(), path.size());
  for (size_t i = 0; i < path.size(); ++i) {
    path[i].feature = static_cast<ScanFeature>(bytes[i]);
    if (path[i].feature > ScanFeature::kSkeleton) Fail("move {} has an unknown feature.", i);
  }
}

ScanPath DecodeScan(std::string_view bytes, const Printer& printer) {
  constexpr double kToleranceMm = 0.01;
  if (bytes.size() % kMoveBytes != 0) Fail("the last move is cut short. Plan the job again.");
  ScanPath path(bytes.size() / kMoveBytes);
  for (size_t i = 0; i < path.size(); ++i) {
    ScanMove& move = path[i];
    std::memcpy(static_cast<void*>(&move), &bytes[i * kMoveBytes], kMoveBytes);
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
