#pragma once

#include "web/state/screen.h"
#include "web/state/session.h"

namespace vatplan {

// Keeps the work in the browser's storage, and brings it back from there or from a link.
class Keeper {
 public:
  Keeper(Session& session, Screen& screen) : session_(session), screen_(screen) {}

  // Takes what the page sends as it starts, and any later link.
  void Restore(browser::OpenedFile message);
  // Stores what has changed.
  void Keep();
  bool Poll() { return task_.Poll(); }
  bool busy() const { return task_.busy(); }
  // Puts a link to what is on screen on the clipboard.
  void CopyLink();

 private:
  void RestoreShelf(std::string_view text);
  void RestoreState(std::string_view text);
  void FollowLink(std::string_view text);

  Session& session_;
  Screen& screen_;
  BackgroundTask task_{[this](const std::string& message) {
    session_.ShowError("This model will not survive a reload. " + message);
  }};
  std::string model_bytes_;
  // What storage has, or is about to.
  std::weak_ptr<const Mesh> kept_mesh_;
  std::vector<DoseRegion> kept_regions_;
  std::string kept_state_;
  // Work that a later release stored is left as it is.
  bool may_store_ = false;
};

}  // namespace vatplan
