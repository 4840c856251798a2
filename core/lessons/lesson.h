#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/execution.h"
#include "core/base/image.h"
#include "core/geometry/plane.h"

// Small experiments on the real model, each quick enough to follow a slider.

namespace vatplan {

struct LessonSlider {
  std::string_view label;
  std::string_view unit;
  double least;
  double most;
  double step;
  double start;
};

struct LessonInput {
  std::vector<double> values;  // one for each slider
  Image<uint8_t> painting;

  bool operator==(const LessonInput& other) const {
    return values == other.values && painting.pixels == other.painting.pixels;
  }
};

// A picture, or else a plot.
struct LessonFigure {
  struct Axis {
    std::string label;
    double from;
    double to;
  };
  struct Series {
    enum Kind { kLine, kDots, kSegments } kind;
    std::string name;
    Polyline points;
  };

  std::string title;
  Image<Rgb> picture = {};
  std::array<Axis, 2> axes = {};
  std::vector<Series> series = {};
  bool to_scale = false;  // whether a plot's axes have one unit
};

struct LessonOutcome {
  std::vector<LessonFigure> figures;
  std::vector<std::array<std::string, 2>> facts;
  bool passed = false;
};

struct Lesson {
  std::string_view name;
  std::string_view title;
  std::string_view text;
  std::string_view challenge;
  std::vector<LessonSlider> sliders;
  LessonOutcome (*run)(const LessonInput&, Execution&);
  bool shows_cure = false;  // whether its pictures have the verdicts' colours
  // If there is one, the first figure is the painting, and the first slider the brush's grey.
  Image<uint8_t> painting = {};

  LessonInput Start() const;
};

std::span<const Lesson> Lessons();

// The rows of Lessons().
Lesson CureDepthLesson();
Lesson BlendingLesson();
Lesson LadderLesson();
Lesson ProjectorLesson();
Lesson PhotonLesson();
Lesson RaceLesson();

}  // namespace vatplan
