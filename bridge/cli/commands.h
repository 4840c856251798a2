#pragma once

#include "bridge/cli/arguments.h"

// Commands print their results to stdout, and throw when they fail.

namespace vatplan {

void RunPlan(const Arguments& arguments);
void RunSimulate(const Arguments& arguments);
void RunCompare(const Arguments& arguments);
void RunBlend(const Arguments& arguments);
void RunScatter(const Arguments& arguments);
void RunScanTime(const Arguments& arguments);
void RunCalibrate(const Arguments& arguments);
void RunConvert(const Arguments& arguments);
void RunInspect(const Arguments& arguments);
void RunSample(const Arguments& arguments);
void RunProfiles(const Arguments& arguments);
void RunServe(const Arguments& arguments);
void RunPrint(const Arguments& arguments);
void RunPorts(const Arguments& arguments);

}  // namespace vatplan
