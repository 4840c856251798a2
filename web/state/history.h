#pragma once

#include <deque>

#include "web/state/session.h"

namespace vatplan {

// Undo and redo, of the model and the settings.
class History {
 public:
  explicit History(Session& session) : session_(session) {}

  // Notes the work if it has changed. Call it between edits, not within one.
  void Record();
  bool CanUndo() const { return position_ > 0; }
  bool CanRedo() const { return position_ + 1 < steps_.size(); }
  void Undo();
  void Redo();

 private:
  Session& session_;
  std::deque<Work> steps_;
  size_t position_ = 0;
};

}  // namespace vatplan
