#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace vatplan {

// How a printer is wired, and what it can do. MachineFields() describes each member.
struct Machine {
  struct Stage {
    std::string protocol = "marlin";
    std::string port;
    int baud = 115200;
    std::string homing = "vat";
    double zero_mm = 0;
    bool inverted = false;
    double travel_mm = 150;
    double max_speed_mm_min = 600;
    double park_mm = 20;
    double start_delay_ms = 0;
  };
  struct Display {
    std::string monitor;
    int width_px = 0;
    int height_px = 0;
    double pitch_x_um = 0;
    double pitch_y_um = 0;
    double delay_ms = 100;
  };
  struct Projector {
    std::string make = "none";
    std::string port;
    int baud = 0;
    int brightness = 1023;
    double warm_up_s = 0;
  };
  struct Light {
    std::string switched_by = "mask";
    std::string on_gcode = "M106 S255";
    std::string off_gcode = "M107";
  };
  struct Galvo {
    std::string protocol = "none";
    std::string port;
    int baud = 0;
    double laser_mw = 20;
    double field_mm = 80;
    double max_speed_mm_s = 2000;
    double centre_mm = 0;
    int full_s = 255;
    // Where the beam lands for evenly spaced commands: rows of (x, y), both from the lowest
    // command.
    std::vector<std::vector<std::array<double, 2>>> grid_mm;
  };
  struct Sensor {
    std::string port;
    std::string moved_by = "hand";
    double origin_x_mm = 0;
    double origin_y_mm = 0;
    bool reverse_x = false;
    bool reverse_y = false;
    double reach_mm = 100;
    double speed_mm_min = 1200;
  };

  std::string name = "unnamed";
  Stage stage;
  Display display;
  Projector projector;
  Light light;
  Galvo galvo;
  Sensor sensor;
  // A program and its arguments. It comes only from a file on this computer, never over HTTP.
  std::vector<std::string> camera_command;
};

// The one declaration of a machine's setting, from which its key, its checks and its widget come.
struct MachineField {
  // What a text names. A planner offers the ports and monitors that there are.
  enum class Text { kChoice, kPort, kMonitor, kGcode };

  std::string_view section;
  std::string_view key;
  std::string_view label;
  std::variant<double*, int*, bool*, std::string*> (*value)(Machine&);
  std::string_view help;
  std::string_view unit = "";
  double least = 0;
  double most = 0;
  Text text = Text::kChoice;
  std::vector<std::string> choices = {};
};

std::span<const MachineField> MachineFields();

// A machine file is versioned JSON, with an object for each section. Errors name the key.
Machine ReadMachine(std::string_view bytes);
std::string MachineText(Machine machine);
// The fields as JSON, for a planner's form.
std::string MachineFieldsText();

}  // namespace vatplan
