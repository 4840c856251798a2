#include "web/views/texture.h"

#include "web/platform/window.h"

namespace vatplan {

Texture::Texture() {
  glGenTextures(1, &name_);
  glBindTexture(GL_TEXTURE_2D, name_);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
}

ImTextureID Texture::id() const {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): this is how Dear ImGui carries a texture's name.
  return reinterpret_cast<ImTextureID>(static_cast<uintptr_t>(name_));
}

void Texture::Smooth() const {
  glBindTexture(GL_TEXTURE_2D, name_);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
}

void Texture::Allocate(int width, int height, const Rgb* pixels) const {
  glBindTexture(GL_TEXTURE_2D, name_);
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, width, height, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels);
  Window::MarkChanged(id());
}

}  // namespace vatplan
