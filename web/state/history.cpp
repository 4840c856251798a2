#include "web/state/history.h"

#include <set>

namespace vatplan {

void History::Record() {
  constexpr size_t kMostSteps = 100;
  // Old models are kept only while they take little of the browser's memory.
  constexpr size_t kMostOldTriangles = 5'000'000;
  if (!session_.model().mesh || session_.opening()) return;
  if (!steps_.empty() && session_.Holds(steps_[position_])) return;
  steps_.resize(std::min(steps_.size(), position_ + 1));
  steps_.push_back(session_.work());
  std::set<const Mesh*> meshes = {session_.model().mesh.get()};
  size_t triangles = 0;
  size_t kept = 0;
  for (auto step = steps_.rbegin(); step != steps_.rend() && kept < kMostSteps; ++step, ++kept) {
    const Model& model = step->model;
    if (!meshes.insert(model.mesh.get()).second) continue;
    triangles += model.mesh->triangles.size() + (model.masks ? kMostOldTriangles / 3 : 0);
    if (triangles > kMostOldTriangles && kept > 1) break;
  }
  steps_.erase(steps_.begin(), steps_.end() - static_cast<ptrdiff_t>(kept));
  position_ = kept - 1;
}

void History::Undo() {
  Record();
  if (CanUndo()) session_.SetWork(steps_[--position_]);
}

void History::Redo() {
  Record();
  if (CanRedo()) session_.SetWork(steps_[++position_]);
}

}  // namespace vatplan
