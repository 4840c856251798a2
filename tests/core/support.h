#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <initializer_list>
#include <random>
#include <string>

#include "core/base/image.h"
#include "core/plan/pipeline.h"

namespace vatplan {

// The same numbers from every standard library, which its distributions do not promise.
class Random {
 public:
  explicit Random(uint32_t seed) : engine_(seed) {}
  int Below(int end) { return static_cast<int>(engine_() % end); }
  double Between(double low, double high) { return low + (high - low) * engine_() / 4294967296.0; }

 private:
  std::mt19937 engine_;
};

Mesh BoxMesh(const Vec3& low, const Vec3& high);
// The shells side by side in one mesh, overlapping or not.
Mesh Shells(std::initializer_list<Mesh> meshes);
Model ModelOf(Mesh mesh);
Model SampleModel(std::string_view name);

// 50 um pixels and layers, white gives 2 Ec, Dp is 170 um, and there are no bottom layers.
Settings TestSettings();
// The same panel and exposure, and all else as the built-in generic profiles have it.
Settings UnsureSettings();
Plan PlanOf(const Model& model, const Settings& settings, int threads = 2);
double ErrorUm(const Plan& plan);
// One of the figures that the method reports, or NaN.
double FigureOf(const Plan& plan, std::string_view key);

GreyImage Drawn(int width, int height, const std::function<int(int x, int y)>& grey);
Image<uint8_t> Expanded(const GreyImage& image, int width, int height);
// Rectangles of random greys.
GreyImage RandomMask(int width, int height, Random& random);
// In whole white pixels.
double Area(const GreyImage& image);

// Whether the action throws an Error whose message holds all the parts.
testing::AssertionResult FailsWith(const std::function<void()>& action,
                                   std::initializer_list<std::string> parts);

}  // namespace vatplan
