#include "core/formats/stl.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/stl_ascii.h"
#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

static_assert(std::endian::native == std::endian::little, "binary STL is copied as it lies");

constexpr size_t kCountOffset = 80;
constexpr size_t kHeaderBytes = 84;
constexpr size_t kFacetBytes = 50;
constexpr size_t kNormalBytes = 12;

Mesh ReadBinary(std::string_view bytes, uint64_t count) {
  if (count > kMostTriangles) {
    Fail("it has {} triangles, and the limit is {}. Simplify the mesh.", count, kMostTriangles);
  }
  Mesh mesh;
  mesh.triangles.resize(count);
  for (size_t i = 0; i < count; ++i) {
    const size_t offset = kHeaderBytes + i * kFacetBytes;
    std::memcpy(&mesh.triangles[i], &bytes[offset + kNormalBytes], sizeof(Triangle));
    for (const Vertex& vertex : mesh.triangles[i]) {
      if (std::isfinite(vertex[0]) && std::isfinite(vertex[1]) && std::isfinite(vertex[2])) {
        continue;
      }
      Fail(
          "triangle {} (byte {}) has a vertex that is not a finite number (NaN or infinity). "
          "Repair "
          "the mesh or export it again.",
          i + 1, offset);
    }
  }
  return mesh;
}

// A binary file's header may be text, but its count and its facets are not.
bool StartsAsText(std::string_view bytes) {
  const std::string start = DecodeText(bytes.substr(0, 512));
  return std::none_of(start.begin(), start.end(), [](char c) { return c >= 0 && c < '\t'; });
}

Mesh ReadAnyForm(std::string_view bytes) {
  uint32_t stated = 0;
  if (bytes.size() >= kHeaderBytes) std::memcpy(&stated, &bytes[kCountOffset], sizeof(stated));
  const uint64_t stated_bytes = kHeaderBytes + uint64_t{kFacetBytes} * stated;
  if (bytes.size() == stated_bytes) return ReadBinary(bytes, stated);
  if (bytes.starts_with("PK\x03\x04")) {
    Fail(
        "this is a zip archive, such as a 3MF, and not an STL file. Rename it, or export the model "
        "as STL.");
  }
  if (StartsAsText(bytes)) return ReadAsciiStl(bytes);
  if (bytes.size() < kHeaderBytes) {
    Fail("at {} bytes it is truncated, or not an STL file. Export the model as STL.", bytes.size());
  }

  const uint64_t held = (bytes.size() - kHeaderBytes) / kFacetBytes;
  const bool whole_facets = (bytes.size() - kHeaderBytes) % kFacetBytes == 0;
  // Some programs leave the count at zero, and some add a few bytes at the end.
  if (stated == 0 && whole_facets) return ReadBinary(bytes, held);
  if (stated > 0 && stated <= held && held - stated <= 1) return ReadBinary(bytes, stated);
  if (stated > held && stated <= kMostTriangles) {
    Fail(
        "the file is truncated: its header promises {} triangles, but it ends after {} (byte {}). "
        "Copy or export it again.",
        stated, held, bytes.size());
  }
  Fail(
      "this is not an STL file, or a damaged one: its header promises {} triangles and it has room "
      "for {}. Export the model as STL.",
      stated, held);
}

}  // namespace

Mesh ReadStl(std::string_view bytes) {
  if (bytes.empty()) Fail("the file is empty. Export the model as STL again.");
  Mesh mesh = ReadAnyForm(bytes);
  if (mesh.triangles.empty()) Fail("the file holds no triangles. Export the model as STL again.");
  return mesh;
}

std::string WriteStl(const Mesh& mesh) {
  std::string bytes = "Binary STL in millimetres, from Vatplan";
  bytes.resize(kHeaderBytes + mesh.triangles.size() * kFacetBytes);
  const auto count = static_cast<uint32_t>(mesh.triangles.size());
  std::memcpy(&bytes[kCountOffset], &count, sizeof(count));
  char* facet = bytes.data() + kHeaderBytes;
  for (const Triangle& triangle : mesh.triangles) {
    const Vertex normal = ToVertex(Unit3(AreaVector(triangle)));
    std::memcpy(facet, &normal, kNormalBytes);
    std::memcpy(facet + kNormalBytes, &triangle, sizeof(Triangle));
    facet += kFacetBytes;
  }
  return bytes;
}

}  // namespace vatplan
