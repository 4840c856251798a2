#include "core/formats/png.h"

#include <libdeflate.h>
#include <miniz.h>
#include <stb/stb_image.h>

#include <cstring>
#include <memory>
#include <new>

#include "core/base/error.h"
#include "core/formats/bytes.h"
#include "core/formats/run_deflater.h"

namespace vatplan {
namespace {

constexpr int64_t kMostPixels = int64_t{1} << 28;

std::string BigEndian(uint32_t number) {
  return {static_cast<char>(number >> 24), static_cast<char>(number >> 16),
          static_cast<char>(number >> 8), static_cast<char>(number)};
}

void AddChunk(std::string_view type, std::string_view data, std::string& png) {
  png += BigEndian(data.size());
  const size_t start = png.size();
  png.append(type).append(data);
  png += BigEndian(libdeflate_crc32(0, &png[start], png.size() - start));
}

void AddRow(const uint8_t* greys, int width, GreyImage& mask) {
  for (int x = 0; x < width;) {
    mask.SetFrom(x, greys[x]);
    const uint64_t same = greys[x] * uint64_t{0x0101010101010101};
    const uint8_t grey = greys[x];
    while (x + 8 <= width && std::memcmp(greys + x, &same, 8) == 0) x += 8;
    while (x < width && greys[x] == grey) ++x;
  }
  mask.SetFrom(width, 0);
}

std::string GreyPng(int width, int height, char bits, RunDeflater& rows, bool packed = false) {
  std::string png = "\x89PNG\r\n\x1A\n";
  AddChunk("IHDR",
           BigEndian(packed ? width / 3 : width) + BigEndian(height) + bits +
               (packed ? '\2' : '\0') + std::string(3, '\0'),
           png);
  AddChunk("IDAT", rows.Finish(), png);
  AddChunk("IEND", "", png);
  return png;
}

// Sets the size, and returns the greys as `load` gives them.
template <typename Grey>
auto LoadGreys(std::string_view bytes, int64_t most_pixels,
               Grey* (*load)(const stbi_uc*, int, int*, int*, int*, int), int& width, int& height,
               int colours = 1) {
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const auto size = static_cast<int>(bytes.size());
  int channels = 0;
  // Only a photo may be a JPEG, whose blur would spoil a mask.
  if (!stbi_info_from_memory(data, size, &width, &height, &channels) ||
      (colours == 1 && !bytes.starts_with("\x89PNG"))) {
    Fail("this is not a PNG {}image.", colours == 1 ? "" : "or JPEG ");
  }
  if (int64_t{width} * height > most_pixels) {
    Fail("the image is {} x {} pixels, and the limit is {} in all.", width, height, most_pixels);
  }
  std::unique_ptr<Grey, decltype(&stbi_image_free)> greys(
      load(data, size, &width, &height, &channels, colours), stbi_image_free);
  if (!greys) Fail("the {}image is damaged.", colours == 1 ? "PNG " : "");
  return greys;
}

}  // namespace

std::string WriteMaskPng(const GreyImage& mask, int width, int height, bool packed) {
  RunDeflater deflater;
  for (int y = 0; y < height; ++y) {
    // Each row starts with a zero byte, for "no filter", which counts as column -1.
    int x = -1;
    uint8_t grey = 0;
    for (const auto& run : mask.row(y)) {
      deflater.Add(grey, static_cast<int>(run.start) - x);
      x = run.start;
      grey = run.value;
    }
    deflater.Add(0, width - x);
  }
  return GreyPng(width, height, 8, deflater, packed);
}

std::string WriteDeepMaskPng(const RunImage<uint16_t>& mask, int width, int height) {
  RunDeflater deflater;
  for (int y = 0; y < height; ++y) {
    deflater.Add(0, 1);
    int x = 0;
    mask.ForEachSpan(y, 0, width, [&](int begin, int end, uint16_t level) {
      deflater.Add(0, 2 * (begin - x));
      for (x = begin; x < end; ++x) {
        deflater.Add(level >> 8, 1);
        deflater.Add(level & 0xFF, 1);
      }
    });
    deflater.Add(0, 2 * (width - x));
  }
  return GreyPng(width, height, 16, deflater);
}

std::string WritePicturePng(const Image<Rgb>& picture) {
  // Every other thread waits for a job's thumbnails.
  constexpr int kQuickLevel = 2;
  size_t size = 0;
  const std::unique_ptr<void, decltype(&mz_free)> png(
      tdefl_write_image_to_png_file_in_memory_ex(picture.pixels.data(), picture.width,
                                                 picture.height, sizeof(Rgb), &size, kQuickLevel,
                                                 MZ_FALSE),
      mz_free);
  if (!png) throw std::bad_alloc();
  return {static_cast<const char*>(png.get()), size};
}

Image<float> ReadLightPng(std::string_view bytes) {
  constexpr int64_t kMostLightPixels = int64_t{1} << 22;
  Image<float> image;
  const auto greys =
      LoadGreys(bytes, kMostLightPixels, stbi_load_16_from_memory, image.width, image.height);
  image.pixels.assign(greys.get(), greys.get() + static_cast<size_t>(image.width) * image.height);
  for (float& light : image.pixels) light /= 65535;
  return image;
}

Photo ReadPhoto(std::string_view bytes) {
  int width = 0;
  int height = 0;
  const auto colours =
      LoadGreys(bytes, int64_t{1} << 25, stbi_load_16_from_memory, width, height, 3);
  Photo photo = {{width, height}, {width, height}};
  for (size_t i = 0; i < photo.luminance.pixels.size(); ++i) {
    const stbi_us* rgb = colours.get() + 3 * i;
    photo.luminance.pixels[i] =
        static_cast<float>((0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2]) / 65535);
    photo.strongest.pixels[i] = static_cast<float>(std::max({rgb[0], rgb[1], rgb[2]})) / 65535;
  }
  return photo;
}

std::array<int, 2> PngSize(std::string_view bytes) {
  if (!bytes.starts_with("\x89PNG") || bytes.size() < 24) Fail("this is not a PNG image.");
  const Record<true> header = {std::string(bytes.substr(16, 8))};
  const auto width = header.Get<uint32_t>(0);
  const auto height = header.Get<uint32_t>(4);
  if (std::max(width, height) > 1 << 24 || int64_t{width} * height > kMostPixels) {
    Fail("the image is {} x {} pixels, and the limit is {} in all.", width, height, kMostPixels);
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

MaskImage ReadMaskPng(std::string_view bytes, bool packed) {
  PngSize(bytes);
  const int colours = packed ? 3 : 1;
  MaskImage image;
  const auto greys = LoadGreys(bytes, kMostPixels / colours, stbi_load_from_memory, image.width,
                               image.height, colours);
  image.width *= colours;
  for (int y = 0; y < image.height; ++y) {
    image.mask.BeginRow(y);
    AddRow(greys.get() + static_cast<size_t>(y) * image.width, image.width, image.mask);
  }
  image.mask.ShrinkToFit();
  return image;
}

MaskImage ReadShapePng(std::string_view bytes) {
  PngSize(bytes);
  MaskImage image;
  const auto pairs =
      LoadGreys(bytes, kMostPixels, stbi_load_from_memory, image.width, image.height, 2);
  const auto at = [&](int x, int y) {
    return pairs.get() + 2 * (static_cast<size_t>(y) * image.width + x);
  };
  std::array<double, 2> border = {};  // grey and alpha
  for (int part = 0; part < 2; ++part) {
    for (int x = 0; x < image.width; ++x)
      border[part] += at(x, 0)[part] + at(x, image.height - 1)[part];
    for (int y = 0; y < image.height; ++y)
      border[part] += at(0, y)[part] + at(image.width - 1, y)[part];
    border[part] /= 2.0 * (image.width + image.height);
  }
  std::vector<uint8_t> row(image.width);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const uint8_t* pixel = at(x, y);
      row[x] = border[1] < 128 ? pixel[1]
                               : (border[0] < 128 ? pixel[0] : 255 - pixel[0]) * pixel[1] / 255;
    }
    image.mask.BeginRow(y);
    AddRow(row.data(), image.width, image.mask);
  }
  return image;
}

}  // namespace vatplan
