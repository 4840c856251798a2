#include <fstream>
#include <iostream>

#include "core/formats/job_file.h"
#include "core/geometry/samples.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"

int main() {
  using namespace vatplan;
  const Model model = {"ladder", std::make_shared<Mesh>(FindSample("ladder").make())};
  Settings settings = DefaultSettings();
  settings.resin.dp_um = 250;
  Execution execution;
  const Plan plan = MakePlan(model, settings, execution);
  std::cout << plan.report->score.nominal.mean_surface_error_um << " um predicted error\n";
  std::ofstream file("ladder.vatplan", std::ios::binary);
  const auto write = [&](std::string_view bytes) { file << bytes; };
  WriteJob(plan, FindJobFormat("vatplan"), 0, write, execution);
}
