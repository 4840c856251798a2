#pragma once

#include "web/state/print_session.h"
#include "web/ui/rect.h"
#include "web/views/cut_sampler.h"

namespace vatplan {

// The Print tab's middle: pairing, or else the job's progress, its layer and the virtual vat.
class ProgressPanel {
 public:
  ProgressPanel(Session& session, PrintSession& printer);

  // Returns whether there is something new to draw.
  bool Poll() { return sampler_.Poll(); }
  void Draw(const Rect& area);

 private:
  void DrawPairing();
  void DrawProgress(const PrinterStatus& status);
  void DrawLayer(Rect area, const PrinterStatus& status);
  void DrawVat(Rect area, const PrinterStatus& status);

  PrintSession& printer_;
  std::string address_ = "127.0.0.1:8405";
  CutSampler sampler_;
  Texture vat_texture_;
  std::shared_ptr<const Image<Rgb>> vat_picture_;
};

}  // namespace vatplan
