#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/base/image.h"
#include "core/base/run_image.h"

namespace vatplan {

// An 8-bit grey PNG. The mask must lie within the size. If `packed`, each three greys become the
// colours of one pixel.
std::string WriteMaskPng(const GreyImage& mask, int width, int height, bool packed = false);
// The same with 16 bits.
std::string WriteDeepMaskPng(const RunImage<uint16_t>& mask, int width, int height);
std::string WritePicturePng(const Image<Rgb>& picture);

struct MaskImage {
  GreyImage mask;
  int width = 0;
  int height = 0;
};

// Reads any PNG as 8-bit grey.
MaskImage ReadMaskPng(std::string_view bytes, bool packed = false);
// Reads a picture of a shape, which becomes white. The background is transparent, or else whichever
// of light and dark fills more of the border.
MaskImage ReadShapePng(std::string_view bytes);
// The width and the height.
std::array<int, 2> PngSize(std::string_view bytes);
// Reads a small PNG with all of its depth, from 0 to 1.
Image<float> ReadLightPng(std::string_view bytes);

constexpr uint64_t kMostPhotoBytes = uint64_t{64} << 20;

// Both run from 0 to 1.
struct Photo {
  Image<float> luminance;
  // The brightest of the three colours, which is the one to saturate first.
  Image<float> strongest;
};

// From a PNG or a JPEG of up to 32 million pixels.
Photo ReadPhoto(std::string_view bytes);

}  // namespace vatplan
