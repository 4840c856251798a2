#include "core/formats/stl.h"

#include <cmath>

#include "core/base/error.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

const Triangle kTriangle = {{{0, 0, 0}, {1.5f, 0, -2}, {0, 100, 0.25f}}};
constexpr std::string_view kAscii =
    "solid my facet part\n facet normal 0 0 nan\n  outer loop\n   vertex 0 0 0\n   vertex +1.5 0 "
    "-2\n"
    "   vertex 0 1e2 0.25\n  endloop\n endfacet\nendsolid my facet part\n";

std::string Replaced(std::string_view text, const std::string& from, const std::string& to) {
  std::string result(text);
  for (size_t at = 0; (at = result.find(from, at)) != std::string::npos; at += to.size()) {
    result.replace(at, from.size(), to);
  }
  return result;
}

testing::AssertionResult Refused(std::string_view bytes, std::initializer_list<std::string> parts) {
  return FailsWith([&] { ReadStl(bytes); }, parts);
}

TEST(Stl, ReadsTextAsProgramsAndPeopleWriteIt) {
  std::string utf16 = "\xFF\xFE";
  std::string upper;
  for (const char c : kAscii) {
    utf16 += {c, '\0'};
    upper += static_cast<char>(std::toupper(c));
  }
  for (const std::string& text :
       {std::string(kAscii), Replaced(kAscii, "\n", "\r\n"), Replaced(kAscii, "\n", "\r"),
        Replaced(kAscii, "\n", " "), Replaced(kAscii, " ", "\t"), Replaced(kAscii, ".", ","),
        Replaced(kAscii, "solid my", "solidmy"), "\xEF\xBB\xBF\n" + std::string(kAscii), utf16,
        upper}) {
    EXPECT_EQ(ReadStl(text).triangles, std::vector{kTriangle}) << text;
  }
  EXPECT_EQ(ReadStl(std::string(kAscii).append(kAscii)).triangles.size(), 2U);
}

TEST(Stl, ReadsBinaryWhateverItsHeaderCountOrTail) {
  const Mesh mesh = BoxMesh({-1, 0.1, 2}, {3, 4, 5});
  const std::string bytes = WriteStl(mesh);
  ASSERT_EQ(bytes.size(), 84U + 12 * 50);
  const std::string called_solid =
      std::string(bytes).replace(0, 80, "solid" + std::string(75, ' '));
  for (const std::string& form :
       {bytes, called_solid, called_solid + "\r\n", std::string(bytes).replace(80, 1, 1, '\0')}) {
    EXPECT_EQ(ReadStl(form).triangles, mesh.triangles);
  }
}

TEST(Stl, RefusesBadFilesWithThePlaceAndTheRemedy) {
  Mesh mesh = BoxMesh({0, 0, 0}, {1, 1, 1});
  EXPECT_TRUE(Refused("", {"empty", "Export"}));
  EXPECT_TRUE(Refused(WriteStl({}), {"no triangles"}));
  EXPECT_TRUE(Refused("solid a\nendsolid a\n", {"no triangles"}));
  EXPECT_TRUE(Refused(WriteStl(mesh).substr(0, 400), {"truncated", "promises 12", "after 6"}));
  EXPECT_TRUE(Refused(WriteStl(mesh).substr(0, 60), {"truncated"}));
  EXPECT_TRUE(Refused(kAscii.substr(0, 70), {"line 4", "truncated"}));
  EXPECT_TRUE(Refused(kAscii.substr(0, kAscii.find("endsolid")), {"truncated"}));
  EXPECT_TRUE(Refused("<html>Not found</html>", {"not an STL"}));
  EXPECT_TRUE(Refused("PK\x03\x04" + std::string(200, '\1'), {"3MF"}));
  EXPECT_TRUE(Refused("\x89PNG" + std::string(200, '\7'), {"not an STL"}));
  EXPECT_TRUE(Refused(Replaced(kAscii, "1e2", "NaN"), {"line 6", "NaN"}));
  EXPECT_TRUE(Refused(Replaced(kAscii, "1e2", "1e99"), {"line 6", "finite"}));
  EXPECT_TRUE(Refused(Replaced(Replaced(kAscii, "1e2", "x"), "\n", "\r\n"),
                      {"line 6", "coordinate", "\"x\""}));
  mesh.triangles[4][1][2] = NAN;
  EXPECT_TRUE(Refused(WriteStl(mesh), {"triangle 5", "byte 284", "NaN"}));
}

TEST(Stl, DamagedFilesGiveAnErrorOrFiniteTriangles) {
  Random random(10);
  int refused = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    std::string bytes = trial % 2 ? std::string(kAscii) : WriteStl(BoxMesh({0, 0, 0}, {1, 1, 1}));
    for (int i = 0; i < 3; ++i) {
      bytes[random.Below(bytes.size())] = static_cast<char>(random.Below(256));
    }
    if (trial % 5 == 0) bytes.resize(random.Below(bytes.size()));
    try {
      ASSERT_TRUE(std::isfinite(SurfaceArea(ReadStl(bytes))));
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 300);
}

}  // namespace
}  // namespace vatplan
