// A deck bridges the tunnels between six ribs, and has a row of windows over each tunnel. The test
// greys fill the windows in the deck's last layers, so each film is held all round, and no layer
// pulls on it afterwards. A spine joins the ribs at the left end only, which leaves no closed cup.

#include "core/calibrate/gauge.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/lookup.h"
#include "core/plan/exposure.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

// Millimetres, from the gauge's near left corner.
constexpr double kLengthMm = 42;
constexpr double kFrontMm = 6;  // the strip that has the roofs and the wall
constexpr double kRibMm = 2.8;
constexpr double kRowPitchMm = 5.2;
constexpr int kRows = 5;
constexpr double kWidthMm = kFrontMm + kRows * kRowPitchMm + kRibMm;
constexpr double kDeckTopMm = 4;
constexpr double kDeckMm = 1;
constexpr double kLabelMm = 0.4;
// The first layers stand back, which keeps their spread off the jaws and lets a scraper under.
constexpr double kFootMm = 1.2;
constexpr double kFootInsetMm = 0.4;

constexpr double kPierMm = 4;
constexpr double kSpanMm = 4;

constexpr int kWindows = 24;
constexpr double kFirstWindowMm = 6.4;
constexpr double kWindowPitchMm = 1.45;
constexpr Point2 kWindowMm = {0.8, 1.6};
constexpr double kFilmMm = 0.6;

constexpr std::array kSlotHeightsUm = {50,  100, 150, 200, 250, 300,  350,  400,
                                       450, 500, 600, 700, 850, 1000, 1250, 1500};
constexpr double kSlotPitchMm = 1.5 * kWindowPitchMm;
constexpr double kSlotWidthMm = 1.4;
constexpr double kSlotDepthMm = 1;

struct Glyph {
  char letter;
  // Five rows of three cells, from the top.
  std::array<uint8_t, 5> rows;
};
constexpr std::array<Glyph, 15> kGlyphs = {{
    {'0', {7, 5, 5, 5, 7}},
    {'1', {6, 2, 2, 2, 7}},
    {'2', {7, 1, 7, 4, 7}},
    {'5', {7, 4, 7, 1, 7}},
    {'A', {7, 5, 7, 5, 5}},
    {'B', {6, 5, 6, 5, 6}},
    {'C', {7, 4, 4, 4, 7}},
    {'D', {6, 5, 5, 5, 6}},
    {'E', {7, 4, 6, 4, 7}},
    {'F', {7, 4, 6, 4, 4}},
    {'G', {7, 4, 5, 5, 7}},
    {'H', {5, 5, 7, 5, 5}},
    {'J', {1, 1, 1, 5, 7}},
    {'K', {5, 6, 4, 6, 5}},
    {'L', {4, 4, 4, 4, 7}},
}};

// A row of windows, from bright to dim.
struct FilmRow {
  const char* name;
  const char* title;
  bool one_layer;
  GaugePattern (*pattern)(int window, int levels);
};

uint8_t GreyOfLevel(double level, int levels) {
  return static_cast<uint8_t>(
      std::lround(std::clamp(level, 0.0, levels - 1.0) * 255 / (levels - 1)));
}

// Greys fall from `first` to `last`: by small ratios at first, because with a high gamma all
// happens among the bright ones, and then by larger ones.
double Falling(int window, double first, double last) {
  const double way = window / (kWindows - 1.0);
  return first * std::pow(last / first, 0.45 * way + 0.55 * way * way * way);
}

// A panel with few greys shows two neighbouring ones in turn, for half steps.
GaugePattern EvenGrey(double share, int levels) {
  const double halves = std::round(2 * share * (levels - 1));
  return {
      GaugePattern::kChecker,
      {GreyOfLevel(std::ceil(halves / 2), levels), GreyOfLevel(std::floor(halves / 2), levels)}};
}

GaugePattern Dither(int window, double last, int levels) {
  // The first few are brighter than half, so that the weakest printer cures some.
  constexpr std::array kFillIns = {0.9, 0.72, 0.5};
  const int shown = static_cast<int>(kFillIns.size());
  if (window < shown)
    return {GaugePattern::kChecker,
            {255, GreyOfLevel(std::round(kFillIns[window] * (levels - 1)), levels)}};
  return {GaugePattern::kChecker,
          {GreyOfLevel(std::round(Falling(window - shown, 1, last) * (levels - 1)), levels), 0}};
}

constexpr std::array<FilmRow, kRows> kFilmRows = {{
    {"F", "Thin greys", true,
     [](int window, int levels) { return EvenGrey(Falling(window, 0.88, 0.1), levels); }},
    {"G", "Thick greys", false,
     [](int window, int levels) { return EvenGrey(Falling(window, 0.86, 0.04), levels); }},
    {"H", "Thin dither", true, [](int window, int levels) { return Dither(window, 0.11, levels); }},
    {"J", "Thick dither", false,
     [](int window, int levels) { return Dither(window, 0.025, levels); }},
    {"K", "Fine lines", false,
     [](int window, int levels) {
       const int wide = std::max(0, 2 - window);
       const double share = Falling(std::max(0, window - 2), 1, 0.025);
       return GaugePattern{GaugePattern::kLines,
                           {GreyOfLevel(std::round(share * (levels - 1)), levels), 0},
                           1 + 2 * wide};
     }},
}};

class GaugeBuilder {
 public:
  explicit GaugeBuilder(Gauge& gauge) : gauge_(gauge), setup_(gauge.setup) {
    gauge.whole = BoxOf({0, 0, 0}, {kLengthMm, kWidthMm, kDeckTopMm + kLabelMm});
    AddBody();
    AddFront();
    AddLengths();
    for (int row = 0; row < kRows; ++row) AddFilms(row);
    AddSlots();
  }

 private:
  int Layers(double mm) const { return static_cast<int>(std::lround(1000 * mm / setup_.layer_um)); }

  GaugeBox BoxOf(const Vec3& low_mm, const Vec3& high_mm) const {
    const auto at = [&](const Vec3& mm) {
      const auto pixel = [&](int axis, double size_mm) {
        return setup_.pixels[axis] / 2 +
               static_cast<int>(
                   std::lround(1000 * (mm[axis] - size_mm / 2) / setup_.pitch_um[axis]));
      };
      return std::array{pixel(0, kLengthMm), pixel(1, kWidthMm), Layers(mm[2])};
    };
    return {at(low_mm), at(high_mm)};
  }

  GaugeBlock Add(GaugeBlock::Role role, const Vec3& low_mm, const Vec3& high_mm) {
    return gauge_.blocks.emplace_back(GaugeBlock{role, BoxOf(low_mm, high_mm)});
  }

  // It stands on the platform. `inset` says which sides stand back: left, front, right and back.
  GaugeBlock AddUpright(const Point2& low_mm, const Point2& high_mm, double top_mm,
                        const std::array<bool, 4>& inset) {
    constexpr int kSteps = 4;
    for (int step = 0; step < kSteps; ++step) {
      const auto by = [&](int side) {
        return inset[side] ? kFootInsetMm * (kSteps - step) / kSteps : 0;
      };
      Add(GaugeBlock::kBody,
          {low_mm[0] + by(0), low_mm[1] + by(1),
           step == 0 ? 0 : kFootMm * (step + kSteps) / (2 * kSteps)},
          {high_mm[0] - by(2), high_mm[1] - by(3), kFootMm});
    }
    return top_mm > kFootMm ? Add(GaugeBlock::kBody, {low_mm[0], low_mm[1], kFootMm},
                                  {high_mm[0], high_mm[1], top_mm})
                            : gauge_.blocks.back();
  }

  // Raised on the deck, and centred on the place.
  void AddLabel(std::string_view text, const Point2& middle_mm, double cell_mm = 0.44) {
    double left = middle_mm[0] - cell_mm * (4.0 * static_cast<double>(text.size()) - 1) / 2;
    for (const char letter : text) {
      const Glyph& glyph = *std::find_if(kGlyphs.begin(), kGlyphs.end(),
                                         [&](const Glyph& own) { return own.letter == letter; });
      for (int cell = 0; cell < 15; ++cell) {
        const int row = cell / 3;
        if ((glyph.rows[row] >> (2 - cell % 3) & 1) == 0) continue;
        const Vec3 low = {left + cell % 3 * cell_mm, middle_mm[1] + (1.5 - row) * cell_mm,
                          kDeckTopMm};
        Add(GaugeBlock::kLabel, low, {low[0] + cell_mm, low[1] + cell_mm, kDeckTopMm + kLabelMm});
      }
      left += 4 * cell_mm;
    }
  }

  static double RibMm(int rib) { return kFrontMm + rib * kRowPitchMm; }

  void AddBody() {
    for (int rib = 0; rib <= kRows; ++rib) {
      AddUpright({0, RibMm(rib)}, {kLengthMm, RibMm(rib) + kRibMm}, kDeckTopMm - kDeckMm,
                 {true, false, true, rib == kRows});
    }
    AddUpright({0, kFrontMm}, {3, kWidthMm}, kFootMm, {true, false, false, true});
    Add(GaugeBlock::kBody, {0, kFrontMm, kDeckTopMm - kDeckMm}, {kLengthMm, kWidthMm, kDeckTopMm});
  }

  void AddCaliper(const char* name, GaugeProbe::Kind kind, const char* title, const char* what,
                  const GaugeBlock& place, int axis) {
    const Bounds bounds = gauge_.PlateBounds(place.box);
    // The jaws meet a wall where it is widest, at a layer's lit side.
    Vec3 middle = {bounds.Centre(0), bounds.Centre(1),
                   (place.box.high[2] - Layers(1.5 * kDeckMm)) * setup_.layer_um / 1000 - 0.001};
    GaugeLine line = {middle, middle};
    line.from_mm[axis] = axis == 2 ? 0 : bounds.low[axis] - 1;
    line.to_mm[axis] = bounds.high[axis] + (axis == 2 ? 0.3 : 1);
    gauge_.probes.push_back({name, kind, title, what, {place}, axis, {line}});
  }

  // Nothing lies under a roof or beside the wall, so that jaws get in from the front.
  void AddFront() {
    for (int pier = 0; pier < 3; ++pier) {
      const double left = pier * (kPierMm + kSpanMm);
      AddUpright({left, 0}, {left + kPierMm, kFrontMm}, kDeckTopMm,
                 {pier == 0, true, pier == 2, false});
    }
    for (int roof = 0; roof < 2; ++roof) {
      const double left = kPierMm + roof * (kPierMm + kSpanMm);
      const double thickness_mm = roof == 0 ? kDeckMm : 0.4 * kDeckMm;
      const GaugeBlock place = Add(GaugeBlock::kBody, {left, 0, kDeckTopMm - thickness_mm},
                                   {left + kSpanMm, kFrontMm, kDeckTopMm});
      const char* name = roof == 0 ? "A" : "B";
      AddCaliper(name, GaugeProbe::kRoof, roof == 0 ? "Thick roof" : "Thin roof",
                 roof == 0 ? "Thickness of the thick roof" : "Thickness of the thin roof", place,
                 2);
      AddLabel(name, {left + kSpanMm / 2, kFrontMm + kRibMm / 2});
    }
    constexpr double kWallLeftMm = 25;
    constexpr double kWallMm = 1.6;
    AddCaliper("C", GaugeProbe::kWall, "Wall", "Width of the free wall near its top",
               AddUpright({kWallLeftMm, 0}, {kWallLeftMm + kWallMm, kFrontMm}, kDeckTopMm,
                          {true, true, true, false}),
               0);
    AddLabel("C", {kWallLeftMm + kWallMm / 2, kFrontMm + kRibMm / 2});
    AddUpright({32, 0}, {kLengthMm, kFrontMm}, kDeckTopMm, {false, true, true, false});
  }

  void AddLengths() {
    AddCaliper(
        "D", GaugeProbe::kWall, "Length", "Length of the block that has the two roofs",
        {GaugeBlock::kBody, BoxOf({0, 0, kFootMm}, {3 * kPierMm + 2 * kSpanMm, 1.5, kDeckTopMm})},
        0);
    AddLabel("D", {kPierMm / 2, kFrontMm / 2}, 0.6);
    AddCaliper("E", GaugeProbe::kWall, "Width", "Width from front to back at the right end",
               {GaugeBlock::kBody,
                BoxOf({kLengthMm - 1.5, 0, kFootMm}, {kLengthMm, kWidthMm, kDeckTopMm})},
               1);
    AddLabel("E", {kLengthMm - 3, kFrontMm / 2}, 0.6);
  }

  void AddFilms(int row) {
    const FilmRow& own = kFilmRows[row];
    const double middle_mm = (RibMm(row) + kRibMm + RibMm(row + 1)) / 2;
    GaugeProbe probe = {
        own.name,  GaugeProbe::kFilms,
        own.title, fmt::format("How many windows of row {} have resin right across them", own.name),
        {},        2};
    for (int window = 0; window < kWindows; ++window) {
      const double left = kFirstWindowMm + window * kWindowPitchMm;
      GaugeBlock film =
          Add(GaugeBlock::kOpening, {left, middle_mm - kWindowMm[1] / 2, kDeckTopMm - kDeckMm},
              {left + kWindowMm[0], middle_mm + kWindowMm[1] / 2, kDeckTopMm});
      film.role = GaugeBlock::kFilm;
      film.box.low[2] = film.box.high[2] - (own.one_layer ? 1 : Layers(kFilmMm));
      film.pattern = own.pattern(window, setup_.grey_levels);
      gauge_.blocks.push_back(probe.places.emplace_back(film));
      probe.lines.push_back(SightOf(film));
      if (window % 5 == 4 && row % 2 == 0)
        AddLabel(
            std::to_string(window + 1),
            {left + kWindowMm[0] / 2, RibMm(row + 1) + kRibMm / 2 - (row + 1 == kRows ? 0.1 : 0)},
            0.4);
    }
    AddLabel(own.name, {kFirstWindowMm - 1.8, middle_mm});
    gauge_.probes.push_back(probe);
  }

  // A film holds together once the corners of its pixels cure, and a line once its middle does.
  GaugeLine SightOf(const GaugeBlock& film) const {
    const Bounds bounds = gauge_.PlateBounds(film.box);
    const GaugePattern& pattern = film.pattern;
    Point2 place = {0, 0};
    for (int axis = 0; axis < 2; ++axis) {
      const int half = (film.box.high[axis] - film.box.low[axis]) / 2;
      const bool on_line = axis == 1 && pattern.kind == GaugePattern::kLines;
      const double px = on_line ? half - half % (pattern.lit + 3) + pattern.lit / 2.0 : half;
      place[axis] = bounds.low[axis] + px * setup_.pitch_um[axis] / 1000;
    }
    return {{place[0], place[1], bounds.low[2] - 0.1},
            {place[0], place[1], bounds.high[2] - 0.0005}};
  }

  // They lead into the last tunnel through a thin skin of the back rib, so that they wash out.
  void AddSlots() {
    GaugeProbe probe = {
        "L", GaugeProbe::kSlots, "Slots", "How many slots in the back face are closed", {}, 1};
    const int ceiling = Layers(kDeckTopMm - kDeckMm);
    for (int height = 0; const int height_um : kSlotHeightsUm) {
      if (Layers(height_um / 1000.0) <= height) continue;
      height = Layers(height_um / 1000.0);
      const double left = kFirstWindowMm + static_cast<double>(probe.places.size()) * kSlotPitchMm;
      Add(GaugeBlock::kOpening, {left, RibMm(kRows), 0},
          {left + kSlotWidthMm, kWidthMm - kSlotDepthMm, kDeckTopMm - kDeckMm});
      Add(GaugeBlock::kOpening, {left, kWidthMm - kSlotDepthMm, 0},
          {left + kSlotWidthMm, kWidthMm, kDeckTopMm - kDeckMm});
      GaugeBlock& slot = gauge_.blocks.back();
      slot.box.low[2] = ceiling - height;
      const Bounds bounds = gauge_.PlateBounds(slot.box);
      const double z_mm = bounds.low[2] + 0.001;
      probe.places.push_back(slot);
      probe.lines.push_back(
          {{bounds.Centre(0), bounds.low[1], z_mm}, {bounds.Centre(0), bounds.high[1], z_mm}});
    }
    AddLabel("L", {2, RibMm(kRows) + kRibMm / 2 - 0.1});
    gauge_.probes.push_back(probe);
  }

  Gauge& gauge_;
  const GaugeSetup& setup_;
};

}  // namespace

GaugeSetup GaugeSetupOf(const Settings& settings) {
  const Printer& printer = settings.printer;
  if (printer.process != "layered")
    Fail("the gauge is for printers that show masks and lift between layers.");
  const double slot_floor_um = 1000 * (kDeckTopMm - kDeckMm) - kSlotHeightsUm.back();
  if (OverexposedLayers(settings.process) * settings.process.layer_um > slot_floor_um) {
    Fail(
        "the bottom and transition layers would reach the gauge's slots. Use at most {:g} of them "
        "together.",
        std::floor(slot_floor_um / settings.process.layer_um));
  }
  return {printer.pixels, printer.pitch_um, printer.grey_levels, settings.process.layer_um,
          NormalExposureS(settings)};
}

Gauge::Gauge(const GaugeSetup& given) : setup(given), whole() {
  if (setup.layer_um < 10 || setup.layer_um > 150)
    Fail("the gauge needs layers of 10 to 150 µm, not {:g}.", setup.layer_um);
  if (setup.grey_levels < 4) Fail("the gauge needs a panel with at least 4 greys. Use the coupon.");
  for (int axis = 0; axis < 2; ++axis) {
    if (setup.pitch_um[axis] < 5 || setup.pitch_um[axis] > 100)
      Fail("the gauge needs pixels of 5 to 100 µm, not {:g}.", setup.pitch_um[axis]);
    if ((setup.pixels[axis] - 2) * setup.pitch_um[axis] <
        1000 * (axis == 0 ? kLengthMm : kWidthMm)) {
      Fail("the gauge is {:g} x {:g} mm, which is more than this panel. Use the coupon.", kLengthMm,
           kWidthMm);
    }
  }
  const GaugeBuilder builder(*this);
}

Bounds Gauge::PlateBounds(const GaugeBox& box) const {
  const auto at = [&](const std::array<int, 3>& place) {
    return Vec3{(place[0] - setup.pixels[0] / 2.0) * setup.pitch_um[0] / 1000,
                (place[1] - setup.pixels[1] / 2.0) * setup.pitch_um[1] / 1000,
                place[2] * setup.layer_um / 1000};
  };
  return {at(box.low), at(box.high)};
}

double Gauge::Nominal(const GaugeProbe& probe) const {
  return probe.counted() ? static_cast<double>(probe.places.size())
                         : PlateBounds(probe.places[0].box).Size(probe.axis);
}

std::string GaugeProbesJson(const Gauge& gauge) {
  const auto json_of = [](const GaugeLine& line) {
    return Json{{"from_mm", line.from_mm}, {"to_mm", line.to_mm}};
  };
  Json json = VersionedJson("vatplan-probes", 1);
  for (const GaugeProbe& probe : gauge.probes) {
    Json own = {{"name", probe.name},
                {"kind", probe.counted() ? "count" : "caliper"},
                {"what", probe.what}};
    for (const GaugeLine& line : probe.lines)
      probe.counted() ? own["sights"].push_back(json_of(line)) : own.update(json_of(line));
    json["probes"].push_back(own);
  }
  return JsonText(json);
}

}  // namespace vatplan
