#include <cstdio>
#include <new>

#include "bridge/cli/arguments.h"
#include "core/base/error.h"

namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;
constexpr int kInterrupted = 130;

int Complain(const char* message, int status) {
  std::fprintf(stderr, "vatplan: %s\n", message);
  if (status == kWrongUsage) std::fputs("Run with --help for the usage.\n", stderr);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const vatplan::Arguments arguments = vatplan::ParseArguments(argc, argv);
    if (arguments.command) arguments.command(arguments);
    return std::fflush(stdout) == 0 ? 0 : Complain("cannot write to standard output.", kFailed);
  } catch (const vatplan::UsageError& error) {
    return Complain(error.what(), kWrongUsage);
  } catch (const vatplan::Cancelled&) {
    return Complain("interrupted; no file was changed.", kInterrupted);
  } catch (const vatplan::Interrupted& error) {
    return Complain(error.what(), kInterrupted);
  } catch (const std::bad_alloc&) {
    return Complain("out of memory. Try fewer threads or a smaller job.", kFailed);
  } catch (const std::exception& error) {
    return Complain(error.what(), kFailed);
  }
}
