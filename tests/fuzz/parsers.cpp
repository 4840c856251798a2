// libFuzzer's way into each parser. The program's name picks one: fuzz_obj, fuzz_goo and so on.

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/goo.h"
#include "core/formats/job_file.h"
#include "core/formats/spot_grid.h"
#include "core/formats/table.h"
#include "core/plan/profiles.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

std::string parser;

// Mutations would only break a zip's checksums, so the input lists the entries, each as a line of
// "@@@name" and its bytes.
std::string Zipped(std::string_view input) {
  std::string bytes;
  ZipWriter zip([&](std::string_view more) { bytes += more; });
  for (size_t at = input.find("@@@"); at != std::string_view::npos;) {
    const size_t next = input.find("@@@", at + 3);
    const std::string_view entry = input.substr(at + 3, next - at - 3);
    const size_t end = std::min(entry.size(), entry.find('\n'));
    zip.Add({std::string(entry.substr(0, end)),
             std::string(entry.substr(std::min(entry.size(), end + 1)))});
    at = next;
  }
  zip.Finish();
  return bytes;
}

// Whatever opens must also go out again.
void ReadAndWrite(const std::string& bytes) {
  Execution execution(1);
  const Plan plan = ReadJob("a." + parser, bytes, execution);
  const Panel panel = PanelOf(plan.settings.printer);
  if (int64_t{panel.width} * panel.height * plan.layer_count() > 1'000'000) return;
  WriteJob(
      plan, FindJobFormat(parser), 0, [](std::string_view /*bytes*/) {}, execution);
}

template <typename Action>
void Try(const Action& action) {
  try {
    action();
  } catch (const Error&) {
    // A refusal is a right answer. Any other exception is a finding.
  }
}

void Parse(std::string input) {
  if (parser == "profile") {
    Settings settings;
    Try([&] { ReadProfile(input, settings); });
    Try([&] { ReadSpotGrid(input); });
  } else if (parser == "table") {
    Try([&] {
      const Table table(input);
      for (int column = 0; column < table.column_count(); ++column) table.Numbers(column);
    });
  } else if (parser == "goo") {
    // The input lacks the previews, which are most of the header.
    constexpr size_t kPreviewsStart = 194;
    constexpr size_t kPreviewsEnd = 195310;
    Try([&] { DecodeGooRuns(input, {640, 480, 50, 50}); });
    input.insert(std::min(input.size(), kPreviewsStart), kPreviewsEnd - kPreviewsStart, '\0');
    Try([&] { ReadAndWrite(input); });
  } else if (parser == "ctb") {
    Try([&] { ReadAndWrite(input); });
  } else if (IsJobFile("a." + parser, "")) {
    Try([&] { ReadAndWrite(Zipped(input)); });
  } else {
    Try([&] { ReadModel("a." + parser, parser == "3mf" ? Zipped(input) : input); });
  }
}

}  // namespace
}  // namespace vatplan

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** argv) {
  const std::string name = (*argv)[0];
  vatplan::parser = name.substr(name.rfind('_') + 1);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  vatplan::Parse({reinterpret_cast<const char*>(data), size});
  return 0;
}
