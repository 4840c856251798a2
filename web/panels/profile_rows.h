#pragma once

#include "web/state/session.h"

namespace vatplan {

// Each is a list of the user's own profiles and the built-in ones, and a menu to manage them.
void DrawPrinterRow(Session& session);
void DrawResinRow(Session& session);

}  // namespace vatplan
