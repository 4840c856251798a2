#include "core/geometry/repair.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <optional>

#include "core/base/disjoint_sets.h"
#include "core/base/text.h"
#include "core/geometry/triangle_grid.h"
#include "core/geometry/triangulate.h"
#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

constexpr uint32_t kNoPoint = UINT32_MAX;

// Works on corners, three for each triangle, that name shared points.
class Mender {
 public:
  explicit Mender(Mesh& mesh) : mesh_(mesh), flipped_(mesh.triangles.size()) { SharePoints(); }

  Mending mending() const {
    Mending all = mending_;
    all.flipped_faces = static_cast<int>(std::count(flipped_.begin(), flipped_.end(), true));
    return all;
  }

  bool IsClosed() const noexcept {
    uint64_t sum = 0;
    for (uint32_t corner = 0; corner < corners_.size(); ++corner) {
      sum += EdgeChecksum(corners_[corner], corners_[Next(corner)]);
    }
    return sum == 0;
  }

  // Joins the ends of open edges. With `keep_edges`, never as far as would collapse one.
  void Weld(double tolerance, bool keep_edges) {
    std::map<uint32_t, double> reaches;
    ForEachEdge([&](std::span<const Side> sides) {
      if (sides.size() % 2 == 0) return;
      const double length = Distance(sides[0].low, sides[0].high);
      for (const uint32_t point : {sides[0].low, sides[0].high}) {
        double& reach = reaches.try_emplace(point, tolerance).first->second;
        if (keep_edges) reach = std::min(reach, 0.4 * length);
      }
    });
    std::vector<uint32_t> new_points(points_.size(), kNoPoint);
    std::multimap<Vec3, uint32_t> kept_by_cell;
    for (const auto& [point, reach] : reaches) {
      const auto cell_at = [&, at = points_[point]](int corner) {
        Vec3 cell;
        for (int axis = 0; axis < 3; ++axis) {
          const double shift = corner < 0 ? 0 : (corner >> axis & 1) - 0.5;
          cell[axis] = std::floor(at[axis] / (2 * tolerance) + shift);
        }
        return cell;
      };
      double nearest = reach;
      for (int corner = 0; corner < 8; ++corner) {
        const auto [first, end] = kept_by_cell.equal_range(cell_at(corner));
        for (auto kept = first; kept != end; ++kept) {
          const double distance = Distance(point, kept->second);
          if (distance > std::min(nearest, reaches[kept->second])) continue;
          nearest = distance;
          new_points[point] = kept->second;
        }
      }
      if (new_points[point] == kNoPoint) kept_by_cell.emplace(cell_at(-1), point);
      mending_.welded_vertices += new_points[point] != kNoPoint;
    }
    for (size_t corner = 0; corner < corners_.size(); ++corner) {
      if (new_points[corners_[corner]] == kNoPoint) continue;
      corners_[corner] = new_points[corners_[corner]];
      mesh_.triangles[corner / 3][corner % 3] = points_[corners_[corner]];
    }
  }

  // Within each patch of faces that share edges in pairs, the sense with more area wins.
  void AgreeOnSense() {
    const auto count = static_cast<uint32_t>(mesh_.triangles.size());
    // Member 2t is triangle t as it is, and 2t + 1 is that turned over.
    DisjointSets senses(2 * count);
    ForEachEdge([&](std::span<const Side> sides) {
      if (sides.size() != 2) return;
      const uint32_t a = sides[0].corner / 3 * 2;
      const uint32_t b = sides[1].corner / 3 * 2 + (Rises(sides[0]) == Rises(sides[1]));
      if (senses.Find(a) == senses.Find(b ^ 1)) return;  // a one-sided surface
      senses.Join(a, b);
      senses.Join(a ^ 1, b ^ 1);
    });
    std::vector<double> areas(2 * count);
    for (uint32_t t = 0; t < count; ++t) {
      areas[senses.Find(2 * t)] += Length3(AreaVector(mesh_.triangles[t]));
    }
    for (uint32_t t = 0; t < count; ++t) {
      const uint32_t own = senses.Find(2 * t);
      const uint32_t turned = senses.Find(2 * t + 1);
      if (std::pair(areas[turned], own) > std::pair(areas[own], turned)) Flip(t);
    }
  }

  void CoverHoles() {
    std::multimap<uint32_t, uint32_t> rims;  // against the faces beside them
    ForEachEdge([&](std::span<const Side> sides) {
      int rising = 0;
      for (const Side& side : sides) rising += Rises(side) ? 1 : -1;
      for (; rising > 0; --rising) rims.emplace(sides[0].high, sides[0].low);
      for (; rising < 0; ++rising) rims.emplace(sides[0].low, sides[0].high);
    });
    std::vector<uint32_t> path;
    std::vector<bool> on_path(points_.size());
    while (!rims.empty()) {
      if (path.size() < 2) {
        if (!path.empty()) on_path[path[0]] = false;
        path = {rims.begin()->first};
        on_path[path[0]] = true;
      }
      const auto step = SharpestTurn(rims, path);
      const uint32_t point = step->second;
      rims.erase(step);
      if (on_path[point]) {
        const auto start = std::find(path.rbegin(), path.rend(), point).base();
        Cover(std::span(path).subspan(start - 1 - path.begin()));
        for (auto left = start; left != path.end(); ++left) on_path[*left] = false;
        path.erase(start, path.end());
      } else {
        path.push_back(point);
        on_path[point] = true;
      }
    }
  }

  // A shell that is inside out is a cavity if there is material all around it, and else a mistake.
  void TurnShells() {
    constexpr int kProbes = 16;
    struct Shell {
      double volume = 0;
      uint32_t faces = 0;
      uint32_t seen = 0;
      bool wrong = false;
    };
    DisjointSets sets(points_.size());
    for (uint32_t corner = 0; corner < corners_.size(); corner += 3) {
      sets.Join(corners_[corner], corners_[corner + 1]);
      sets.Join(corners_[corner], corners_[corner + 2]);
    }
    std::map<uint32_t, Shell> shells;
    std::pair<uint32_t, Shell*> last = {kNoPoint, nullptr};
    const auto shell_of = [&](uint32_t t) -> Shell& {
      const uint32_t root = sets.Find(corners_[3 * t]);
      if (root != last.first) last = {root, &shells[root]};
      return *last.second;
    };
    const auto count = static_cast<uint32_t>(mesh_.triangles.size());
    double whole = 0;
    for (uint32_t t = 0; t < count; ++t) {
      const Triangle& triangle = mesh_.triangles[t];
      const double volume = Dot3(Widened(triangle[0]), AreaVector(triangle));
      shell_of(t).volume += volume;
      ++shell_of(t).faces;
      whole += volume;
    }
    for (uint32_t t = 0; t < count && whole < 0; ++t) Flip(t);
    const auto is_inverted = [&](const Shell& shell) {
      return shell.volume * whole < -1e-9 * whole * whole || (whole == 0 && shell.volume < 0);
    };
    if (std::none_of(shells.begin(), shells.end(),
                     [&](const auto& shell) { return is_inverted(shell.second); })) {
      return;
    }
    const TriangleGrid grid(mesh_);
    const double step = 1e-6 * Diagonal(BoundsOf(mesh_));
    for (uint32_t t = 0; t < count; ++t) {
      Shell& shell = shell_of(t);
      if (!is_inverted(shell) || shell.seen++ % (shell.faces / kProbes + 1) != 0) continue;
      const Vec3 normal = Unit3(AreaVector(mesh_.triangles[t]));
      // A cavity may lie against the outside, so only what it holds tells.
      shell.wrong |= grid.WindingAt(Moved(Centroid(mesh_.triangles[t]), step, normal)) < 0;
    }
    for (uint32_t t = 0; t < count; ++t) {
      if (shell_of(t).wrong) Flip(t);
    }
  }

 private:
  struct Side {
    uint32_t low;
    uint32_t high;
    uint32_t corner;
  };
  using Rims = std::multimap<uint32_t, uint32_t>;

  static uint32_t Next(uint32_t corner) noexcept {
    return corner % 3 == 2 ? corner - 2 : corner + 1;
  }
  bool Rises(const Side& side) const noexcept { return corners_[side.corner] == side.low; }
  Vec3 Way(uint32_t from, uint32_t to) const noexcept {
    return Between(Widened(points_[from]), Widened(points_[to]));
  }
  double Distance(uint32_t a, uint32_t b) const noexcept { return Length3(Way(a, b)); }

  void SharePoints() {
    const size_t count = 3 * mesh_.triangles.size();
    int bits = 4;
    while ((size_t{1} << bits) < count + count / 8) ++bits;
    std::vector<uint32_t> slots(size_t{1} << bits, kNoPoint);
    corners_.reserve(count);
    for (const Triangle& triangle : mesh_.triangles) {
      for (const Vertex& vertex : triangle) {
        const Vertex point = {vertex[0] + 0.0f, vertex[1] + 0.0f, vertex[2] + 0.0f};  // not -0
        std::array<uint32_t, 3> words;
        std::memcpy(words.data(), point.data(), sizeof(words));
        uint64_t hash = 0;
        for (const uint32_t word : words) hash = (hash ^ hash >> 29 ^ word) * 0x9E3779B97F4A7C15;
        size_t slot = hash >> (64 - bits);
        while (slots[slot] != kNoPoint && points_[slots[slot]] != point) {
          slot = (slot + 1) & (slots.size() - 1);
        }
        if (slots[slot] == kNoPoint) {
          slots[slot] = static_cast<uint32_t>(points_.size());
          points_.push_back(point);
        }
        corners_.push_back(slots[slot]);
      }
    }
  }

  // Calls visit(sides) with all the triangles' sides that lie along one edge.
  void ForEachEdge(const std::function<void(std::span<const Side>)>& visit) const {
    std::vector<Side> sides;
    sides.reserve(corners_.size());
    for (uint32_t corner = 0; corner < corners_.size(); ++corner) {
      const uint32_t from = corners_[corner];
      const uint32_t to = corners_[Next(corner)];
      const uint32_t third = corners_[Next(Next(corner))];
      if (from == to || from == third || to == third) continue;
      sides.push_back({std::min(from, to), std::max(from, to), corner});
    }
    std::sort(sides.begin(), sides.end(), [](const Side& a, const Side& b) noexcept {
      return std::tie(a.low, a.high, a.corner) < std::tie(b.low, b.high, b.corner);
    });
    for (size_t first = 0, end = 0; first < sides.size(); first = end) {
      while (end < sides.size() && sides[end].low == sides[first].low &&
             sides[end].high == sides[first].high) {
        ++end;
      }
      visit(std::span(sides).subspan(first, end - first));
    }
  }

  void Flip(uint32_t triangle) {
    std::swap(mesh_.triangles[triangle][0], mesh_.triangles[triangle][1]);
    std::swap(corners_[3 * triangle], corners_[3 * triangle + 1]);
    if (triangle < flipped_.size()) flipped_[triangle] = !flipped_[triangle];
  }

  // Where rims meet, turning back keeps to the same slit.
  Rims::iterator SharpestTurn(Rims& rims, std::span<const uint32_t> path) const {
    constexpr int kMostChoices = 64;
    auto best = rims.lower_bound(path.back());
    if (path.size() < 2) return best;
    const Vec3 back = Way(path.back(), path[path.size() - 2]);
    const auto score = [&](Rims::iterator rim) {
      return Dot3(back, Unit3(Way(rim->first, rim->second)));
    };
    auto rim = best;
    for (int i = 0; i < kMostChoices && rim != rims.end() && rim->first == path.back();
         ++i, ++rim) {
      if (score(rim) > score(best)) best = rim;
    }
    return best;
  }

  void Cover(std::span<const uint32_t> rim) {
    std::vector<Vertex> loop;
    std::map<Vertex, uint32_t> names;
    double length = 0;
    for (size_t i = 0; i < rim.size(); ++i) {
      loop.push_back(points_[rim[i]]);
      names[loop.back()] = rim[i];
      length += Distance(rim[i], rim[(i + 1) % rim.size()]);
    }
    const size_t first = mesh_.triangles.size();
    AddPolygon(loop, mesh_);
    double area = 0;
    for (const Triangle& triangle : std::span(mesh_.triangles).subspan(first)) {
      for (const Vertex& vertex : triangle) corners_.push_back(names[vertex]);
      area += Length3(AreaVector(triangle));
      ++mending_.added_triangles;
    }
    // A slit is where one face has a corner on another's side.
    ++(area > 1e-5 * length * length ? mending_.closed_holes : mending_.welded_vertices);
  }

  Mesh& mesh_;
  std::vector<Vertex> points_;
  std::vector<uint32_t> corners_;
  std::vector<bool> flipped_;
  Mending mending_;
};

}  // namespace

void Mending::operator+=(const Mending& more) {
  welded_vertices += more.welded_vertices;
  flipped_faces += more.flipped_faces;
  closed_holes += more.closed_holes;
  added_triangles += more.added_triangles;
}

Mending Mend(Mesh& mesh) {
  Mender mender(mesh);
  if (!mender.IsClosed()) {
    const double size = Diagonal(BoundsOf(mesh));
    mender.Weld(2e-6 * size, false);
    for (const double share : {1e-4, 1e-3}) {
      if (!mender.IsClosed()) mender.Weld(share * size, true);
    }
    mender.AgreeOnSense();
    mender.CoverHoles();
  }
  mender.TurnShells();
  return mender.mending();
}

void CloseCracks(Mesh& mesh, double tolerance) {
  Mender mender(mesh);
  if (mender.IsClosed()) return;
  mender.Weld(tolerance, false);
  mender.CoverHoles();
}

std::string DescribeMending(const Mending& mending) {
  std::vector<std::string> parts;
  const auto add = [&](int count, std::string_view verb, std::string_view one,
                       std::string_view many) {
    if (count > 0) parts.push_back(fmt::format("{} {} {}", verb, count, count == 1 ? one : many));
  };
  add(mending.welded_vertices, "welded", "vertex", "vertices");
  add(mending.flipped_faces, "turned", "flipped face", "flipped faces");
  add(mending.closed_holes, "closed", "hole", "holes");
  return parts.empty() ? "" : fmt::format("The mesh was mended: {}.", Join(parts, ", "));
}

}  // namespace vatplan
