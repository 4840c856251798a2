#pragma once

#include <string>
#include <string_view>

#include "core/base/image.h"
#include "core/base/run_image.h"

namespace vatplan {

// An 8-bit grey PNG. The mask must lie within the size.
std::string WriteMaskPng(const GreyImage& mask, int width, int height);
// The same with 16 bits.
std::string WriteDeepMaskPng(const RunImage<uint16_t>& mask, int width, int height);
std::string WritePicturePng(const Image<Rgb>& picture);

struct MaskImage {
  GreyImage mask;
  int width = 0;
  int height = 0;
};

// Reads any PNG as 8-bit grey.
MaskImage ReadMaskPng(std::string_view bytes);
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
