#include "core/formats/ctb.h"

#include "core/formats/bytes.h"
#include "core/formats/packed_job.h"
#include "core/formats/preview.h"
#include "core/optics/printer.h"
#include "core/plan/pipeline.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

namespace ctb {

using Block = Record<false>;
using enum LayerMotion::Field;

constexpr uint32_t kMagic = 0x12FD0086;
constexpr uint32_t kMagicOfVersion4 = 0x12FD0106;
constexpr uint32_t kEncryptedMagic = 0x12FD0107;
// Any will do, but not every printer is known to take zero.
constexpr uint32_t kOwnKey = 0x2B7E1516;
constexpr size_t kHeaderBytes = 112;
constexpr size_t kParameterBytes = 60;
constexpr size_t kSlicerBytes = 76;
constexpr size_t kPreviewBytes = 32;
constexpr size_t kEntryBytes = 36;
constexpr size_t kRecordBytes = 84;

enum HeaderField : size_t {
  kVersion = 4,
  kSizeMm = 8,
  kHeightMm = 28,
  kLayerMm = 32,
  kExposure = 36,
  kBottomExposure = 40,
  kLightOff = 44,
  kBottomLayers = 48,
  kPixels = 52,
  kLargePreview = 60,
  kTable = 64,
  kLayerCount = 68,
  kSmallPreview = 72,
  kPrintTime = 76,
  kMirror = 80,
  kParameters = 84,
  kLevels = 92,
  kPowers = 96,
  kKey = 100,
  kSlicer = 104,
};
enum SlicerField : size_t {
  kMachine = 28,
  kGreyFlag = 36,
  kByLayer = 39,
  kAntiAlias = 44,
  kSoftware = 48,
  kTransitionLayers = 60,
  kVersion4Block = 64,
};

// Where a float lies for bottom and for normal layers, in the parameters followed by the slicer's
// block, and in a layer's record. Here a lift is the sum of its stages.
struct Slot {
  LayerMotion::Field field;
  size_t bottom;
  size_t normal;
  size_t layer;
};

constexpr std::array<Slot, 10> kSlots = {{
    {kLiftMm, 0, 8, 40},
    {kLiftMmMin, 4, 12, 44},
    {kRetractMmMin, 16, 16, 56},
    {kLightOffS, 32, 36, 8},
    {kLift2Mm, 60, 68, 48},
    {kLift2MmMin, 64, 72, 52},
    {kRetract2Mm, 76, 76, 60},
    {kRetract2MmMin, 80, 80, 64},
    {kWaitAfterLiftS, 84, 84, 72},
    {kRestS, 112, 112, 76},
}};

LayerMotion ReadMotion(const Block& block, size_t Slot::*place) {
  LayerMotion motion;
  for (const Slot& slot : kSlots) motion[slot.field] = block.Decimal(slot.*place);
  const auto less = [&](LayerMotion::Field stage) {
    return std::max(0.0, std::round(1e6 * (motion[kLiftMm] - motion[stage])) / 1e6);
  };
  motion[kRetractMm] = less(kRetract2Mm);
  motion[kLiftMm] = less(kLift2Mm);
  return motion;
}

void WriteMotion(LayerMotion motion, size_t Slot::*place, Block& block) {
  motion[kLiftMm] += motion[kLift2Mm];
  for (const Slot& slot : kSlots) block.Set<float>(slot.*place, motion[slot.field]);
}

// Early files have shorter blocks.
std::string ReadBlock(std::string_view bytes, const Block& header, size_t field, size_t size,
                      std::string_view what) {
  std::string block(BytesAt(bytes, header.Get<uint32_t>(field),
                            std::min<size_t>(size, header.Get<uint32_t>(field + 4)), what));
  block.resize(size);
  return block;
}

JobOrigin ReadHeader(std::string_view bytes, const Block& header) {
  const Block blocks = {ReadBlock(bytes, header, kParameters, kParameterBytes, "the parameters") +
                        ReadBlock(bytes, header, kSlicer, kSlicerBytes, "the slicer's block")};
  const Block slicer = {blocks.bytes.substr(kParameterBytes)};
  JobOrigin origin = OriginWithPanel(
      "ctb", {1.0 * header.Get<uint32_t>(kPixels), 1.0 * header.Get<uint32_t>(kPixels + 4)},
      {header.Decimal(kSizeMm), header.Decimal(kSizeMm + 4)}, header.Get<uint32_t>(kMirror) != 0,
      false);
  origin.kept = {{"header", header.bytes}, {"blocks", blocks.bytes}};
  origin.kept["machine"] = Printable(BytesAt(bytes, slicer.Get<uint32_t>(kMachine),
                                             slicer.Get<uint32_t>(kMachine + 4), "the name"));
  for (const auto& [field, name] : {std::pair(kLargePreview, "large"), {kSmallPreview, "small"}}) {
    if (header.Get<uint32_t>(field) == 0) continue;
    const Block preview = {
        std::string(BytesAt(bytes, header.Get<uint32_t>(field), kPreviewBytes, "a preview"))};
    origin.kept[name] =
        preview.bytes + std::string(BytesAt(bytes, preview.Get<uint32_t>(8),
                                            preview.Get<uint32_t>(12), "a preview"));
  }
  JobMotion& motion = origin.motion;
  motion.bottom = ReadMotion(blocks, &Slot::bottom);
  motion.normal = ReadMotion(blocks, &Slot::normal);
  motion.normal[kLightOffS] = std::max(motion.normal[kLightOffS], header.Decimal(kLightOff));
  motion.normal[kPower] = header.Get<uint16_t>(kPowers);
  motion.bottom[kPower] = header.Get<uint16_t>(kPowers + 2);
  motion.by_layer = slicer.bytes[kByLayer] != 0;
  Printer& printer = origin.settings.printer;
  DescribeMotion(motion.normal, printer);
  if (header.Decimal(kSizeMm + 8) >= 1) printer.height_mm = header.Decimal(kSizeMm + 8);
  Process& process = origin.settings.process;
  process.layer_um = std::round(1e6 * header.Decimal(kLayerMm)) / 1000;
  process.exposure_s = header.Decimal(kExposure);
  if (header.Decimal(kBottomExposure) > 0)
    process.bottom_exposure_s = header.Decimal(kBottomExposure);
  process.bottom_layers = static_cast<int>(std::min(1U << 30, header.Get<uint32_t>(kBottomLayers)));
  process.transition_layers =
      static_cast<int>(std::min(1U << 30, slicer.Get<uint32_t>(kTransitionLayers)));
  return origin;
}

std::string NewPreview(const Plan& plan, int width, int height) {
  constexpr uint16_t kRepeats = 0x20;
  constexpr size_t kMostRepeats = 0xFFF;
  Block preview = {std::string(kPreviewBytes, '\0')};
  preview.Set<uint32_t>(0, width);
  preview.Set<uint32_t>(4, height);
  const auto add = [&](size_t word) {
    preview.bytes += {static_cast<char>(word), static_cast<char>(word >> 8)};
  };
  const std::vector<Rgb> dots = PreviewOf(plan, width, height).pixels;
  for (size_t first = 0, end = 0; first < dots.size(); first = end) {
    while (end < dots.size() && dots[end] == dots[first] && end - first < kMostRepeats) ++end;
    add((PackColour(dots[first]) & ~kRepeats) | (end - first > 1 ? kRepeats : 0));
    if (end - first > 1) add(0x3000 | (end - first - 1));
  }
  return preview.bytes;
}

// Everything before the layers' table.
std::string Head(const Plan& plan, const JobMotion& motion) {
  const Printer& printer = plan.settings.printer;
  const Process& process = plan.settings.process;
  const Panel panel = PanelOf(printer);
  Block header = {KeptPart(plan, "ctb", "header")};
  Block blocks = {KeptPart(plan, "ctb", "blocks")};
  const bool kept = header.bytes.size() == kHeaderBytes;
  header.bytes.resize(kHeaderBytes);
  blocks.bytes.resize(kParameterBytes + kSlicerBytes);
  if (!kept) {
    header.Set<uint32_t>(kPrintTime, PrintTimeS(plan, 0));
    blocks.Set<float>(20, plan.report ? plan.report->ResinMl() : 0);
  }
  header.Set<uint32_t>(0, kMagic);
  header.Set<uint32_t>(kVersion, 3);
  header.Set<float>(kSizeMm, panel.width * panel.pitch_x_um / 1000);
  header.Set<float>(kSizeMm + 4, panel.height * panel.pitch_y_um / 1000);
  header.Set<float>(kSizeMm + 8, printer.height_mm);
  header.Set<float>(kHeightMm, plan.layer_count() * process.layer_um / 1000);
  header.Set<float>(kLayerMm, process.layer_um / 1000);
  header.Set<float>(kExposure, NormalLayerS(plan));
  header.Set<float>(kBottomExposure, BottomLayerS(plan));
  header.Set<float>(kLightOff, motion.normal[kLightOffS]);
  header.Set<uint32_t>(kBottomLayers, process.bottom_layers);
  header.Set<uint32_t>(kPixels, panel.width);
  header.Set<uint32_t>(kPixels + 4, panel.height);
  header.Set<uint32_t>(kLayerCount, plan.layer_count());
  header.Set<uint32_t>(kMirror, printer.mirror_x != printer.mirror_y);
  header.Set<uint32_t>(kLevels, 1);
  header.Set<uint16_t>(kPowers, std::min(255.0, motion.normal[kPower]));
  header.Set<uint16_t>(kPowers + 2, std::min(255.0, motion.bottom[kPower]));
  if (header.Get<uint32_t>(kKey) == 0) header.Set<uint32_t>(kKey, kOwnKey);

  std::string previews;
  for (const bool large : {true, false}) {
    Block preview = {KeptPart(plan, "ctb", large ? "large" : "small")};
    if (preview.bytes.size() < kPreviewBytes) {
      preview = {large ? NewPreview(plan, 400, 300) : NewPreview(plan, 200, 125)};
    }
    header.Set<uint32_t>(large ? kLargePreview : kSmallPreview, kHeaderBytes + previews.size());
    preview.Set<uint32_t>(8, kHeaderBytes + previews.size() + kPreviewBytes);
    preview.Set<uint32_t>(12, preview.bytes.size() - kPreviewBytes);
    previews += preview.bytes;
  }
  const size_t start = kHeaderBytes + previews.size();
  const std::string machine = MachineName(plan);
  header.Set<uint32_t>(kParameters, start);
  header.Set<uint32_t>(kParameters + 4, kParameterBytes);
  header.Set<uint32_t>(kSlicer, start + kParameterBytes);
  header.Set<uint32_t>(kSlicer + 4, kSlicerBytes);
  header.Set<uint32_t>(kTable, start + blocks.bytes.size() + machine.size());

  WriteMotion(motion.bottom, &Slot::bottom, blocks);
  WriteMotion(motion.normal, &Slot::normal, blocks);
  blocks.Set<uint32_t>(40, process.bottom_layers);
  const auto set = [&](size_t field, size_t value) {
    blocks.Set<uint32_t>(kParameterBytes + field, value);
  };
  set(kMachine, start + blocks.bytes.size());
  set(kMachine + 4, machine.size());
  set(kGreyFlag, 15);
  blocks.Set<uint8_t>(kParameterBytes + kByLayer, motion.by_layer ? 0x30 : 0);
  if (blocks.Get<uint32_t>(kParameterBytes + kAntiAlias) < 2) set(kAntiAlias, 8);
  set(kSoftware, 0x01060300);
  set(kTransitionLayers, process.bottom_layers > 0 ? process.transition_layers : 0);
  set(kVersion4Block, 0);
  return header.bytes + previews + blocks.bytes + machine;
}

// Version 3 printers know no rest, only a least time between exposures.
JobMotion MotionFor(const Plan& plan) {
  JobMotion motion = MotionOf(plan);
  const JobOrigin* origin = plan.model.origin.get();
  if (origin && origin->format == "ctb" && origin->motion.normal == motion.normal) return motion;
  Printer printer = plan.settings.printer;
  const auto add = [&](LayerMotion& own) {
    DescribeMotion(own, printer);
    if (printer.rest_s > 0) own[kLightOffS] = LayerChangeS(printer);
  };
  add(motion.bottom);
  add(motion.normal);
  for (LayerMotion& own : motion.layers) add(own);
  return motion;
}

}  // namespace ctb

}  // namespace

std::string ScrambleCtbLayer(std::string bytes, uint32_t key, uint32_t layer) {
  if (key == 0) return bytes;
  const uint32_t step = key * 0x2D83CDAC + 0xD8A83423;
  uint32_t word = (layer * 0x1E1530CD + 0xEC3D47CD) * step;
  for (size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<char>(bytes[i] ^ word >> (8 * (i % 4)));
    if (i % 4 == 3) word += step;
  }
  return bytes;
}

std::string EncodeCtbRuns(const GreyImage& mask, const Panel& panel) {
  std::string runs;
  ForEachFlatRun(mask, panel, 1, (1U << 28) - 1, [&](int level, uint32_t count) {
    runs += static_cast<char>(count > 1 ? level | 0x80 : level);
    if (count == 1) return;
    int extra = 0;
    while (count >> (7 + 7 * extra) != 0) ++extra;
    runs += static_cast<char>(0xFF00 >> extra | count >> (8 * extra));
    while (extra-- > 0) runs += static_cast<char>(count >> (8 * extra));
  });
  return runs;
}

GreyImage DecodeCtbRuns(std::string_view runs, const Panel& panel) {
  RunFiller filler(panel);
  size_t at = 0;
  const auto next = [&]() -> uint8_t {
    if (at == runs.size()) Fail("it ends within a run, so it is damaged.");
    return runs[at++];
  };
  while (at < runs.size()) {
    const uint8_t first = next();
    uint32_t count = 1;
    if (first & 0x80) {
      count = next();
      if (count >= 0xF0) Fail("byte {} starts no run, so it is damaged.", at - 1);
      const int extra = count < 0x80 ? 0 : count < 0xC0 ? 1 : count < 0xE0 ? 2 : 3;
      count &= 0x7F >> extra;
      for (int i = 0; i < extra; ++i) count = count << 8 | next();
    }
    filler.Add((first & 0x7F) == 0 ? 0 : static_cast<uint8_t>(first << 1 | 1), count);
  }
  return filler.Finish();
}

bool IsCtb(std::string_view bytes) { return bytes.size() >= 4 && bytes.substr(2, 2) == "\xFD\x12"; }

Plan ReadCtb(std::string_view bytes, Execution& execution) {
  const ctb::Block header = {std::string(BytesAt(bytes, 0, ctb::kHeaderBytes, "the header"))};
  const auto magic = header.Get<uint32_t>(0);
  if (magic == ctb::kEncryptedMagic) {
    Fail(
        "this CTB file is encrypted, and Vatplan reads only plain ones. Export the job as .goo or "
        "as an unencrypted .ctb, convert it with UVtools, or open the supported model as STL.");
  }
  const auto version = header.Get<uint32_t>(ctb::kVersion);
  if ((magic != ctb::kMagic && magic != ctb::kMagicOfVersion4) || version < 2 || version > 5 ||
      header.Get<uint32_t>(ctb::kLevels) > 1) {
    Fail("this is not a CTB file of versions 2 to 4. Export the job as one, or open the model.");
  }
  const auto count = header.Get<uint32_t>(ctb::kLayerCount);
  CheckLayerCount(count);
  JobOrigin origin = ctb::ReadHeader(bytes, header);
  const ctb::Block table = {std::string(BytesAt(bytes, header.Get<uint32_t>(ctb::kTable),
                                                count * ctb::kEntryBytes, "the layers' table"))};
  std::vector<double> heights_mm;
  std::vector<std::string_view> data;
  uint64_t data_bytes = 0;
  for (size_t entry = 0; entry < table.bytes.size(); entry += ctb::kEntryBytes) {
    const std::string what = fmt::format("layer {}", data.size());
    const auto start = table.Get<uint32_t>(entry + 12);
    const bool bottom = static_cast<int>(data.size()) < origin.settings.process.bottom_layers;
    LayerMotion motion = bottom ? origin.motion.bottom : origin.motion.normal;
    if (version > 2 && table.Get<uint32_t>(entry + 24) == ctb::kRecordBytes) {
      const ctb::Block record = {
          std::string(BytesAt(bytes, start - ctb::kRecordBytes, ctb::kRecordBytes, what))};
      motion = ctb::ReadMotion(record, &ctb::Slot::layer);
      motion[LayerMotion::kWaitBeforeLiftS] = record.Decimal(68);
      motion[LayerMotion::kPower] = record.Decimal(80);
    }
    motion[LayerMotion::kLightOffS] = table.Decimal(entry + 8);
    // ChiTuBox leaves this out of the bottom layers, which other formats would take at its word.
    if (motion[LayerMotion::kRetractMmMin] == 0) {
      motion[LayerMotion::kRetractMmMin] = origin.motion.normal[LayerMotion::kRetractMmMin];
    }
    origin.motion.layers.push_back(motion);
    heights_mm.push_back(table.Decimal(entry));
    origin.exposures_s.push_back(table.Decimal(entry + 4));
    data.push_back(BytesAt(bytes, start, table.Get<uint32_t>(entry + 16), what));
    // Layers may share their bytes.
    if ((data_bytes += data.back().size()) >> 32 != 0) Fail("the layers are over 4 GB, the limit.");
  }
  CheckOrigin(origin);
  CheckHeights(heights_mm, origin.settings.process.layer_um);
  const Panel panel = PanelOf(origin.settings.printer);
  const auto decode = [&](int layer) {
    return DecodeCtbRuns(
        ScrambleCtbLayer(std::string(data[layer]), header.Get<uint32_t>(ctb::kKey), layer), panel);
  };
  return JobOf(std::move(origin), DecodeMasks(static_cast<int>(count), decode, execution));
}

void WriteCtb(const Plan& plan, const ByteSink& sink, Execution& execution) {
  const JobMotion motion = ctb::MotionFor(plan);
  const ctb::Block head = {ctb::Head(plan, motion)};
  const Panel panel = PanelOf(plan.settings.printer);
  std::vector<std::string> data(plan.layer_count());
  execution.ParallelFor(plan.layer_count(), 1, [&](int layer, int /*worker*/) {
    data[layer] = ScrambleCtbLayer(EncodeCtbRuns(plan.stack.masks[layer], panel),
                                   head.Get<uint32_t>(ctb::kKey), layer);
  });
  std::string table;
  uint64_t end = head.bytes.size() + data.size() * ctb::kEntryBytes;
  for (int layer = 0; layer < plan.layer_count(); ++layer) {
    ctb::Block record = {std::string(ctb::kRecordBytes, '\0')};
    ctb::WriteMotion(motion.layers[layer], &ctb::Slot::layer, record);
    record.Set<float>(0, (layer + 1) * plan.settings.process.layer_um / 1000);
    record.Set<float>(4, plan.stack.exposures_s[layer]);
    record.Set<uint32_t>(12, end + ctb::kRecordBytes);
    record.Set<uint32_t>(16, data[layer].size());
    record.Set<uint32_t>(24, ctb::kRecordBytes);
    record.Set<uint32_t>(36, ctb::kRecordBytes + data[layer].size());
    record.Set<float>(68, motion.layers[layer][LayerMotion::kWaitBeforeLiftS]);
    record.Set<float>(80, motion.layers[layer][LayerMotion::kPower]);
    table += record.bytes.substr(0, ctb::kEntryBytes);
    data[layer].insert(0, record.bytes);
    if ((end += data[layer].size()) >> 32 != 0) Fail("a CTB file can hold at most 4 GB.");
  }
  sink(head.bytes);
  sink(table);
  for (const std::string& layer : data) sink(layer);
}

}  // namespace vatplan
