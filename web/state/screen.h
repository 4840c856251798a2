#pragma once

#include <optional>

#include "core/lessons/lesson.h"
#include "web/state/view_state.h"

namespace vatplan {

enum class Tab { kPlan, kCalibrate, kScatter, kPrint, kLearn };

// Where the user is in the planner, and how it looks.
struct Screen {
  Screen() {
    for (const Lesson& one : Lessons()) lesson_inputs.push_back(one.Start());
  }

  Tab tab = Tab::kPlan;
  bool for_projector = false;
  int lesson = 0;
  std::vector<LessonInput> lesson_inputs;
  ViewState view;
  // A view from a link or from the last visit, which waits for its result.
  std::optional<ViewState> awaited_view;
};

}  // namespace vatplan
