#include "core/formats/stl_ascii.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/stl.h"

namespace vatplan {
namespace {

bool StartsWithKeyword(std::string_view word, std::string_view keyword) noexcept {
  const auto same_letter = [](char wanted, char found) { return (found | 0x20) == wanted; };
  return word.size() >= keyword.size() &&
         std::equal(keyword.begin(), keyword.end(), word.begin(), same_letter);
}

bool IsKeyword(std::string_view word, std::string_view keyword) noexcept {
  return word.size() == keyword.size() && StartsWithKeyword(word, keyword);
}

class AsciiStlReader {
 public:
  explicit AsciiStlReader(std::string_view text) : text_(text) {}

  Mesh Read() {
    Advance();
    if (!StartsWithKeyword(word_, "solid")) {
      Fail(
          "this is not an STL file: it is text, but does not start with \"solid\". Export the "
          "model as STL.");
    }
    Mesh mesh;
    while (!word_.empty()) {
      if (!StartsWithKeyword(word_, "solid")) Unexpected("\"solid\" or the end of the file");
      SkipName();
      while (IsKeyword(word_, "facet")) {
        if (mesh.triangles.size() == kMostTriangles) {
          Fail("it has over {} triangles, which is the limit. Simplify the mesh.", kMostTriangles);
        }
        mesh.triangles.push_back(ReadFacet());
      }
      if (IsKeyword(word_, "end")) {
        Advance();
      } else if (!StartsWithKeyword(word_, "endsolid")) {
        Unexpected("\"facet\" or \"endsolid\"");
      }
      SkipName();
    }
    return mesh;
  }

 private:
  static bool IsSpace(char c) noexcept { return static_cast<unsigned char>(c) <= ' '; }

  void Advance() noexcept {
    for (; at_ < text_.size() && IsSpace(text_[at_]); ++at_) {
      if (text_[at_] == '\n' || (text_[at_] == '\r' && text_.substr(at_, 2) != "\r\n")) ++line_;
    }
    const size_t start = at_;
    while (at_ < text_.size() && !IsSpace(text_[at_])) ++at_;
    word_ = text_.substr(start, at_ - start);
  }

  // A name runs to the end of its line, unless the whole solid is on one line.
  void SkipName() noexcept {
    const int name_line = line_;
    do {
      Advance();
    } while (!word_.empty() && line_ == name_line &&
             !(IsKeyword(word_, "facet") &&
               StartsWithKeyword(text_.substr(std::min(at_ + 1, text_.size())), "normal")));
  }

  [[noreturn]] void Unexpected(std::string_view wanted) const {
    if (at_ == text_.size()) {
      Fail("line {}: the file is truncated where {} should follow. Copy or export it again.", line_,
           wanted);
    }
    Fail("line {}: expected {}, found \"{}\". Export the model as STL again.", line_, wanted,
         Printable(word_, 40));
  }

  void Expect(std::string_view keyword) {
    if (!IsKeyword(word_, keyword)) Unexpected(fmt::format("\"{}\"", keyword));
    Advance();
  }

  float ReadCoordinate() {
    std::optional<double> number = ParseNumber(word_);
    if (!number && std::count(word_.begin(), word_.end(), ',') == 1 && word_.back() != ',') {
      std::string with_point(word_);
      std::replace(with_point.begin(), with_point.end(), ',', '.');
      number = ParseNumber(with_point);
    }
    if (!number) Unexpected("a coordinate");
    if (!(std::abs(*number) <= std::numeric_limits<float>::max())) {
      Fail(
          "line {}: the vertex has \"{}\", which is not a finite number (NaN or infinity). Repair "
          "the mesh or export it again.",
          line_, Printable(word_, 40));
    }
    Advance();
    return static_cast<float>(*number);
  }

  Triangle ReadFacet() {
    // "facet normal" and three numbers, which may be missing or nonsense.
    for (int skipped = 0; skipped < 5 && !IsKeyword(word_, "outer"); ++skipped) Advance();
    Expect("outer");
    Expect("loop");
    Triangle triangle;
    for (Vertex& vertex : triangle) {
      Expect("vertex");
      for (float& coordinate : vertex) coordinate = ReadCoordinate();
    }
    Expect("endloop");
    Expect("endfacet");
    return triangle;
  }

  std::string_view text_;
  std::string_view word_;
  size_t at_ = 0;
  int line_ = 1;
};

}  // namespace

Mesh ReadAsciiStl(std::string_view bytes) {
  // Plain files are large, and need no decoded copy.
  if (bytes.starts_with("solid")) return AsciiStlReader(bytes).Read();
  return AsciiStlReader(DecodeText(bytes)).Read();
}

}  // namespace vatplan
