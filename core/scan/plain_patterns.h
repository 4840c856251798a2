#pragma once

#include "core/scan/pattern.h"

// Patterns that draw a contour at the beam offset, fill it, and correct nothing.

namespace vatplan {

std::vector<ScanPass> OutlineLines(const ScanProblem& problem, int layer);
std::vector<ScanPass> HatchLines(const ScanProblem& problem, int layer);
std::vector<ScanPass> AcesLines(const ScanProblem& problem, int layer);
std::vector<ScanPass> ChessLines(const ScanProblem& problem, int layer);
std::vector<ScanPass> SkeletonLines(const ScanProblem& problem, int layer);
std::vector<ScanPass> WeaveLines(const ScanProblem& problem, int layer);
std::vector<ScanPass> StarWeaveLines(const ScanProblem& problem, int layer);

// The peak dose of one line of a weave: half of what its crossings are to get, but enough to cure
// half a layer.
double WeaveLineDose(const CureModel& model, double dose);

}  // namespace vatplan
