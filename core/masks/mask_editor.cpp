#include "core/masks/mask_editor.h"

#include <algorithm>

#include "core/base/row_sum.h"
#include "core/base/run_pairs.h"

namespace vatplan {
namespace {

// Edits go this factor past a threshold, so that rounding cannot undo them.
constexpr double kEditMargin = 1.02;
// Dimming spares the pixels whose weight is under this share of the nearest one's.
constexpr double kFaintShare = 0.01;

}  // namespace

void Brighten(const GreyImage& least, GreyImage& mask) {
  const bool packed = mask.packed();
  mask.Forget();
  if (least.empty()) return;
  mask = Combined(least, mask, [](uint8_t a, uint8_t b) noexcept { return std::max(a, b); });
  if (packed) mask.Pack();
}

MaskEditor::MaskEditor(const CureModel& model, MaskStack& stack) : model_(model), stack_(stack) {
  exposures_.reserve(stack.exposures_s.size());
  for (const double exposure_s : stack.exposures_s) exposures_.emplace_back(model, exposure_s);
  const Taps& across = exposures_.front().taps_x();
  const Taps& down = exposures_.front().taps_y();
  for (int j = 0; j < down.count(); ++j) {
    for (int i = 0; i < across.count(); ++i) {
      neighbours_.push_back(
          {across.first + i, down.first + j, across.weights[i] * down.weights[j]});
    }
  }
  std::stable_sort(neighbours_.begin(), neighbours_.end(),
                   [](const Neighbour& a, const Neighbour& b) { return a.weight > b.weight; });
}

uint8_t MaskEditor::Grey(const Voxel& voxel) const {
  const auto change = changes_.find(voxel);
  return change != changes_.end() ? change->second : stack_.masks[voxel.layer].At(voxel.x, voxel.y);
}

void MaskEditor::SetGrey(const Voxel& voxel, uint8_t grey) {
  if (model_.PanelBox().Contains(voxel.x, voxel.y) && grey != Grey(voxel)) changes_[voxel] = grey;
}

double MaskEditor::OwnDose(const Voxel& voxel) const noexcept {
  const SingleExposure& exposure = exposures_[voxel.layer];
  const Taps& across = exposure.taps_x();
  const Taps& down = exposure.taps_y();
  const GreyImage& mask = stack_.masks[voxel.layer];
  const int left = voxel.x + across.first;
  const int right = left + across.count();
  double light = 0;
  for (int tap = 0; tap < down.count(); ++tap) {
    const int y = voxel.y + down.first + tap;
    const auto add = [&](int x, float share) noexcept {
      light += down.weights[tap] * across.weights[x - left] * share;
    };
    mask.ForEachSpan(y, left, right, [&](int begin, int end, uint8_t grey) noexcept {
      for (int x = begin; x < end; ++x) add(x, model_.response.Light(grey));
    });
    for (auto change = changes_.lower_bound({voxel.layer, y, left});
         change != changes_.end() && change->first < Voxel{voxel.layer, y, right}; ++change) {
      const int x = change->first.x;
      add(x, model_.response.Light(change->second) - model_.response.Light(mask.At(x, y)));
    }
  }
  return light * exposure.white_dose();
}

void MaskEditor::Raise(const Voxel& voxel, uint8_t state) {
  const SingleExposure& exposure = exposures_[voxel.layer];
  const GreyResponse& response = model_.response;
  const auto at = [&](const Neighbour& near) {
    return Voxel{voxel.layer, voxel.y + near.dy, voxel.x + near.dx};
  };
  // Pixels of equal weight rise together, which keeps the spot centred.
  for (auto ring = neighbours_.begin(); ring != neighbours_.end();) {
    const double missing =
        (kEditMargin * exposure.DoseFor(state) - OwnDose(voxel)) / exposure.white_dose();
    if (missing <= 0) return;
    double room = 0;
    auto ring_end = ring;
    for (; ring_end != neighbours_.end() && ring_end->weight == ring->weight; ++ring_end) {
      room += ring->weight * (1 - response.Light(Grey(at(*ring_end))));
    }
    const auto share = static_cast<float>(missing < room ? missing / room : 1);
    for (; ring != ring_end; ++ring) {
      const float light = response.Light(Grey(at(*ring)));
      SetGrey(at(*ring), response.GreyAtLeast(light + share * (1 - light)));
    }
  }
}

void MaskEditor::Quench(const Voxel& voxel) {
  const auto factor = static_cast<float>(1 / (kEditMargin * OwnDose(voxel)));
  if (factor >= 1) return;
  for (const Neighbour& near : neighbours_) {
    if (near.weight < kFaintShare * neighbours_.front().weight) break;
    const Voxel pixel = {voxel.layer, voxel.y + near.dy, voxel.x + near.dx};
    SetGrey(pixel, model_.response.GreyAtMost(factor * model_.response.Light(Grey(pixel))));
  }
}

std::vector<int> MaskEditor::Commit() {
  std::vector<int> layers;
  if (changes_.empty()) return layers;
  RowSum<int> row(model_.panel.width);
  for (auto change = changes_.begin(); change != changes_.end();) {
    const int layer = change->first.layer;
    const auto layer_end = changes_.lower_bound({layer + 1, 0, 0});
    const GreyImage& old = stack_.masks[layer];
    GreyImage edited;
    const int end_row = std::max(old.end_row(), std::prev(layer_end)->first.y + 1);
    for (int y = std::min(old.first_row(), change->first.y); y < end_row; ++y) {
      edited.BeginRow(y);
      row.AddRow(old.row(y), [](int grey) { return grey; });
      for (; change != layer_end && change->first.y == y; ++change) {
        const int step = change->second - old.At(change->first.x, y);
        row.AddStep(change->first.x, step);
        row.AddStep(change->first.x + 1, -step);
      }
      row.Drain([&](int x, int grey) { edited.SetFrom(x, static_cast<uint8_t>(grey)); });
    }
    edited.ShrinkToFit();
    stack_.masks[layer] = std::move(edited);
    layers.push_back(layer);
  }
  changes_.clear();
  return layers;
}

}  // namespace vatplan
