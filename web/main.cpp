#include <memory>

#include "web/app.h"

// NOLINTNEXTLINE(bugprone-exception-escape): the page reports an exception from here.
int main() {
  vatplan::RunEveryFrame([app = std::make_shared<vatplan::App>()] { app->Tick(); });
}
