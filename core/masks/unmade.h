#pragma once

#include <set>

#include "core/masks/method.h"

namespace vatplan {

// The gaps and features that a correction could not make.
class Unmade {
 public:
  // A gap counts as open once its dose falls to this: it then stays liquid in 10% more light.
  static constexpr float kOpenDose = 0.9f;

  enum class Kind { kClosedGap, kThinGap, kThinFeature };

  // Its place among the masks: one row's pixels, and some layers.
  struct Piece {
    Kind kind;
    int first_layer;
    int end_layer;
    Box pixels;
  };

  // Pieces must come in reading order.
  void Add(const Piece& piece) { pieces_.push_back(piece); }
  // Notes that the design has a gap of this many layers, made or not.
  void NoteGap(int layers) { gap_layers_.insert(layers); }
  // Takes in the rows that follow.
  void operator+=(const Unmade& below);

  // Adds warnings that name them and, for continuous printing, the fastest speed.
  void Report(const MaskProblem& problem, MaskSolution& solution) const;

 private:
  std::vector<Piece> pieces_;
  std::set<int> gap_layers_;
};

}  // namespace vatplan
