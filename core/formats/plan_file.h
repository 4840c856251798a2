#pragma once

#include "core/formats/zip.h"
#include "core/plan/plan.h"

// The .vatplan archive, which holds everything in a Plan; docs/formats.md has the layout.

namespace vatplan {

void WritePlanFile(const Plan& plan, ZipWriter& zip, Execution& execution);

bool IsPlanFile(const ZipReader& zip);
Plan ReadPlanFile(const ZipReader& zip, Execution& execution);

// The same archive with nothing but the model.
std::string WriteModelArchive(const Model& model);
Model ReadModelArchive(std::string_view bytes, Execution& execution);

}  // namespace vatplan
