#include "web/state/layer_preview.h"

namespace vatplan {

void LayerPreview::Follow(Session& session, int layer) {
  const Settings& settings = session.valid_settings();
  if (comparison_ && comparison_->chosen().model.mesh != session.model().mesh) comparison_.reset();
  if (!session.ResultIsStale() || settings.printer.laser()) {
    task_.Cancel();
    started_.reset();
    return comparison_.reset();
  }
  const std::tuple wanted(settings, session.model().regions, layer);
  if (started_ == wanted) return;
  started_ = wanted;
  task_.Start([this, model = session.model(), own = settings, layer,
               result = session.result()](Execution& execution) -> BackgroundTask::Completion {
    return [this, layer, preview = PreviewComparison(model, own, layer, *result, execution)] {
      comparison_ = preview;
      layer_ = std::min(layer, preview->design.layer_count() - 1);
    };
  });
}

}  // namespace vatplan
