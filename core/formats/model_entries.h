#pragma once

#include "core/formats/zip.h"
#include "core/plan/json.h"
#include "core/plan/plan.h"

// The model within a .vatplan: a mesh, a plate's parts, or another slicer's job.

namespace vatplan {

void DescribeModelEntries(const Model& model, Json& manifest);
void WriteModelEntries(const Model& model, ZipWriter& zip);
Model ReadModelEntries(const Json& manifest, const ZipReader& zip, Execution& execution);

}  // namespace vatplan
