#include "web/state/print_session.h"

#include "core/base/text.h"
#include "core/dose/colours.h"
#include "core/formats/png.h"
#include "core/plan/json.h"
#include "web/platform/window.h"

namespace vatplan {
namespace {

std::string UrlEncoded(std::string_view text) {
  std::string encoded;
  for (const unsigned char byte : text) encoded += fmt::format("%{:02X}", byte);
  return encoded;
}

std::shared_ptr<const Image<Rgb>> VatPictureIn(const std::string& png) {
  const MaskImage shades = ReadMaskPng(png);
  auto picture = std::make_shared<Image<Rgb>>(shades.width, shades.height);
  std::fill(picture->pixels.begin(), picture->pixels.end(), VerdictColour(Verdict::kLiquid));
  shades.mask.ForEachSpan([&](int y, int begin, int end, uint8_t grey) {
    const Rgb tinted = {static_cast<uint8_t>(grey * 7 / 8), static_cast<uint8_t>(grey * 5 / 6),
                        grey};
    std::fill_n(&picture->at(begin, y), end - begin, tinted);
  });
  return picture;
}

}  // namespace

PrintSession::PrintSession(Session& session)
    : session_(session),
      packing_([&session](const std::string& message) { session.ShowError(message); }) {}

void PrintSession::Act(const std::string& method, const std::string& path, std::string_view body,
                       const OnBytes& then) {
  ++commands_;
  read_at_s_ = 0;
  session_.DismissError();
  link_.Ask(method, path, body, [this, then](const std::string& bytes, const std::string& problem) {
    --commands_;
    ++answered_commands_;
    changed_ = true;
    read_at_s_ = 0;
    if (!problem.empty()) return session_.ShowError(problem);
    if (then) then(bytes);
  });
}

void PrintSession::Read(const std::string& path, const OnBytes& then) {
  if (!reading_.insert(path).second) return;
  link_.Ask("GET", path, "",
            [this, path, then](const std::string& bytes, const std::string& problem) {
              reading_.erase(path);
              if (problem.empty()) then(bytes);
            });
}

void PrintSession::SendPlan() {
  packing_.Start(
      [this, result = session_.result()](Execution& execution) -> BackgroundTask::Completion {
        const auto bytes = std::make_shared<std::string>();
        WriteJob(
            result->chosen(), FindJobFormat("vatplan"), 0,
            [&](std::string_view more) { bytes->append(more); }, execution);
        return [this, result, bytes] {
          const std::string name = fmt::format("{}.vatplan", FileStem(result->chosen().model.name));
          Act("PUT", "/plan?name=" + UrlEncoded(name), *bytes,
              [this, result](const std::string& status) {
                TakeStatus(status);
                sent_ = result;
              });
        };
      });
}

void PrintSession::Command(const std::string& path, const std::string& body) {
  Act("POST", path, body, [this](const std::string& status) { TakeStatus(status); });
}

void PrintSession::ReadSensor() {
  Act("POST", "/sensor", R"({"pattern": {"name": "white"}})", [this](const std::string& bytes) {
    const Json mean_us = ParseJson(bytes).at("mean_us");
    sensor_reading_ =
        mean_us.is_null() ? "too dark" : fmt::format("{:.0f} µs", mean_us.get<double>());
  });
}

void PrintSession::SetSpeed(double speed) {
  Act("PUT", "/virtual", JsonLine({{"speed", speed}}),
      [this](const std::string& bytes) { TakeVat(bytes); });
}

void PrintSession::SaveMachine() {
  try {
    PutMachine(form_.EditedMachine());
  } catch (const Error& error) {
    session_.ShowError(error.what());
  }
}

void PrintSession::OpenMachine(const browser::OpenedFile& file) {
  if (!status_)
    return session_.ShowError(Printable(file.name) +
                              ": a machine file goes to the bridge. Pair with one first.");
  PutMachine(file.bytes);
}

void PrintSession::PutMachine(const std::string& text) {
  Act("PUT", "/machine", text, [this](const std::string& status) {
    TakeStatus(status);
    Act("GET", "/machine", "", [this](const std::string& bytes) { form_.SetMachine(bytes); });
  });
}

void PrintSession::ListConnectors() {
  Read("/ports", [this](const std::string& bytes) {
    form_.SetConnectors(bytes);
    changed_ = true;
  });
}

void PrintSession::DownloadLog() {
  Act("GET", "/job/log", "", [](const std::string& bytes) { browser::Download("job.log", bytes); });
}

void PrintSession::TakeStatus(const std::string& bytes) {
  if (status_ && bytes == status_bytes_) return;
  const std::optional<PrinterStatus> before = std::exchange(status_, ReadPrinterStatus(bytes));
  status_bytes_ = bytes;
  changed_ = true;
  // Another page or a script may have sent its own plan.
  if (!status_->plan || (before && before->plan != status_->plan)) sent_.reset();
}

void PrintSession::TakeVat(const std::string& bytes) {
  const Json json = ParseJson(bytes);
  const int revision = json.at("revision");
  const double speed = json.at("speed");
  changed_ |= std::exchange(vat_.speed, speed) != speed;
  if (revision == vat_revision_) return;
  Read("/virtual/vat.png",
       [this, revision, cured_mm3 = json.at("cured_mm3").get<double>()](const std::string& png) {
         vat_revision_ = revision;
         vat_.cured_mm3 = cured_mm3;
         vat_.picture = VatPictureIn(png);
         changed_ = true;
       });
}

bool PrintSession::Poll(bool shown) {
  constexpr double kWatchingS = 0.25;
  constexpr double kGlancingS = 2;
  try {
    changed_ |= packing_.Poll();
    changed_ |= link_.Poll();
  } catch (const std::exception& error) {
    session_.ShowError(fmt::format("The bridge's answer cannot be read: {}", error.what()));
    changed_ = true;
  }
  if (link_.state() != BridgeLink::State::kPaired) {
    status_.reset();
    return std::exchange(changed_, false);
  }
  if (std::exchange(seen_pairings_, link_.pairings()) != link_.pairings()) {
    form_ = {};
    vat_ = {};
    vat_revision_ = 0;
    read_at_s_ = 0;
  }
  // Asking again and again keeps no connection open. A browser has only six for a host, and Stop
  // must find one free.
  if (NowS() - read_at_s_ > (shown || (status_ && !status_->idle()) ? kWatchingS : kGlancingS)) {
    read_at_s_ = NowS();
    Read("/status", [this, asked_after = answered_commands_](const std::string& bytes) {
      if (asked_after == answered_commands_) TakeStatus(bytes);
    });
    if (shown && status_ && status_->is_virtual)
      Read("/virtual", [this](const std::string& bytes) { TakeVat(bytes); });
    if (shown && form_.saved.empty()) {
      Read("/machine/fields", [this](const std::string& fields) {
        Read("/machine", [this, fields](const std::string& machine) {
          form_.SetFields(fields);
          form_.SetMachine(machine);
          changed_ = true;
        });
      });
    }
  }
  return std::exchange(changed_, false);
}

}  // namespace vatplan
