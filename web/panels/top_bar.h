#pragma once

#include "web/state/history.h"
#include "web/state/print_session.h"
#include "web/state/screen.h"
#include "web/ui/rect.h"

namespace vatplan {

// What the menus ask of the whole app. A shortcut in page.js names one by its number.
enum class Command {
  kNone,
  kUndo,
  kRedo,
  kOpen,
  kSavePlan,
  kPlan,
  kCopyLink,
  kSavePicture,
  kSavePlots
};

Command DrawTopBar(const Rect& area, Session& session, PrintSession& printer,
                   const History& history, Screen& screen);

}  // namespace vatplan
