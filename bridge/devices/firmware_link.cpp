#include "bridge/devices/firmware_link.h"

#include <cstring>

namespace vatplan {

FirmwareLink::FirmwareLink(Link link) : link_(std::move(link)) {
  // Opening the port resets an Arduino, and bytes would keep its boot loader waiting.
  constexpr double kBootS = 2;
  constexpr int kTries = 75;
  link_.clock().Wait(kBootS);
  const std::optional<galvo::Status> status = Try(galvo::Command::kStop, {}, kTries);
  if (!status)
    link_.Fail("the firmware does not answer. Check the port, and that the board is flashed.");
  if (status->version != galvo::kProtocolVersion) {
    link_.Fail("the firmware speaks version {} and this Vatplan speaks {}. Flash it again.",
               status->version, galvo::kProtocolVersion);
  }
}

galvo::Status FirmwareLink::Exchange(galvo::Command command, std::span<const galvo::Move> moves) {
  constexpr int kTries = 25;
  const std::optional<galvo::Status> status = Try(command, moves, kTries);
  if (!status) link_.Fail("the firmware does not answer.");
  return *status;
}

std::optional<double> FirmwareLink::MeasureUs(const Watch& watch) {
  for (galvo::Status status = Exchange(galvo::Command::kMeasure);;
       status = Exchange(galvo::Command::kStatus)) {
    if (status.sensor == galvo::Sensor::kReady) return 1.0 * status.charge_us;
    if (status.sensor == galvo::Sensor::kTooDark) return std::nullopt;
    if (status.sensor == galvo::Sensor::kIdle) link_.Fail("the firmware has reset.");
    watch();
    link_.clock().Wait(Clock::kSliceS);
  }
}

std::optional<galvo::Status> FirmwareLink::Try(galvo::Command command,
                                               std::span<const galvo::Move> moves, int tries) {
  // Several tries fit within the silence that darkens the laser.
  constexpr double kAnswerS = 0.04;
  std::string content = {static_cast<char>(++sequence_), static_cast<char>(command)};
  content.append(reinterpret_cast<const char*>(moves.data()), moves.size_bytes());
  std::string frame;
  galvo::WriteFrame(content.data(), content.size(),
                    [&](uint8_t byte) { frame += static_cast<char>(byte); });
  std::optional<galvo::Status> status;
  for (int attempt = 0; attempt < tries && !status; ++attempt) {
    const double deadline_s = link_.Write(frame) + kAnswerS;
    for (std::string bytes; !status && !(bytes = link_.Read(deadline_s)).empty();) {
      for (const char byte : bytes) {
        if (reader_.Take(byte) < sizeof(galvo::Status) || reader_.content()[0] != sequence_)
          continue;
        std::memcpy(&status.emplace(), reader_.content(), sizeof(galvo::Status));
      }
    }
  }
  return status;
}

}  // namespace vatplan
