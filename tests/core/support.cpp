#include "tests/core/support.h"

#include <cmath>

#include "core/base/error.h"
#include "core/geometry/meshing.h"
#include "core/geometry/samples.h"
#include "core/plan/profiles.h"

namespace vatplan {

Mesh BoxMesh(const Vec3& low, const Vec3& high) {
  return MeshCells({{{low[0], high[0]}, {low[1], high[1]}, {low[2], high[2]}}},
                   [](const Vec3&) { return true; });
}

Mesh Shells(std::initializer_list<Mesh> meshes) {
  Mesh all;
  for (const Mesh& mesh : meshes) {
    all.triangles.insert(all.triangles.end(), mesh.triangles.begin(), mesh.triangles.end());
  }
  return all;
}

Model ModelOf(Mesh mesh) { return {"part.stl", std::make_shared<Mesh>(std::move(mesh))}; }

Model SampleModel(std::string_view name) { return ModelOf(FindSample(name).make()); }

Settings TestSettings() {
  Settings settings = DefaultSettings();
  settings.printer.pixels = {320, 200};
  settings.process.exposure_s = 2.5;
  settings.process.bottom_layers = 0;
  return settings;
}

Settings UnsureSettings() {
  Settings settings = StartingSettings();
  settings.printer.pixels = TestSettings().printer.pixels;
  settings.process = TestSettings().process;
  return settings;
}

Plan PlanOf(const Model& model, const Settings& settings, int threads) {
  Execution execution(threads);
  return MakePlan(model, settings, execution);
}

double ErrorUm(const Plan& plan) { return plan.report->score.nominal.mean_surface_error_um; }

double FigureOf(const Plan& plan, std::string_view key) {
  for (const MethodFigure& figure : plan.report->figures) {
    if (figure.key == key) return figure.value;
  }
  return std::nan("");
}

GreyImage Drawn(int width, int height, const std::function<int(int, int)>& grey) {
  GreyImage image;
  for (int y = 0; y < height; ++y) {
    image.BeginRow(y);
    for (int x = 0; x < width; ++x) image.SetSpan(x, x + 1, grey(x, y));
  }
  return image;
}

Image<uint8_t> Expanded(const GreyImage& image, int width, int height) {
  Image<uint8_t> dense(width, height);
  image.ForEachSpan([&](int y, int begin, int end, uint8_t grey) {
    ASSERT_TRUE(y >= 0 && y < height && end <= width) << "a run lies outside the image";
    std::fill_n(&dense.at(begin, y), end - begin, grey);
  });
  return dense;
}

GreyImage RandomMask(int width, int height, Random& random) {
  Image<uint8_t> dense(width, height);
  for (int count = random.Below(12); count > 0; --count) {
    const int x = random.Below(width);
    const int top = random.Below(height);
    const int length = 1 + random.Below(width - x);
    const int bottom = top + 1 + random.Below(height - top);
    const int grey = std::clamp(random.Below(500) - 50, 0, 255);
    for (int y = top; y < bottom; ++y) std::fill_n(&dense.at(x, y), length, grey);
  }
  return Drawn(width, height, [&](int x, int y) { return dense.at(x, y); });
}

double Area(const GreyImage& image) {
  double area = 0;
  image.ForEachSpan(
      [&](int, int begin, int end, int grey) { area += (end - begin) * grey / 255.0; });
  return area;
}

testing::AssertionResult FailsWith(const std::function<void()>& action,
                                   std::initializer_list<std::string> parts) {
  try {
    action();
  } catch (const Error& error) {
    for (const std::string& part : parts) {
      if (std::string(error.what()).find(part) == std::string::npos) {
        return testing::AssertionFailure() << '"' << part << "\" is not in: " << error.what();
      }
    }
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "no error was thrown";
}

}  // namespace vatplan
