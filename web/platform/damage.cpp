#include "web/platform/damage.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace vatplan {
namespace {

constexpr int kTileDots = 32;

uint64_t Stirred(uint64_t hash, uint64_t value) noexcept {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15;
  return hash ^ hash >> 32;
}

template <typename Words>
uint64_t StirredWords(uint64_t hash, const Words& object) noexcept {
  std::array<uint32_t, sizeof(Words) / sizeof(uint32_t)> words;
  std::memcpy(words.data(), &object, sizeof(words));
  for (const uint32_t word : words) hash = Stirred(hash, word);
  return hash;
}

Box DotsOf(const ImVec4& area, const ImVec2& size) noexcept {
  const auto dot = [](float at, float most) noexcept {
    return static_cast<int>(at > 0 ? std::min(at, most) : 0);
  };
  return {dot(area.x, size.x), dot(area.y, size.y), dot(area.z, size.x), dot(area.w, size.y)};
}

// For each tile of the canvas, a hash of the triangles that reach into it, in their order.
class Tiles {
 public:
  explicit Tiles(const ImVec2& size)
      : size_(size),
        columns_(static_cast<int>(size.x) / kTileDots + 1),
        hashes_(columns_ * (static_cast<size_t>(size.y) / kTileDots + 1)) {}

  // Returns the dots that the command may touch.
  Box Add(const ImDrawList& list, const ImDrawCmd& command) noexcept {
    const Box clip = DotsOf(command.ClipRect, size_);
    const uint64_t seed = Stirred(reinterpret_cast<uintptr_t>(command.TextureId), 1);
    const ImDrawIdx* corners = list.IdxBuffer.Data + command.IdxOffset;
    Box all;
    for (unsigned i = 0; i < command.ElemCount; i += 3) {
      uint64_t hash = seed;
      ImVec4 area = {size_.x, size_.y, 0, 0};
      for (unsigned corner = i; corner < i + 3; ++corner) {
        const ImDrawVert& vertex = list.VtxBuffer.Data[corners[corner]];
        hash = StirredWords(hash, vertex);
        area = {std::min(area.x, vertex.pos.x), std::min(area.y, vertex.pos.y),
                std::max(area.z, vertex.pos.x + 1), std::max(area.w, vertex.pos.y + 1)};
      }
      const Box box = Intersection(DotsOf(area, size_), clip);
      if (box.empty()) continue;
      all = Union(all, box);
      Stir(box, StirredWords(hash, box));
    }
    return all;
  }

  std::vector<Box> ChangedSince(const std::vector<uint64_t>& before,
                                std::span<const Box> repainted) const {
    const Box canvas = DotsOf({0, 0, size_.x, size_.y}, size_);
    if (before.size() != hashes_.size()) return {canvas};
    std::vector<Box> boxes;
    for (const Box& box : repainted) Gather(box, boxes);
    for (int i = 0; i < static_cast<int>(hashes_.size()); ++i) {
      if (hashes_[i] == before[i]) continue;
      const int x = i % columns_ * kTileDots;
      const int y = i / columns_ * kTileDots;
      Gather(Intersection({x, y, x + kTileDots, y + kTileDots}, canvas), boxes);
    }
    return boxes;
  }

  const std::vector<uint64_t>& hashes() const { return hashes_; }

 private:
  void Stir(const Box& box, uint64_t hash) noexcept {
    for (int row = box.y0 / kTileDots; row * kTileDots < box.y1; ++row) {
      for (int column = box.x0 / kTileDots; column * kTileDots < box.x1; ++column) {
        uint64_t& tile = hashes_[row * columns_ + column];
        tile = Stirred(tile, hash);
      }
    }
  }

  // Boxes that touch become one.
  static void Gather(Box box, std::vector<Box>& boxes) {
    const auto touches = [&](const Box& other) noexcept {
      return !Intersection(box.Grown(1), other).empty();
    };
    for (auto other = boxes.begin();
         (other = std::find_if(boxes.begin(), boxes.end(), touches)) != boxes.end();) {
      box = Union(box, *other);
      boxes.erase(other);
    }
    boxes.push_back(box);
  }

  ImVec2 size_;
  int columns_;
  std::vector<uint64_t> hashes_;
};

}  // namespace

std::vector<Box> Damage::Confine(ImDrawData& frame) {
  const std::span lists(frame.CmdLists, frame.CmdListsCount);
  Tiles tiles(frame.DisplaySize);
  std::vector<Box> reaches;
  std::vector<Box> repainted;
  for (const ImDrawList* list : lists) {
    for (const ImDrawCmd& command : list->CmdBuffer) {
      const Box reach = tiles.Add(*list, command);
      reaches.push_back(reach);
      const bool is_new = std::count(new_textures_.begin(), new_textures_.end(), command.TextureId);
      if (is_new && !reach.empty()) repainted.push_back(reach);
    }
  }
  std::vector<Box> boxes = tiles.ChangedSince(tile_hashes_, repainted);
  tile_hashes_ = tiles.hashes();
  new_textures_.clear();

  auto reach = reaches.begin();
  for (ImDrawList* list : lists) {
    ImVector<ImDrawCmd> clipped;
    for (ImDrawCmd command : list->CmdBuffer) {
      for (const Box& box : boxes) {
        const Box part = Intersection(box, *reach);
        command.ClipRect = {static_cast<float>(part.x0), static_cast<float>(part.y0),
                            static_cast<float>(part.x1), static_cast<float>(part.y1)};
        if (!part.empty()) clipped.push_back(command);
      }
      ++reach;
    }
    list->CmdBuffer.swap(clipped);
  }
  return boxes;
}

}  // namespace vatplan
