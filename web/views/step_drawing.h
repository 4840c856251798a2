#pragma once

#include <string>
#include <vector>

#include "core/calibrate/gauge.h"
#include "web/ui/rect.h"

namespace vatplan {

// What a calibration step measures, in flat shapes. Lengths are in any one unit, and y runs up.
struct StepDrawing {
  struct Shape {
    Point2 low;
    Point2 high;
    // From 0, which is empty, to 1.
    double shade;
    // The field that it belongs to, and the axis along which jaws close on it, if they do.
    std::string field = {};
    int jaws = -1;
  };
  struct Label {
    Point2 at;
    std::string text;
  };

  std::vector<Shape> shapes;
  std::vector<Label> labels;
  std::string caption;
};

StepDrawing GaugeDrawing(const Gauge& gauge);
// For the steps that have one picture whatever the settings.
StepDrawing DrawingOfStep(std::string_view step);

// The shapes of the field in focus stand out. `advice` is about that field.
void DrawStepDrawing(Rect area, const StepDrawing& drawing, const std::string& focus,
                     const std::string& advice);

}  // namespace vatplan
