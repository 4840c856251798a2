#pragma once

#include "web/state/session.h"

namespace vatplan {

// While the result is stale, one layer of what the new settings would give.
class LayerPreview {
 public:
  // Starts on a new one if the settings or the layer have changed.
  void Follow(Session& session, int layer);
  bool Poll() { return task_.Poll(); }
  bool busy() const { return task_.busy(); }

  // Null if there is none.
  const std::shared_ptr<const Comparison>& comparison() const { return comparison_; }
  int layer() const { return layer_; }

 private:
  // Settings that cannot print have no preview, and Plan says why.
  BackgroundTask task_{[this](const std::string& /*message*/) { comparison_.reset(); }};
  std::optional<std::tuple<Settings, std::vector<DoseRegion>, int>> started_;
  std::shared_ptr<const Comparison> comparison_;
  int layer_ = 0;
};

}  // namespace vatplan
