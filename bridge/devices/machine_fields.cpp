#include "bridge/devices/machine.h"
#include "bridge/devices/projector.h"
#include "core/base/lookup.h"

namespace vatplan {
namespace {

template <auto kSection, auto kMember>
std::variant<double*, int*, bool*, std::string*> At(Machine& machine) {
  return &(machine.*kSection.*kMember);
}

std::vector<MachineField> MakeMachineFields() {
  using M = Machine;
  using enum MachineField::Text;
  std::vector<std::string> makes = NamesOf(ProjectorMakes());
  makes.insert(makes.begin(), "none");
  return {
      {"stage",
       "protocol",
       "Firmware",
       At<&M::stage, &M::Stage::protocol>,
       "What the Z stage's controller runs.",
       "",
       0,
       0,
       kChoice,
       {"marlin", "grbl", "klipper"}},
      {"stage", "port", "Port", At<&M::stage, &M::Stage::port>,
       "Its serial port, or Klipper's virtual one.", "", 0, 0, kPort},
      {"stage", "baud", "Baud", At<&M::stage, &M::Stage::baud>, "The port's speed.", "", 300, 4e6},
      {"stage",
       "homing",
       "Homing",
       At<&M::stage, &M::Stage::homing>,
       "Which way the stage homes: towards the vat, or away from it. With none, Home takes the "
       "platform's place as height 0.",
       "",
       0,
       0,
       kChoice,
       {"vat", "away", "none"}},
      {"stage", "zero_mm", "Zero", At<&M::stage, &M::Stage::zero_mm>,
       "The controller's Z at which the platform touches the window, or the resin's surface.", "mm",
       -5000, 5000},
      {"stage", "inverted", "Inverted", At<&M::stage, &M::Stage::inverted>,
       "Whether the controller's Z falls as the part grows."},
      {"stage", "travel_mm", "Travel", At<&M::stage, &M::Stage::travel_mm>,
       "How far the platform can go from zero.", "mm", 0.1, 5000},
      {"stage", "max_speed_mm_min", "Top speed", At<&M::stage, &M::Stage::max_speed_mm_min>,
       "The stage's fastest safe speed.", "mm/min", 1, 1e5},
      {"stage", "park_mm", "Park", At<&M::stage, &M::Stage::park_mm>,
       "How far the platform withdraws after a job.", "mm", 0, 5000},
      {"stage", "start_delay_ms", "Start delay", At<&M::stage, &M::Stage::start_delay_ms>,
       "How long after its command a first move starts. Continuous jobs wait this long.", "ms", 0,
       2000},

      {"display", "monitor", "Monitor", At<&M::display, &M::Display::monitor>,
       "The monitor that shows the masks. Empty on a laser printer.", "", 0, 0, kMonitor},
      {"display", "width_px", "Width", At<&M::display, &M::Display::width_px>,
       "The panel's own width; another video mode is refused. 0 trusts the monitor's mode.", "px",
       0, 32768},
      {"display", "height_px", "Height", At<&M::display, &M::Display::height_px>,
       "The panel's own height, or 0.", "px", 0, 32768},
      {"display", "pitch_x_um", "Pitch across", At<&M::display, &M::Display::pitch_x_um>,
       "The pixel pitch along a row. A plan for another pitch is refused; 0 checks nothing.", "µm",
       0, 2000},
      {"display", "pitch_y_um", "Pitch down", At<&M::display, &M::Display::pitch_y_um>,
       "The pixel pitch down a column, or 0.", "µm", 0, 2000},
      {"display", "delay_ms", "Delay", At<&M::display, &M::Display::delay_ms>,
       "How long a new mask takes to appear. A switched light waits for it.", "ms", 0, 5000},

      {"projector", "make", "Make", At<&M::projector, &M::Projector::make>,
       "The projector or UV engine that is controlled over serial.", "", 0, 0, kChoice, makes},
      {"projector", "port", "Port", At<&M::projector, &M::Projector::port>, "Its serial port.", "",
       0, 0, kPort},
      {"projector", "baud", "Baud", At<&M::projector, &M::Projector::baud>,
       "The port's speed, or 0 for the make's usual one.", "", 0, 4e6},
      {"projector", "brightness", "Brightness", At<&M::projector, &M::Projector::brightness>,
       "A UV engine's LED current. The plan's irradiance must be the one at this setting.", "", 0,
       1023},
      {"projector", "warm_up_s", "Warm-up", At<&M::projector, &M::Projector::warm_up_s>,
       "The wait after a lamp comes on, until its light is steady.", "s", 0, 3600},

      {"light",
       "switched_by",
       "Switched by",
       At<&M::light, &M::Light::switched_by>,
       "What starts and ends an exposure: the mask alone, the projector's LED or blanking, or "
       "G-code to the stage's controller.",
       "",
       0,
       0,
       kChoice,
       {"mask", "projector", "gcode"}},
      {"light", "on_gcode", "On", At<&M::light, &M::Light::on_gcode>,
       "The command that opens the shutter or lights the LED.", "", 0, 0, kGcode},
      {"light", "off_gcode", "Off", At<&M::light, &M::Light::off_gcode>,
       "The command that closes or darkens it.", "", 0, 0, kGcode},

      {"galvo",
       "protocol",
       "Firmware",
       At<&M::galvo, &M::Galvo::protocol>,
       "What the laser's controller runs; vatplan is the reference firmware.",
       "",
       0,
       0,
       kChoice,
       {"none", "vatplan", "grbl", "opal"}},
      {"galvo", "port", "Port", At<&M::galvo, &M::Galvo::port>,
       "Its serial port. GRBL may share the stage's.", "", 0, 0, kPort},
      {"galvo", "baud", "Baud", At<&M::galvo, &M::Galvo::baud>,
       "The port's speed, or 0 for the firmware's usual one.", "", 0, 4e6},
      {"galvo", "laser_mw", "Laser power", At<&M::galvo, &M::Galvo::laser_mw>,
       "The power at the resin at full scale.", "mW", 0.001, 1e5},
      {"galvo", "field_mm", "Field", At<&M::galvo, &M::Galvo::field_mm>,
       "The width of the square that the commands span. A measured grid corrects it.", "mm", 1,
       2000},
      {"galvo", "max_speed_mm_s", "Top speed", At<&M::galvo, &M::Galvo::max_speed_mm_s>,
       "The fastest that the beam may be moved.", "mm/s", 0.1, 1e5},
      {"galvo", "centre_mm", "Centre", At<&M::galvo, &M::Galvo::centre_mm>,
       "The G-code X and Y of the field's centre.", "mm", -2000, 2000},
      {"galvo", "full_s", "Full-scale S", At<&M::galvo, &M::Galvo::full_s>,
       "OPAL's S value for full power. GRBL's is read from $30.", "", 1, 1e6},

      {"sensor", "port", "Port", At<&M::sensor, &M::Sensor::port>,
       "The reference firmware that reads the photoresistor. It may be the galvo's.", "", 0, 0,
       kPort},
      {"sensor",
       "moved_by",
       "Moved by",
       At<&M::sensor, &M::Sensor::moved_by>,
       "What moves the sensor or the microscope: the user, or the X and Y axes of the Z stage's "
       "Marlin or Klipper.",
       "",
       0,
       0,
       kChoice,
       {"hand", "stage"}},
      {"sensor", "origin_x_mm", "Origin X", At<&M::sensor, &M::Sensor::origin_x_mm>,
       "The stage's X over the mask's top left corner.", "mm", -2000, 2000},
      {"sensor", "origin_y_mm", "Origin Y", At<&M::sensor, &M::Sensor::origin_y_mm>,
       "The stage's Y there.", "mm", -2000, 2000},
      {"sensor", "reverse_x", "Reverse X", At<&M::sensor, &M::Sensor::reverse_x>,
       "Whether X falls along the mask's rows."},
      {"sensor", "reverse_y", "Reverse Y", At<&M::sensor, &M::Sensor::reverse_y>,
       "Whether Y falls down the mask's columns."},
      {"sensor", "reach_mm", "Reach", At<&M::sensor, &M::Sensor::reach_mm>,
       "How far from that corner the stage may go, along either axis.", "mm", 1, 2000},
      {"sensor", "speed_mm_min", "Speed", At<&M::sensor, &M::Sensor::speed_mm_min>, "Of its moves.",
       "mm/min", 1, 1e5},
  };
}

}  // namespace

std::span<const MachineField> MachineFields() {
  static const std::vector<MachineField> kFields = MakeMachineFields();
  return kFields;
}

}  // namespace vatplan
