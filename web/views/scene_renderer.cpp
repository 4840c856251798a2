#include "web/views/scene_renderer.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geometry/surface_point.h"
#include "core/geometry/vectors.h"
#include "web/platform/assets.h"
#include "web/platform/window.h"
#include "web/ui/theme.h"
#include "web/views/legend.h"

namespace vatplan {
namespace {

constexpr int kSamples = 4;
constexpr double kFocal = 3.2;  // one over the tangent of half the narrower field of view
constexpr ImU32 kModelColour = IM_COL32(200, 206, 218, 255);

GLuint BuildProgram() {
  const GLuint program = glCreateProgram();
  for (const auto& [stage, file] :
       {std::pair(GL_VERTEX_SHADER, "scene.vert"), std::pair(GL_FRAGMENT_SHADER, "scene.frag")}) {
    const GLuint shader = glCreateShader(stage);
    const char* source = Asset(file).data();
    const auto length = static_cast<GLint>(Asset(file).size());
    glShaderSource(shader, 1, &source, &length);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader);
  }
  glLinkProgram(program);
  GLint linked = GL_FALSE;
  glGetProgramiv(program, GL_LINK_STATUS, &linked);
  if (!linked) Fail("the browser refused the 3D view's shaders.");
  return program;
}

void SetVector(GLint uniform, const Vec3& v) {
  glUniform3f(uniform, static_cast<float>(v[0]), static_cast<float>(v[1]),
              static_cast<float>(v[2]));
}

void SetPair(GLint uniform, double first, double second) {
  glUniform2f(uniform, static_cast<float>(first), static_cast<float>(second));
}

void SetMatrix(GLint uniform, const std::array<Vec3, 3>& rows) {
  std::array<float, 9> columns;
  for (int i = 0; i < 9; ++i) columns[i] = static_cast<float>(rows[i % 3][i / 3]);
  glUniformMatrix3fv(uniform, 1, GL_FALSE, columns.data());
}

void SetColour(GLint uniform, ImU32 colour) {
  const ImVec4 parts = ImColor(colour);
  glUniform3f(uniform, parts.x, parts.y, parts.z);
}

// The platform's outline, and a grid about its centre. Each side of each cell is a line of its own,
// because some drivers drop a line that starts behind the eye.
std::vector<Vertex> GridLines(const std::array<double, 2>& plate_mm, double grid_mm) {
  std::array<std::vector<float>, 2> stops;
  for (int axis = 0; axis < 2; ++axis) {
    const double half_mm = plate_mm[axis] / 2;
    const int cells = static_cast<int>(std::ceil(half_mm / grid_mm));
    for (int line = -cells; line <= cells; ++line) {
      stops[axis].push_back(static_cast<float>(std::clamp(line * grid_mm, -half_mm, half_mm)));
    }
  }
  const auto& [xs, ys] = stops;
  std::vector<Vertex> ends;
  for (size_t i = 0; i < xs.size(); ++i) {
    for (size_t j = 0; j < ys.size(); ++j) {
      if (i > 0) ends.insert(ends.end(), {{xs[i - 1], ys[j], 0}, {xs[i], ys[j], 0}});
      if (j > 0) ends.insert(ends.end(), {{xs[i], ys[j - 1], 0}, {xs[i], ys[j], 0}});
    }
  }
  return ends;
}

}  // namespace

std::array<Vec3, 3> EyeAxes(const OrbitCamera& camera) {
  const double sin_yaw = std::sin(camera.yaw);
  const double cos_yaw = std::cos(camera.yaw);
  const double sin_pitch = std::sin(camera.pitch);
  const double cos_pitch = std::cos(camera.pitch);
  return {{{cos_yaw, -sin_yaw, 0},
           {sin_yaw * sin_pitch, cos_yaw * sin_pitch, cos_pitch},
           {-sin_yaw * cos_pitch, -cos_yaw * cos_pitch, sin_pitch}}};
}

void SceneRenderer::Geometry::Upload(const Vertex* data, size_t count) {
  if (array == 0) {
    glGenVertexArrays(1, &array);
    glGenBuffers(1, &buffer);
  }
  vertices = static_cast<GLsizei>(count);
  glBindVertexArray(array);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(count * sizeof(Vertex)), data,
               GL_STATIC_DRAW);
  glEnableVertexAttribArray(0);
  glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, nullptr);
}

SceneRenderer::SceneRenderer() : program_(BuildProgram()) {
  glGenFramebuffers(2, framebuffers_.data());
  glGenRenderbuffers(2, renderbuffers_.data());
}

void SceneRenderer::Prepare(const Scene& scene) {
  if (scene.mesh != drawn_.mesh) {
    model_.Upload(scene.mesh->triangles[0].data(), 3 * scene.mesh->triangles.size());
  }
  if (scene.mesh != drawn_.mesh || scene.placement != drawn_.placement) {
    plate_from_model_ = PlateFromModel(*scene.mesh, scene.placement);
    for (int axis = 0; axis < 2 && scene.in_place; ++axis) {
      plate_from_model_.shift[axis] += BoundsOf(*scene.mesh).Centre(axis);
    }
    bounds_ = BoundsOf(*scene.mesh, plate_from_model_);
  }
  const double grid_mm = RoundStep(std::max(
      {bounds_.Size(0) / 2, bounds_.Size(1) / 2, scene.plate_mm[0] / 30, scene.plate_mm[1] / 30}));
  if (scene.plate_mm != drawn_.plate_mm || grid_mm != grid_mm_) {
    grid_mm_ = grid_mm;
    const std::vector<Vertex> lines = GridLines(scene.plate_mm, grid_mm);
    grid_.Upload(lines.data(), lines.size());
  }
  if (scene.width == drawn_.width && scene.height == drawn_.height) return;
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffers_[0]);
  for (int i = 0; i < 2; ++i) {
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffers_[i]);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, kSamples,
                                     i == 0 ? GL_RGB8 : GL_DEPTH_COMPONENT24, scene.width,
                                     scene.height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, i == 0 ? GL_COLOR_ATTACHMENT0 : GL_DEPTH_ATTACHMENT,
                              GL_RENDERBUFFER, renderbuffers_[i]);
  }
  texture_.Allocate(scene.width, scene.height);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffers_[1]);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture_.name(), 0);
}

double SceneRenderer::RadiusMm() const { return std::max(1e-6, Diagonal(bounds_) / 2); }

Vec3 SceneRenderer::EyeOf(const OrbitCamera& camera) const {
  Vec3 target;
  for (int axis = 0; axis < 3; ++axis)
    target[axis] = bounds_.Centre(axis) + camera.shift[axis] * RadiusMm();
  return Moved(target, camera.distance * RadiusMm() * std::hypot(1.0, kFocal), EyeAxes(camera)[2]);
}

std::optional<Vec3> SceneRenderer::ModelPointAt(const Point2& dot) const {
  const std::array<Vec3, 3> axes = EyeAxes(drawn_.camera);
  const double focal_dots = kFocal * std::min(drawn_.width, drawn_.height) / 2;
  const Vec3 direction =
      Moved(Moved(Moved({}, dot[0], axes[0]), dot[1], axes[1]), -focal_dots, axes[2]);
  const std::optional<SurfacePoint> hit =
      HitSurface(*drawn_.mesh, plate_from_model_, EyeOf(drawn_.camera), direction);
  return hit ? std::optional(Inverse(plate_from_model_)(hit->at)) : std::nullopt;
}

Point2 SceneRenderer::DotOf(const Vec3& point_mm) const {
  const std::array<Vec3, 3> axes = EyeAxes(drawn_.camera);
  const Vec3 away = Between(EyeOf(drawn_.camera), plate_from_model_(point_mm));
  const double scale =
      kFocal * std::min(drawn_.width, drawn_.height) / 2 / std::max(1e-6, -Dot3(away, axes[2]));
  return {scale * Dot3(away, axes[0]), scale * Dot3(away, axes[1])};
}

void SceneRenderer::SetCamera(const Scene& scene) const {
  const double radius_mm = RadiusMm();
  const double distance_mm = scene.camera.distance * radius_mm * std::hypot(1.0, kFocal);
  const double narrower = std::min(scene.width, scene.height);
  SetMatrix(Uniform("eye_from_plate"), EyeAxes(scene.camera));
  SetVector(Uniform("eye_position"), EyeOf(scene.camera));
  SetPair(Uniform("focal"), kFocal * narrower / scene.width, kFocal * narrower / scene.height);
  SetPair(Uniform("near_far"), distance_mm / 20,
          distance_mm + 4 * radius_mm + scene.plate_mm[0] + scene.plate_mm[1]);
}

void SceneRenderer::Draw(const Geometry& geometry, GLenum mode, const Affine& plate_from_model,
                         ImU32 colour) const {
  SetMatrix(Uniform("plate_from_model"), plate_from_model.linear);
  SetVector(Uniform("plate_shift"), plate_from_model.shift);
  SetColour(Uniform("colour"), colour);
  glUniform1i(Uniform("lit"), mode == GL_TRIANGLES);
  glBindVertexArray(geometry.array);
  glDrawArrays(mode, 0, geometry.vertices);
}

const Texture& SceneRenderer::Render(const Scene& scene) {
  if (scene == drawn_) return texture_;
  Prepare(scene);
  drawn_ = scene;

  const ImVec4 background = ImColor(scene.background);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffers_[0]);
  glViewport(0, 0, scene.width, scene.height);
  glClearColor(background.x, background.y, background.z, 1);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  glEnable(GL_DEPTH_TEST);
  glUseProgram(program_);
  SetCamera(scene);
  SetPair(Uniform("marked_layer"), scene.marked_layer_mm[0], scene.marked_layer_mm[1]);
  SetColour(Uniform("marked_colour"), colour::kAction);
  Draw(model_, GL_TRIANGLES, plate_from_model_, kModelColour);
  Draw(grid_, GL_LINES, {}, colour::kLine);
  glDisable(GL_DEPTH_TEST);
  glBindVertexArray(0);

  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffers_[1]);
  Window::MarkChanged(texture_.id());
  glBlitFramebuffer(0, 0, scene.width, scene.height, 0, 0, scene.width, scene.height,
                    GL_COLOR_BUFFER_BIT, GL_NEAREST);
  return texture_;
}

}  // namespace vatplan
