#pragma once

#include <GLES3/gl3.h>
#include <imgui.h>

#include "core/base/image.h"

namespace vatplan {

// An RGB texture. It is drawn without smoothing, unless that is asked for.
class Texture {
 public:
  Texture();
  Texture(const Texture&) = delete;
  Texture& operator=(const Texture&) = delete;
  ~Texture() { glDeleteTextures(1, &name_); }

  GLuint name() const { return name_; }
  ImTextureID id() const;

  void Smooth() const;
  void Upload(const Image<Rgb>& picture) const {
    Allocate(picture.width, picture.height, picture.pixels.data());
  }
  void Allocate(int width, int height, const Rgb* pixels = nullptr) const;

 private:
  GLuint name_ = 0;
};

}  // namespace vatplan
