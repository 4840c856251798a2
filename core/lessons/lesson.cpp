#include "core/lessons/lesson.h"

namespace vatplan {

LessonInput Lesson::Start() const {
  LessonInput input = {{}, painting};
  for (const LessonSlider& slider : sliders) input.values.push_back(slider.start);
  return input;
}

std::span<const Lesson> Lessons() {
  static const std::vector<Lesson> kLessons = {CureDepthLesson(), BlendingLesson(), LadderLesson(),
                                               ProjectorLesson(), PhotonLesson(),   RaceLesson()};
  return kLessons;
}

}  // namespace vatplan
