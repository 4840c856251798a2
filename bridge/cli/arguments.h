#pragma once

#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/plan/section_picture.h"
#include "core/plan/setting_table.h"
#include "core/scan/rectangle_model.h"
#include "core/scatter/slurry.h"

namespace vatplan {

// A command line that makes no sense, as opposed to input that is bad.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A signal stopped a command, which has more to say about it than Cancelled does.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The profiles and single settings that a command line names.
struct SettingArguments {
  std::string printer;
  std::string resin;
  std::vector<std::pair<const SettingSpec*, std::string>> values;
  std::map<const SettingAlias*, double> aliases;  // in the table's order
  std::vector<std::string> regions;
};

// For a plate of several parts.
struct PlateArguments {
  std::vector<std::string> more_inputs;
  int copies = 1;
  bool lay_flat = false;
  std::vector<std::string> places;
};

struct PictureArguments : SectionChoice {
  std::string path;
};

struct BlendArguments {
  std::string method = "lp1";
  int subpixels = 1;
  double sigma_px = 1;
  std::string kernel;
  double kernel_samples = 1;
  std::string spots;
  int depth = 8;
  std::optional<double> gap;
  std::optional<double> threshold;
};

struct CalibrateArguments {
  std::string step;
  std::vector<std::string> files;
  std::map<std::string, double> options;
  bool measure = false;
  std::array<int, 2> nodes = {5, 5};
  // What to write.
  std::string keep;
  std::string print;
  std::string resin_output;
  std::string details;
  std::string flat_mask;
  std::string probes;
  std::string share;
};

// The printer to drive.
struct PrinterArguments {
  std::string machine;
  std::string state_dir;
  bool is_virtual = false;
  std::optional<double> speed;
  int optics = 0;
};

// Each command uses the fields that its options fill.
struct Arguments {
  void (*command)(const Arguments&) = nullptr;
  std::string input;
  std::string output;
  std::string report;
  std::string target;
  std::vector<std::string> methods;
  SettingArguments settings;
  PlateArguments plate;
  PictureArguments picture;
  std::optional<int> port;
  int threads = 0;
  bool json = false;
  bool full_prediction = false;
  std::string format;
  BlendArguments blend;
  CalibrateArguments calibrate;
  Slurry slurry;
  RectangleScan rectangle;
  std::vector<double> hatches_um = {25, 100, 1000};
  PrinterArguments printer;
  std::vector<std::string> allowed_origins;
  bool resume = false;
  bool restart = false;
  std::optional<double> resume_height_mm;
  std::string resume_layer;
};

// Returns no command if it printed help or the version. Throws UsageError.
Arguments ParseArguments(int argc, char** argv);

}  // namespace vatplan
