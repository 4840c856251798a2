#include "core/lessons/lesson.h"

#include <gtest/gtest.h>

#include <cmath>

namespace vatplan {
namespace {

LessonOutcome OutcomeOf(const Lesson& lesson, std::vector<double> values) {
  Execution execution(1);
  return lesson.run({std::move(values), lesson.painting}, execution);
}

TEST(Lessons, NoChallengeIsSolvedAtTheStart) {
  for (const Lesson& lesson : Lessons()) {
    EXPECT_FALSE(OutcomeOf(lesson, lesson.Start().values).passed) << lesson.name;
  }
}

TEST(Lessons, EveryCornerOfTheSlidersGivesFiguresAndFiniteFacts) {
  for (const Lesson& lesson : Lessons()) {
    for (unsigned corner = 0; corner < 1u << lesson.sliders.size(); ++corner) {
      std::vector<double> values;
      for (const LessonSlider& slider : lesson.sliders) {
        values.push_back((corner >> values.size() & 1) != 0 ? slider.most : slider.least);
      }
      const LessonOutcome outcome = OutcomeOf(lesson, values);
      EXPECT_FALSE(outcome.figures.empty()) << lesson.name;
      for (const auto& [label, value] : outcome.facts) {
        EXPECT_EQ(value.find("nan"), std::string::npos) << label;
        EXPECT_EQ(value.find("inf"), std::string::npos) << label;
      }
    }
  }
}

TEST(Lessons, TheSimulatedSheetFollowsTheWorkingCurve) {
  // The built-in printer gives 4 mW/cm², and the resin needs 5 mJ/cm².
  for (const auto& [seconds, dp_um] : {std::pair(2.0, 100.0), {5.0, 150.0}, {2.5, 290.0}}) {
    const LessonOutcome outcome = OutcomeOf(CureDepthLesson(), {seconds, dp_um});
    EXPECT_NEAR(outcome.figures[1].series[1].points[0][1], dp_um * std::log(4 * seconds / 5), 2.5);
  }
}

TEST(Lessons, BlendingCannotBeSolvedByExposureAlone) {
  for (int tenths = 12; tenths <= 40; tenths += 2) {
    EXPECT_FALSE(OutcomeOf(BlendingLesson(), {255, tenths / 10.0}).passed) << tenths;
  }
}

TEST(Lessons, TheProjectorNeedsBothItsFalloffAndItsTilt) {
  EXPECT_TRUE(OutcomeOf(ProjectorLesson(), {36, 16}).passed);
  EXPECT_FALSE(OutcomeOf(ProjectorLesson(), {36, 0}).passed);
  EXPECT_FALSE(OutcomeOf(ProjectorLesson(), {0, 16}).passed);
}

}  // namespace
}  // namespace vatplan
