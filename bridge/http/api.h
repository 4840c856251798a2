#pragma once

#include <vector>

#include "bridge/http/exchange.h"
#include "bridge/http/pairing.h"
#include "bridge/jobs/print_controller.h"
#include "bridge/virtual/virtual_printer.h"

namespace vatplan {

// The routes under /api/v1, as docs/openapi.json describes them. `virtual_printer` is null for a
// real one.
std::vector<Route> ApiRoutes(PrintController& controller, VirtualPrinter* virtual_printer,
                             Pairing& pairing);

// As `vatplan ports --json` prints them too.
std::string ConnectorsText(const Connectors& connectors);

}  // namespace vatplan
