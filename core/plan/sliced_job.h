#pragma once

#include "core/plan/plan.h"

// Correcting a job that another slicer made.

namespace vatplan {

// The job's masks as a design. Its settings go with job.settings. Throws Error if all are black.
Model TargetOf(const Plan& job, std::string name);

// The printer as it is for this job. One with the same size of masks gives its light, and leaves
// the job its panel, mirroring and motion. Any other stays as it is, and the job is sliced anew.
Printer PrinterForJob(const JobOrigin& origin, Printer printer);

// From the columns, rows and layers of a model's masks to the plate.
Affine PlateFromMasks(const Model& model, const Settings& settings);
// Whether each pixel of the model's masks stays where it is.
bool KeepsPixels(const Model& model, const Settings& settings);

// The origin's exposures while the settings that describe them are unchanged, and else the usual.
std::vector<double> ExposuresOf(const Model& model, const Settings& settings, int layer_count);
// The same for the lifts and waits.
JobMotion MotionOf(const Plan& plan);

// Sets the settings that come nearest to what a file holds.
void DescribeExposures(std::span<const double> exposures_s, Process& process);
void DescribeMotion(const LayerMotion& motion, Printer& printer);

}  // namespace vatplan
