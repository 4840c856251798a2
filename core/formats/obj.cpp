#include "core/formats/obj.h"

#include <array>

#include "core/formats/words.h"
#include "core/geometry/triangulate.h"

namespace vatplan {
namespace {

class ObjReader {
 public:
  void ReadLine(std::string_view line, int number) {
    // Those that say nothing about the solid.
    static constexpr std::array<std::string_view, 19> kIgnored = {
        "",  "vt", "vn",  "vp", "vc",  "g",     "o",      "s",          "usemtl",   "mtllib",
        "l", "p",  "lod", "mg", "end", "bevel", "usemap", "shadow_obj", "trace_obj"};
    line = line.substr(0, line.find('#'));
    const std::string keyword = Lowercase(TakeWord(line, kSpaces));
    if (keyword == "v") {
      Vertex& vertex = vertices_.emplace_back();
      for (float& value : vertex) value = static_cast<float>(Coordinate(TakeWord(line, kSpaces)));
      if (vertices_.size() > 3 * kMostTriangles) TooMany();
    } else if (keyword == "f") {
      ReadFace(line, number);
    } else if (keyword == "cstype" || keyword == "surf" || keyword == "curv") {
      Fail("free-form curves and surfaces are not supported. Export the model as polygons.");
    } else if (std::find(kIgnored.begin(), kIgnored.end(), keyword) == kIgnored.end()) {
      Fail("\"{}\" is not a keyword of OBJ. Export the model again.", Printable(keyword, 40));
    }
  }

  // A face may come before its vertices.
  Mesh Finish() const {
    Mesh mesh;
    std::vector<Vertex> loop;
    size_t corner = 0;
    for (const Face& face : faces_) {
      loop.clear();
      for (; corner < face.end; ++corner) {
        if (corners_[corner] >= vertices_.size()) {
          Fail("line {}: the face names vertex {}, but the file has {}. It may be truncated.",
               face.line, corners_[corner] + 1, vertices_.size());
        }
        loop.push_back(vertices_[corners_[corner]]);
      }
      AddPolygon(loop, mesh);
    }
    if (mesh.triangles.empty()) Fail("the file holds no faces. Export the model again.");
    return mesh;
  }

 private:
  static constexpr std::string_view kSpaces = " \t\x1A";

  struct Face {
    size_t end;
    int line;
  };

  [[noreturn]] static void TooMany() {
    Fail("it has over {} triangles, which is the limit. Simplify the mesh.", kMostTriangles);
  }

  void ReadFace(std::string_view line, int number) {
    const size_t first = corners_.size();
    for (std::string_view word; !(word = TakeWord(line, kSpaces)).empty();) {
      const double index = ParseNumber(word.substr(0, word.find('/'))).value_or(0);
      const double from_zero =
          index < 0 ? static_cast<double>(vertices_.size()) + index : index - 1;
      if (!(from_zero >= 0 && from_zero < 4e9) || index != std::round(index)) {
        Fail("\"{}\" names no vertex. They count from 1, or back from -1.", Printable(word, 40));
      }
      corners_.push_back(static_cast<uint32_t>(from_zero));
    }
    if (corners_.size() < first + 3) Fail("a face needs three corners. The file may be truncated.");
    faces_.push_back({corners_.size(), number});
    if (corners_.size() - 2 * faces_.size() > kMostTriangles) TooMany();
  }

  std::vector<Vertex> vertices_;
  std::vector<uint32_t> corners_;
  std::vector<Face> faces_;
};

}  // namespace

Mesh ReadObj(std::string_view bytes) {
  const std::string decoded = DecodeText(bytes);
  ObjReader reader;
  int number = 0;
  try {
    std::string joined;
    for (std::string_view text = decoded; !text.empty();) {
      ++number;
      const std::string_view line = Trim(TakeLine(text));
      // A name or a comment may end in a Windows path's backslash.
      const bool goes_on = line.ends_with('\\') && line.find('#') == std::string_view::npos &&
                           (!joined.empty() || line[0] == 'f' || line[0] == 'v');
      if (goes_on && !text.empty()) {
        joined.append(line.substr(0, line.size() - 1)) += ' ';
        continue;
      }
      reader.ReadLine(joined.empty() ? line : joined.append(line), number);
      joined.clear();
    }
  } catch (const Error& error) {
    Fail("line {}: {}", number, error.what());
  }
  return reader.Finish();
}

}  // namespace vatplan
