#include "web/state/plate_editor.h"

#include "core/base/error.h"
#include "core/geometry/arrange.h"

namespace vatplan {
namespace {

void EditParts(Session& session, const std::function<void(std::vector<Part>&)>& edit) {
  try {
    std::vector<Part> parts = PartsOf(session);
    edit(parts);
    session.SetParts(std::move(parts));
  } catch (const Error& error) {
    session.ShowError(error.what());
  }
}

}  // namespace

std::vector<Part> PartsOf(Session& session) {
  if (!session.model().mesh) return {};
  return PartsOf(session.model(), session.valid_settings().placement);
}

void AddParts(Session& session, const std::vector<Part>& more) {
  std::string trouble;
  EditParts(session, [&](std::vector<Part>& parts) {
    parts.insert(parts.end(), more.begin(), more.end());
    try {
      ArrangeParts(parts, session.valid_settings().printer);
    } catch (const Error& error) {
      trouble = error.what();  // The part is kept, so that it can be turned or shrunk.
    }
  });
  if (!trouble.empty()) session.ShowError(trouble);
}

void RemovePart(Session& session, int index) {
  EditParts(session, [&](std::vector<Part>& parts) { parts.erase(parts.begin() + index); });
}

void PlacePart(Session& session, int index, const Placement& placement) {
  EditParts(session, [&](std::vector<Part>& parts) { parts[index].placement = placement; });
}

void LayPartFlat(Session& session, int index) {
  EditParts(session, [&](std::vector<Part>& parts) {
    std::copy_n(FlatRotationDeg(*parts[index].mesh).begin(), 2,
                parts[index].placement.rotate_deg.begin());
  });
}

void ArrangePlate(Session& session) {
  EditParts(session, [&](std::vector<Part>& parts) {
    ArrangeParts(parts, session.valid_settings().printer);
  });
}

}  // namespace vatplan
