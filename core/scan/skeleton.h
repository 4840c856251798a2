#pragma once

#include "core/scan/hatching.h"

namespace vatplan {

// After El Jai et al., "Skeleton Based Perpendicularly Scanning": each branch of the medial axis is
// hatched across, and the core, which is wider than a cell, is filled with chess.
void AddSkeleton(const Polygons& area, double cell_mm, int parity, const Fill& fill,
                 ScanPass& pass);

}  // namespace vatplan
