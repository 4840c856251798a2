#pragma once

#include <memory>
#include <optional>
#include <set>

#include "web/state/bridge_link.h"
#include "web/state/machine_form.h"
#include "web/state/printer_status.h"
#include "web/state/session.h"

namespace vatplan {

// The printer as the planner knows it, and the actions on it. The bridge holds the job, so closing
// the page changes nothing there. Failures go to the session's banner.
class PrintSession {
 public:
  struct VirtualVat {
    double speed = 1;
    double cured_mm3 = 0;
    // The part so far. It is a new one each time that it changes.
    std::shared_ptr<const Image<Rgb>> picture;
  };

  explicit PrintSession(Session& session);

  BridgeLink& link() { return link_; }
  // Nothing until the bridge has answered, or once it is lost.
  const std::optional<PrinterStatus>& status() const { return status_; }
  MachineForm& form() { return form_; }
  const VirtualVat& vat() const { return vat_; }
  const std::string& sensor_reading() const { return sensor_reading_; }
  // The result whose plan the bridge holds, if it came from this page.
  const std::shared_ptr<const Comparison>& sent() const { return sent_; }
  // Whether an action is still on its way, or waiting for its answer.
  bool busy() const { return packing_.busy() || commands_ > 0; }
  bool CanAct() const { return status_ && status_->idle() && !busy(); }

  void SendPlan();
  // Posts to a route of the API.
  void Command(const std::string& path, const std::string& body = "");
  void ReadSensor();
  void SetSpeed(double speed);
  void SaveMachine();
  void OpenMachine(const browser::OpenedFile& file);
  void ListConnectors();
  void DownloadLog();

  // Returns whether there is something new to draw. Only a tab that is shown needs the details.
  bool Poll(bool shown);

 private:
  using OnBytes = std::function<void(const std::string&)>;

  void Act(const std::string& method, const std::string& path, std::string_view body,
           const OnBytes& then = {});
  // Does nothing if the last reading of this path is still under way.
  void Read(const std::string& path, const OnBytes& then);
  void TakeStatus(const std::string& bytes);
  void TakeVat(const std::string& bytes);
  void PutMachine(const std::string& text);

  Session& session_;
  BridgeLink link_;
  BackgroundTask packing_;
  std::optional<PrinterStatus> status_;
  std::string status_bytes_;
  MachineForm form_;
  VirtualVat vat_;
  int vat_revision_ = 0;
  std::string sensor_reading_;
  std::shared_ptr<const Comparison> sent_;
  std::set<std::string> reading_;
  int commands_ = 0;
  int answered_commands_ = 0;
  int seen_pairings_ = 0;
  double read_at_s_ = 0;
  bool changed_ = false;
};

}  // namespace vatplan
