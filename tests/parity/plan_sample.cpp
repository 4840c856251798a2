// Plans a sample with the core alone, so that the same program can run natively and as WebAssembly:
//   plan_sample SAMPLE OUT.zip [KEY=VALUE...]

#include <cstdio>
#include <fstream>

#include "core/base/error.h"
#include "core/formats/job_file.h"
#include "core/geometry/samples.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"

int main(int argc, char** argv) try {
  using namespace vatplan;
  if (argc < 3) Fail("usage: plan_sample SAMPLE OUT.zip [KEY=VALUE...]");
  Settings settings = DefaultSettings();
  for (const std::string_view argument : std::span(argv + 3, argc - 3)) {
    const size_t equals = argument.find('=');
    const auto has_key = [&](const SettingSpec& spec) {
      return spec.key == argument.substr(0, equals);
    };
    const auto spec = std::find_if(SettingSpecs().begin(), SettingSpecs().end(), has_key);
    if (spec == SettingSpecs().end()) Fail("{} names no setting", argument);
    ParseSetting(*spec, argument.substr(equals + 1), settings);
  }
  Execution execution;
  const Plan plan =
      MakePlan({argv[1], std::make_shared<Mesh>(FindSample(argv[1]).make())}, settings, execution);
  std::ofstream file(argv[2], std::ios::binary);
  WriteJob(
      plan, JobFormatOf(argv[2]), 0, [&](std::string_view bytes) { file << bytes; }, execution);
  fmt::print("{}\n", plan.report->score.nominal.mean_surface_error_um);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
