#pragma once

#include <imgui.h>

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/box.h"

namespace vatplan {

// Finds the parts of the canvas that a frame changes. Without a graphics card, rendering costs far
// more than this.
class Damage {
 public:
  // The next frame changes everything.
  void MarkAll() { tile_hashes_.clear(); }
  // The next frame changes wherever it shows this texture.
  void MarkTexture(ImTextureID texture) { new_textures_.push_back(texture); }

  // Returns boxes, apart from each other, that hold all that differs from the frame before. Clips
  // the frame's commands to them.
  std::vector<Box> Confine(ImDrawData& frame);

 private:
  std::vector<uint64_t> tile_hashes_;
  std::vector<ImTextureID> new_textures_;
};

}  // namespace vatplan
