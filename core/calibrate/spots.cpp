#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/calibrate/panel_maps.h"
#include "core/calibrate/spot_photo.h"
#include "core/formats/png.h"

namespace vatplan {
namespace {

using Files = std::vector<const NamedFile*>;

// What was lit: a block of pixels by its top left one.
struct Subject {
  int size_px = 1;
  int grey = 255;
  int y = -1;
  int x = -1;

  Point2 centre() const { return {x + size_px / 2.0, y + size_px / 2.0}; }
  bool operator<(const Subject& other) const {
    return std::tie(size_px, grey, y, x) < std::tie(other.size_px, other.grey, other.y, other.x);
  }
};

struct Album {
  Files rulers;
  std::map<Subject, Files> lit;
  // By pixel; those for all are under (-1, -1).
  std::map<std::pair<int, int>, Files> dark;
};

Album Sorted(const std::vector<NamedFile>& files, const Panel& panel) {
  Album album;
  for (const NamedFile& file : files) {
    const std::string stem = Lowercase(FileStem(file.name));
    Subject subject;
    for (const std::string_view word : Split(stem, "_- ")) {
      const double number = word.empty() ? -1 : ParseNumber(word.substr(1)).value_or(-1);
      if (word == "2x2") subject.size_px = 2;
      if (!(number >= 0 && number < 1e6)) continue;
      for (const auto& [letter, value] :
           {std::pair('x', &subject.x), {'y', &subject.y}, {'g', &subject.grey}}) {
        if (word[0] == letter) *value = static_cast<int>(number);
      }
    }
    if (stem.find("ruler") != std::string::npos) {
      album.rulers.push_back(&file);
    } else if (stem.find("dark") != std::string::npos) {
      album.dark[{subject.x, subject.y}].push_back(&file);
    } else if (Box{0, 0, panel.width, panel.height}.Contains(subject.x, subject.y) &&
               subject.grey >= 1 && subject.grey <= 255) {
      album.lit[subject].push_back(&file);
    } else {
      Fail(
          "{}: the name must give a pixel of the {} x {} panel, as x100_y60.png or "
          "x100_y60_g128.png do.",
          Printable(file.name), panel.width, panel.height);
    }
  }
  return album;
}

void AddPhotos(const Files& files, float sign, Image<float>& sum) {
  for (const NamedFile* file : files) {
    Within(Printable(file->name), [&] {
      const Photo photo = ReadPhoto(file->bytes);
      if (sign > 0) RequireUnsaturated(photo.strongest);
      if (sum.pixels.empty()) sum = {photo.luminance.width, photo.luminance.height};
      if (photo.luminance.width != sum.width || photo.luminance.height != sum.height)
        Fail("its size differs from the other photos of this pixel.");
      for (size_t i = 0; i < sum.pixels.size(); ++i)
        sum.pixels[i] += sign / static_cast<float>(files.size()) * photo.luminance.pixels[i];
    });
  }
}

PhotographedSpot SpotIn(const Album& album, const Subject& subject) {
  const Files& files = album.lit.at(subject);
  Image<float> photo;
  AddPhotos(files, 1, photo);
  auto dark = album.dark.find({subject.x, subject.y});
  if (dark == album.dark.end()) dark = album.dark.find({-1, -1});
  if (dark != album.dark.end()) AddPhotos(dark->second, -1, photo);
  return Within(Printable(files[0]->name), [&] { return MeasureSpot(photo); });
}

double DotUm(const CalibrationInput& input, const Album& album) {
  if (const std::optional<double> given = input.Option("dot-um")) return *given;
  if (album.rulers.empty())
    Fail(
        "the scale is unknown. Add a photo named ruler, or give the size of the camera's pixels "
        "(--dot-um).");
  const NamedFile& ruler = *album.rulers[0];
  return input.Option("tick-um").value_or(100) / Within(Printable(ruler.name), [&] {
           return RulerPeriod(ReadPhoto(ruler.bytes).luminance);
         });
}

struct SpotSample {
  Subject subject;
  PhotographedSpot spot;  // in pixels
};

std::vector<PixelLibrary::SpotMaps> MapsOf(const std::vector<SpotSample>& samples) {
  std::vector<PixelLibrary::SpotMaps> levels;
  for (size_t first = 0, end = 0; first < samples.size() && samples[first].subject.size_px == 1;
       first = end) {
    const int grey = samples[first].subject.grey;
    Polyline places;
    std::array<std::vector<double>, 5> values;
    for (; end < samples.size() && samples[end].subject.size_px == 1 &&
           samples[end].subject.grey == grey;
         ++end) {
      const SpotShape& shape = samples[end].spot.shape;
      places.push_back(samples[end].subject.centre());
      int map = 0;
      for (const double value : {shape.shift[0], shape.shift[1], shape.xx, shape.xy, shape.yy})
        values[map++].push_back(value);
    }
    PixelLibrary::SpotMaps& level = levels.emplace_back();
    level.grey = grey;
    for (size_t map = 0; map < values.size(); ++map) {
      level.maps[map] = Within(fmt::format("the photos at grey {}", grey),
                               [&] { return GridOf(places, values[map]); });
    }
  }
  if (levels.empty()) Fail("there is no photo of a single pixel.");
  return levels;
}

// The paper's check: four pixels together should be the sum of what the library has for each.
double BlockMisfit(const SpotSample& block, const PixelLibrary& library) {
  SpotShape sum = library.SpotAt(block.subject.centre(), block.subject.grey);
  sum.xx += 0.25;
  sum.yy += 0.25;
  const std::array<double, 3> seen = block.spot.shape.Ellipse();
  return std::max(std::abs(seen[0] / sum.Ellipse()[0] - 1),
                  std::abs(seen[1] / sum.Ellipse()[1] - 1));
}

void Summarise(const std::vector<SpotSample>& samples, Calibration& result) {
  const Panel panel = PanelOf(result.settings.printer);
  const PixelLibrary& library = result.settings.printer.library;
  result.details_csv =
      "x_px,y_px,grey,size_px,shift_x_px,shift_y_px,sigma_long_um,sigma_short_um,angle_deg,height,"
      "exponent,centre_error_px,width_error,residual\n";
  Polyline places;
  std::vector<double> widths_um;
  std::array<double, 5> most = {};
  auto& [shift_px, centre_error_px, width_error, residual, block_misfit] = most;
  for (const SpotSample& sample : samples) {
    const auto& [subject, spot] = sample;
    const auto [long_um, short_um, angle] =
        spot.shape.Scaled({panel.pitch_x_um, panel.pitch_y_um}).Ellipse();
    result.details_csv += fmt::format(
        "{},{},{},{},{:.3f},{:.3f},{:.2f},{:.2f},{:.1f},{:.4f},{:.2f},{:.4f},{:.4f},{:.4f}\n",
        subject.x, subject.y, subject.grey, subject.size_px, spot.shape.shift[0],
        spot.shape.shift[1], long_um, short_um, 180 / std::numbers::pi * angle, spot.height,
        spot.exponent, spot.centre_error, spot.width_error, spot.residual);
    if (subject.size_px == 2) block_misfit = std::max(block_misfit, BlockMisfit(sample, library));
    if (subject.size_px == 2 || subject.grey != library.spots.back().grey) continue;
    shift_px = std::max(shift_px, Length(spot.shape.shift));
    centre_error_px = std::max(centre_error_px, spot.centre_error);
    width_error = std::max(width_error, spot.width_error);
    residual = std::max(residual, spot.residual);
    places.push_back(subject.centre());
    widths_um.push_back(long_um);
  }
  const std::vector<double> trend = SmoothTrend(places, widths_um, panel);
  for (size_t i = 0; i < trend.size(); ++i)
    result.readings.push_back({FromCentreMm(panel, places[i]), widths_um[i], trend[i]});
  result.x_label = "from the centre, mm";
  result.y_label = "longer sigma, µm";
  const auto [narrowest, widest] = std::minmax_element(widths_um.begin(), widths_um.end());
  result.findings.insert(result.findings.end(),
                         {{"least_sigma_um", "Smallest spot's sigma", *narrowest, "µm"},
                          {"most_sigma_um", "Largest", *widest, "µm"},
                          {"most_shift_px", "Largest shift", shift_px, "px"},
                          {"centre_error_px", "A centre's error", centre_error_px, "px"},
                          {"width_error_percent", "A width's error", 100 * width_error, "%"},
                          {"residual_percent", "Worst RMS residual", 100 * residual, "%"}});
  if (samples.back().subject.size_px != 2) return;
  result.findings.push_back(
      {"block_check_percent", "2 × 2 check, off by", 100 * block_misfit, "%"});
  if (block_misfit > 0.1)
    result.notes.emplace_back(
        "Four pixels do not add up as single ones say. Is the camera linear, and the scale right?");
}

}  // namespace

Calibration FitSpots(const CalibrationInput& input, Execution& execution) {
  Calibration result = {input.settings};
  Printer& printer = result.settings.printer;
  if (printer.laser()) Fail("a laser printer has no pixels to measure.");
  const Panel panel = PanelOf(printer);
  const Album album = Sorted(input.files, panel);
  const double dot_um = DotUm(input, album);
  const bool staged = input.Option("staged").value_or(0) != 0;
  std::vector<SpotSample> samples;
  for (const auto& [subject, files] : album.lit) samples.push_back({subject, {}});
  execution.ParallelFor(static_cast<int>(samples.size()), 1, [&](int i, int /*worker*/) {
    PhotographedSpot& spot = samples[i].spot = SpotIn(album, samples[i].subject);
    spot.shape = spot.shape.Scaled({dot_um / panel.pitch_x_um, dot_um / panel.pitch_y_um});
    spot.centre_error *= dot_um / panel.pitch_x_um;
    if (!staged) spot.shape.shift = {0, 0};
  });
  ClaimLibrary(printer);
  printer.library.spots = MapsOf(samples);
  printer.blur_range = {};
  result.findings = {{"dot_um", "Camera's scale", dot_um, "µm"}};
  Summarise(samples, result);
  if (!staged)
    result.notes.emplace_back("Without a stage, the photos say nothing of the lens's distortion.");
  return result;
}

}  // namespace vatplan
