#pragma once

#include <GLES3/gl3.h>

#include <array>
#include <memory>
#include <optional>

#include "core/geometry/placement.h"
#include "core/geometry/plane.h"
#include "web/state/view_state.h"
#include "web/views/texture.h"

namespace vatplan {

// All that decides the 3D picture.
struct Scene {
  std::shared_ptr<const Mesh> mesh;
  Placement placement;
  bool in_place = false;  // whether the offset counts from where the mesh is
  std::array<double, 2> plate_mm = {0, 0};
  OrbitCamera camera;
  std::array<double, 2> marked_layer_mm = {-1e6, 0};  // its middle height and half its thickness
  ImU32 background = 0;
  int width = 0;
  int height = 0;

  bool operator==(const Scene&) const = default;
};

// The camera's right, up and backward directions in plate space.
std::array<Vec3, 3> EyeAxes(const OrbitCamera& camera);

// Draws a model on its platform into a texture. It lives as long as the page does.
class SceneRenderer {
 public:
  SceneRenderer();

  // Draws only if the scene has changed. The texture's first row is the picture's lowest.
  const Texture& Render(const Scene& scene);
  // Of the placed model in the last scene.
  const Bounds& bounds() const { return bounds_; }
  double grid_mm() const { return grid_mm_; }
  // Between the last picture's dots, from its centre with y up, and the model's own coordinates.
  std::optional<Vec3> ModelPointAt(const Point2& dot) const;
  Point2 DotOf(const Vec3& point_mm) const;

 private:
  struct Geometry {
    GLuint array = 0;
    GLuint buffer = 0;
    GLsizei vertices = 0;

    void Upload(const Vertex* data, size_t count);
  };

  void Prepare(const Scene& scene);
  double RadiusMm() const;
  Vec3 EyeOf(const OrbitCamera& camera) const;
  void SetCamera(const Scene& scene) const;
  void Draw(const Geometry& geometry, GLenum mode, const Affine& plate_from_model,
            ImU32 colour) const;
  GLint Uniform(const char* name) const { return glGetUniformLocation(program_, name); }

  GLuint program_;
  Geometry model_;
  Geometry grid_;
  // The first is multisampled, and is resolved into the second, which holds the texture.
  std::array<GLuint, 2> framebuffers_ = {};
  std::array<GLuint, 2> renderbuffers_ = {};  // colour and depth
  Texture texture_;
  Scene drawn_;
  Affine plate_from_model_;
  Bounds bounds_;
  double grid_mm_ = 0;
};

}  // namespace vatplan
