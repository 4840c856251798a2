#include "core/formats/goo.h"

#include <numeric>

#include "core/base/version.h"
#include "core/formats/bytes.h"
#include "core/formats/packed_job.h"
#include "core/formats/preview.h"
#include "core/plan/pipeline.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

namespace goo {

using Block = Record<true>;
using enum LayerMotion::Field;

constexpr std::string_view kMagic("\x07\0\0\0DLP\0", 8);
constexpr size_t kHeaderBytes = 195477;
constexpr size_t kLayerBytes = 70;
constexpr char kDataStart = 0x55;

enum HeaderField : size_t {
  kSoftware = 12,
  kSoftwareVersion = 44,
  kMachine = 92,
  kMachineType = 124,
  kProfile = 156,
  kAntiAlias = 188,
  kSmallPreview = 194,
  kLargePreview = 27108,
  kLayerCount = 195310,
  kPixels = 195314,
  kMirrors = 195318,
  kSizeMm = 195320,
  kLayerMm = 195332,
  kExposure = 195336,
  kUsesWaits = 195340,
  kLightOff = 195341,
  kBottomExposure = 195369,
  kBottomLayers = 195373,
  kPowers = 195441,
  kByLayer = 195445,
  kPrintTime = 195446,
  kVolume = 195450,
  kFirstLayer = 195470,
  kFullGreys = 195474,
  kTransitionLayers = 195475,
};

// Where a float lies in the header for bottom and for normal layers, and in a layer's record.
struct Slot {
  LayerMotion::Field field;
  size_t bottom;
  size_t normal;
  size_t layer;
};

constexpr std::array<Slot, 12> kSlots = {{
    {kLightOffS, kLightOff, kLightOff, 14},
    {kWaitBeforeLiftS, 195345, 195357, 18},
    {kWaitAfterLiftS, 195349, 195361, 22},
    {kRestS, 195353, 195365, 26},
    {kLiftMm, 195377, 195385, 30},
    {kLiftMmMin, 195381, 195389, 34},
    {kLift2Mm, 195409, 195417, 38},
    {kLift2MmMin, 195413, 195421, 42},
    {kRetractMm, 195393, 195401, 46},
    {kRetractMmMin, 195397, 195405, 50},
    {kRetract2Mm, 195425, 195433, 54},
    {kRetract2MmMin, 195429, 195437, 58},
}};

char Checksum(std::string_view chunks) {
  return static_cast<char>(~std::accumulate(chunks.begin(), chunks.end(), 0U));
}

JobOrigin ReadHeader(const Block& header) {
  JobOrigin origin = OriginWithPanel(
      "goo", {1.0 * header.Get<uint16_t>(kPixels), 1.0 * header.Get<uint16_t>(kPixels + 2)},
      {header.Decimal(kSizeMm), header.Decimal(kSizeMm + 4)}, header.bytes[kMirrors] != 0,
      header.bytes[kMirrors + 1] != 0);
  origin.kept = {{"header", header.bytes}, {"machine", header.Text(kMachine, 32)}};
  JobMotion& motion = origin.motion;
  for (const Slot& slot : kSlots) {
    motion.bottom[slot.field] = header.Decimal(slot.bottom);
    motion.normal[slot.field] = header.Decimal(slot.normal);
  }
  motion.bottom[kPower] = header.Get<uint16_t>(kPowers);
  motion.normal[kPower] = header.Get<uint16_t>(kPowers + 2);
  motion.by_layer = header.bytes[kByLayer] != 0;
  Printer& printer = origin.settings.printer;
  DescribeMotion(motion.normal, printer);
  if (header.Decimal(kSizeMm + 8) >= 1) printer.height_mm = header.Decimal(kSizeMm + 8);
  Process& process = origin.settings.process;
  process.layer_um = std::round(1e6 * header.Decimal(kLayerMm)) / 1000;
  process.exposure_s = header.Decimal(kExposure);
  process.bottom_layers = static_cast<int>(std::min(1U << 30, header.Get<uint32_t>(kBottomLayers)));
  if (header.Decimal(kBottomExposure) > 0)
    process.bottom_exposure_s = header.Decimal(kBottomExposure);
  process.transition_layers = header.Get<uint16_t>(kTransitionLayers);
  return origin;
}

Block NewHeader(const Plan& plan) {
  Block header = {"V3.0" + std::string(kMagic)};
  header.bytes.resize(kHeaderBytes);
  header.SetText(kProfile, 32, Printable(plan.settings.resin.name, 24));
  header.Set<uint16_t>(kAntiAlias, 8);
  header.Set<uint32_t>(kPrintTime, PrintTimeS(plan, 0));
  header.Set<float>(kVolume, plan.report ? plan.report->score.CuredMm3() : 0);
  for (auto [offset, size] : {std::pair<size_t, int>(kSmallPreview, 116), {kLargePreview, 290}}) {
    for (const Rgb colour : PreviewOf(plan, size, size).pixels) {
      header.Set<uint16_t>(offset, PackColour(colour));
      offset += 2;
    }
    header.bytes.replace(offset, 2, "\r\n");
  }
  return header;
}

Block Header(const Plan& plan, const JobMotion& motion) {
  Block header = {KeptPart(plan, "goo", "header")};
  const bool kept = header.bytes.size() == kHeaderBytes;
  if (!kept) header = NewHeader(plan);
  const Printer& printer = plan.settings.printer;
  const Process& process = plan.settings.process;
  const Panel panel = PanelOf(printer);
  header.SetText(kSoftware, 32, "Vatplan");
  header.SetText(kSoftwareVersion, 24, std::string(Version()));
  if (header.Text(kMachine, 32) != MachineName(plan)) {
    for (const size_t field : {kMachine, kMachineType})
      header.SetText(field, 32, MachineName(plan));
  }
  header.Set<uint32_t>(kLayerCount, plan.layer_count());
  header.Set<uint16_t>(kPixels, panel.width);
  header.Set<uint16_t>(kPixels + 2, panel.height);
  header.Set<uint8_t>(kMirrors, printer.mirror_x);
  header.Set<uint8_t>(kMirrors + 1, printer.mirror_y);
  header.Set<float>(kSizeMm, panel.width * panel.pitch_x_um / 1000);
  header.Set<float>(kSizeMm + 4, panel.height * panel.pitch_y_um / 1000);
  header.Set<float>(kSizeMm + 8, printer.height_mm);
  header.Set<float>(kLayerMm, process.layer_um / 1000);
  header.Set<float>(kExposure, NormalLayerS(plan));
  header.Set<float>(kBottomExposure, BottomLayerS(plan));
  header.Set<uint32_t>(kBottomLayers, process.bottom_layers);
  header.Set<uint16_t>(kTransitionLayers,
                       process.bottom_layers > 0 ? process.transition_layers : 0);
  if (!kept || motion.normal != plan.model.origin->motion.normal) {
    header.Set<uint8_t>(kUsesWaits, motion.normal[kLightOffS] == 0 || motion.normal[kRestS] > 0);
  }
  for (const Slot& slot : kSlots) {
    header.Set<float>(slot.bottom, motion.bottom[slot.field]);
    header.Set<float>(slot.normal, motion.normal[slot.field]);
  }
  header.Set<uint16_t>(kPowers, std::min(255.0, motion.bottom[kPower]));
  header.Set<uint16_t>(kPowers + 2, std::min(255.0, motion.normal[kPower]));
  header.Set<uint8_t>(kByLayer, motion.by_layer);
  header.Set<uint32_t>(kFirstLayer, kHeaderBytes);
  header.Set<uint8_t>(kFullGreys, 1);
  return header;
}

std::string Layer(const Plan& plan, int layer, const LayerMotion& motion) {
  const std::string chunks = EncodeGooRuns(plan.stack.masks[layer], PanelOf(plan.settings.printer));
  Block record = {std::string(kLayerBytes, '\0')};
  record.Set<uint16_t>(0, motion[kPause] != 0);
  record.Set<float>(2, motion[kPauseMm]);
  record.Set<float>(6, (layer + 1) * plan.settings.process.layer_um / 1000);
  record.Set<float>(10, plan.stack.exposures_s[layer]);
  for (const Slot& slot : kSlots) record.Set<float>(slot.layer, motion[slot.field]);
  record.Set<uint16_t>(62, std::min(255.0, motion[kPower]));
  record.bytes.replace(64, 2, "\r\n");
  record.Set<uint32_t>(66, chunks.size() + 2);
  return record.bytes + kDataStart + chunks + Checksum(chunks) + "\r\n";
}

}  // namespace goo

}  // namespace

std::string EncodeGooRuns(const GreyImage& mask, const Panel& panel) {
  std::string chunks;
  ForEachFlatRun(mask, panel, 0, (1U << 28) - 1, [&](int grey, uint32_t count) {
    const int type = grey == 0 ? 0 : grey == 255 ? 3 : 1;
    int extra = 0;
    while (count >> (4 + 8 * extra) != 0) ++extra;
    chunks += static_cast<char>(type << 6 | extra << 4 | (count & 0xF));
    if (type == 1) chunks += static_cast<char>(grey);
    while (extra-- > 0) chunks += static_cast<char>(count >> (4 + 8 * extra));
  });
  return chunks;
}

GreyImage DecodeGooRuns(std::string_view chunks, const Panel& panel) {
  RunFiller filler(panel);
  size_t at = 0;
  const auto next = [&]() -> uint8_t {
    if (at == chunks.size()) Fail("it ends within a run, so it is damaged.");
    return chunks[at++];
  };
  for (uint8_t grey = 0; at < chunks.size();) {
    const uint8_t first = next();
    const int type = first >> 6;
    if (type == 2) {
      grey = static_cast<uint8_t>(first & 0x20 ? grey - (first & 0xF) : grey + (first & 0xF));
      filler.Add(grey, first & 0x10 ? next() : 1);
      continue;
    }
    grey = type == 1 ? next() : type == 0 ? 0 : 255;
    uint32_t count = 0;
    for (int extra = first >> 4 & 3; extra > 0; --extra) count = count << 8 | next();
    filler.Add(grey, count << 4 | (first & 0xF));
  }
  return filler.Finish();
}

bool IsGoo(std::string_view bytes) {
  return bytes.size() >= 12 && bytes.substr(4, 8) == goo::kMagic;
}

Plan ReadGoo(std::string_view bytes, Execution& execution) {
  if (!IsGoo(bytes) || !bytes.starts_with("V3.")) {
    Fail(
        "this is not a GOO file of version 3, the one that Vatplan reads. Slice the job as that, "
        "or open the model.");
  }
  const goo::Block header = {std::string(BytesAt(bytes, 0, goo::kHeaderBytes, "the header"))};
  const auto count = header.Get<uint32_t>(goo::kLayerCount);
  CheckLayerCount(count);
  JobOrigin origin = goo::ReadHeader(header);
  std::vector<double> heights_mm;
  std::vector<std::string_view> data;
  for (uint64_t at = header.Get<uint32_t>(goo::kFirstLayer); data.size() < count;) {
    const std::string what = fmt::format("layer {}", data.size());
    const goo::Block record = {std::string(BytesAt(bytes, at, goo::kLayerBytes, what))};
    LayerMotion& motion = origin.motion.layers.emplace_back();
    for (const goo::Slot& slot : goo::kSlots) motion[slot.field] = record.Decimal(slot.layer);
    motion[LayerMotion::kPause] = record.Get<uint16_t>(0);
    motion[LayerMotion::kPauseMm] = record.Decimal(2);
    motion[LayerMotion::kPower] = record.Get<uint16_t>(62);
    heights_mm.push_back(record.Decimal(6));
    origin.exposures_s.push_back(record.Decimal(10));
    data.push_back(BytesAt(bytes, at + goo::kLayerBytes, record.Get<uint32_t>(66), what));
    at += goo::kLayerBytes + data.back().size() + 2;
  }
  CheckOrigin(origin);
  CheckHeights(heights_mm, origin.settings.process.layer_um);
  const Panel panel = PanelOf(origin.settings.printer);
  const bool full_greys = header.bytes[goo::kFullGreys] != 0;
  const auto decode = [&](int layer) {
    const std::string_view own = data[layer];
    if (own.size() < 2 || own[0] != goo::kDataStart ||
        own.back() != goo::Checksum(own.substr(1, own.size() - 2))) {
      Fail("its checksum is wrong, so it is damaged. Copy or export the file again.");
    }
    GreyImage mask = DecodeGooRuns(own.substr(1, own.size() - 2), panel);
    if (full_greys) return mask;
    return MapValues(mask, [](uint8_t grey) -> uint8_t { return grey < 16 ? 17 * grey : grey; });
  };
  return JobOf(std::move(origin), DecodeMasks(static_cast<int>(count), decode, execution));
}

void WriteGoo(const Plan& plan, const ByteSink& sink, Execution& execution) {
  const JobMotion motion = MotionOf(plan);
  sink(goo::Header(plan, motion).bytes);
  const int batch = 32 * execution.threads();
  for (int first = 0; first < plan.layer_count(); first += batch) {
    const int size = std::min(batch, plan.layer_count() - first);
    std::vector<std::string> layers(size);
    execution.ParallelFor(size, 1.0 * size / plan.layer_count(), [&](int i, int /*worker*/) {
      layers[i] = goo::Layer(plan, first + i, motion.layers[first + i]);
    });
    for (const std::string& layer : layers) sink(layer);
  }
  sink(std::string(3, '\0') + std::string(goo::kMagic));
}

}  // namespace vatplan
