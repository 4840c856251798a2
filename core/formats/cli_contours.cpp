#include "core/formats/cli_contours.h"

#include "core/formats/bytes.h"
#include "core/formats/packed_job.h"
#include "core/formats/words.h"
#include "core/geometry/triangulate.h"

namespace vatplan {
namespace {

constexpr std::string_view kHeaderStart = "$$HEADERSTART";
constexpr std::string_view kHeaderEnd = "$$HEADEREND";
constexpr std::string_view kCliSeparators = ", \t\r\n";

// Calls visit(name, values) for each command. Errors give the line.
void ForEachCommand(std::string_view file, size_t from, size_t to,
                    const std::function<void(std::string_view, std::string_view)>& visit) {
  for (size_t at = file.find("$$", from); at < to;) {
    const size_t next = std::min(to, file.find("$$", at + 2));
    std::string_view values = file.substr(at + 2, next - std::min(next, at + 2));
    values = values.substr(0, values.find("//"));
    const std::string_view name = TakeWord(values, "/ \t\r\n");
    try {
      visit(name, values.substr(values.find('/') + 1));
    } catch (const Error& error) {
      Fail("line {}: {}", std::count(file.begin(), file.begin() + at, '\n') + 1, error.what());
    }
    at = next;
  }
}

class ContourStack {
 public:
  explicit ContourStack(double unit_mm) : unit_mm_(unit_mm) {}

  void BeginLayer(double height) {
    CheckLayerCount(layers_.size() + 1);
    const double height_mm = Millimetres(height);
    if (!layers_.empty() && height_mm <= layers_.back().height_mm) {
      Fail("the layer at {:g} mm is no higher than the one before it.", height_mm);
    }
    layers_.push_back({height_mm});
  }

  // `next` gives the coordinates. Direction 0 is a hole, 1 an outline and 2 an open line.
  void AddLine(double direction, double count, const std::function<double()>& next) {
    if (layers_.empty()) Fail("a line comes before the first layer.");
    if (!(count >= 0) || (points_ += count) > kMostTriangles / 4.0) {
      Fail("the contours may have at most {} points.", kMostTriangles / 4);
    }
    Polyline line;
    while (static_cast<double>(line.size()) < count) {
      const double x = Millimetres(next());
      line.push_back({x, Millimetres(next())});
    }
    if (line.size() < 3 || (direction == 2 && line.front() != line.back())) return;
    if (direction != 2 && (SignedArea(line) > 0) != (direction == 1)) {
      std::reverse(line.begin(), line.end());
    }
    (direction == 2 ? layers_.back().loops : layers_.back().contours).push_back(std::move(line));
  }

  Model Finish() const {
    // A height is its layer's top, and the first layer is as thick as the second.
    const double layer_mm = layers_.size() > 1 ? layers_[1].height_mm - layers_[0].height_mm : 0.05;
    std::vector<FlatSlab> slabs;
    for (const Layer& layer : layers_) {
      // Some programs call every line open. Beside real contours, though, loops are infill.
      slabs.push_back(
          {layer.contours.empty() ? OddlyEnclosed(layer.loops) : UnionOf(layer.contours),
           layer.height_mm - layers_[0].height_mm + layer_mm});
    }
    Model model = {"", std::make_shared<Mesh>(MeshSlabs(slabs))};
    if (model.mesh->triangles.empty())
      Fail("it holds no closed contours, so it describes no solid.");
    model.contours = {static_cast<int>(layers_.size()), std::round(1e6 * layer_mm) / 1000};
    return model;
  }

 private:
  struct Layer {
    double height_mm;
    Polygons contours = {};
    Polygons loops = {};
  };

  double Millimetres(double units) const {
    if (!(std::abs(units * unit_mm_) < 1e4)) Fail("a coordinate is not within 10 m of the origin.");
    return units * unit_mm_;
  }

  double unit_mm_;
  double points_ = 0;
  std::vector<Layer> layers_;
};

void ReadTextLayers(std::string_view file, size_t start, ContourStack& stack) {
  bool ended = false;
  ForEachCommand(file, start, file.size(), [&](std::string_view name, std::string_view values) {
    const auto next = [&] { return Coordinate(TakeWord(values, kCliSeparators)); };
    ended = ended || name == "GEOMETRYEND";
    if (name == "LAYER") stack.BeginLayer(next());
    if (name != "POLYLINE") return;
    next();
    const double direction = next();
    stack.AddLine(direction, next(), next);
  });
  if (!ended) Fail("the file is truncated: $$GEOMETRYEND is missing. Copy or export it again.");
}

void ReadBinaryLayers(std::string_view file, size_t at, ContourStack& stack) {
  const auto take = [&]<typename Number>(Number /*kind*/) -> double {
    const Record<false> field = {std::string(BytesAt(file, at, sizeof(Number), "a number"))};
    at += sizeof(Number);
    return field.Get<Number>(0);
  };
  while (!Trim(file.substr(at, 3)).empty()) {
    const auto command = static_cast<int>(take(uint16_t{}));
    const bool is_long = command == 127 || command == 130 || command == 132;
    const auto whole = [&] { return is_long ? take(uint32_t{}) : take(uint16_t{}); };
    if (command == 127 || command == 128) {
      stack.BeginLayer(is_long ? take(0.0f) : take(uint16_t{}));
    } else if (command == 129 || command == 130) {
      whole();
      const double direction = whole();
      stack.AddLine(direction, whole(), [&] { return is_long ? take(0.0f) : take(int16_t{}); });
    } else if (command == 131 || command == 132) {
      whole();
      const auto size = static_cast<uint64_t>(whole()) * (is_long ? 16 : 8);
      at += BytesAt(file, at, size, "the hatches").size();
    } else {
      Fail("byte {}: {} is no command of the format, so the file is damaged.", at - 2, command);
    }
  }
}

}  // namespace

bool IsCommonLayerFile(std::string_view bytes) {
  return bytes.substr(0, 80).find(kHeaderStart) != std::string_view::npos;
}

Model ReadCommonLayerFile(std::string_view bytes) {
  const std::string decoded = LooksLikeUtf16(bytes) ? DecodeText(bytes) : "";
  if (!decoded.empty()) bytes = decoded;
  const size_t header_end = bytes.find(kHeaderEnd);
  if (header_end == std::string_view::npos) {
    Fail("this is not a Common Layer Interface file, or a truncated one: it has no $$HEADEREND.");
  }
  bool binary = false;
  double unit_mm = 0;
  ForEachCommand(bytes, 0, header_end, [&](std::string_view name, std::string_view values) {
    binary = binary || name == "BINARY";
    if (name == "UNITS") unit_mm = Coordinate(Trim(values));
  });
  if (unit_mm <= 0) Fail("its header gives no $$UNITS above zero.");
  ContourStack stack(unit_mm);
  (binary ? ReadBinaryLayers : ReadTextLayers)(bytes, header_end + kHeaderEnd.size(), stack);
  return stack.Finish();
}

}  // namespace vatplan
