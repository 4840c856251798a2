#pragma once

#include <memory>
#include <span>

#include "bridge/devices/firmware_link.h"
#include "bridge/devices/grbl.h"
#include "bridge/devices/machine.h"
#include "core/geometry/outline.h"

namespace vatplan {

// The beam goes straight to a command, whose axes run from -1 to 1.
struct Stroke {
  Point2 to;
  double duration_s;
  double power;  // a share of the machine's laser
};

// A laser and its mirrors. Calls throw DeviceFault.
class Scanner {
 public:
  virtual ~Scanner() = default;

  // The first stroke is dark, and starts from wherever the mirrors are. After a throw, call Dark.
  virtual void Draw(std::span<const Stroke> strokes, const Watch& watch) = 0;
  // Ends any drawing.
  virtual void Dark() = 0;
  // Of the last drawing, with the share of the stroke in hand.
  virtual double StrokesDone() const = 0;
  // How often the last drawing went dark to wait for the host.
  virtual int underruns() const { return 0; }
  virtual void Poll() = 0;
};

std::unique_ptr<Scanner> MakeFirmwareScanner(FirmwareLink& link);
std::unique_ptr<Scanner> MakeGrblScanner(Grbl& grbl, const Machine::Galvo& settings);
std::unique_ptr<Scanner> MakeOpalScanner(Link link, const Machine::Galvo& settings);

// How many strokes are done at a time, given when each one ends.
double StrokesDoneAt(std::span<const double> ends, double time);

}  // namespace vatplan
