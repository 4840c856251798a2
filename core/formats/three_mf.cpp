#include "core/formats/three_mf.h"

#include <map>

#include "core/formats/words.h"
#include "core/formats/xml.h"
#include "core/formats/zip.h"
#include "core/geometry/subtract.h"
#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

constexpr std::string_view kXmlSpaces = " \t\r\n";

enum class Role { kSolid, kNegative, kHelper };

// By the names of Prusa's volume types and of Bambu's subtypes.
Role RoleOf(std::string_view name) {
  if (name.empty() || name == "ModelPart" || name == "normal_part") return Role::kSolid;
  return name == "NegativeVolume" || name == "negative_part" ? Role::kNegative : Role::kHelper;
}

double MillimetresIn(std::string_view unit) {
  static constexpr std::array<std::pair<std::string_view, double>, 7> kUnits = {{{"", 1},
                                                                                 {"micron", 0.001},
                                                                                 {"millimeter", 1},
                                                                                 {"centimeter", 10},
                                                                                 {"inch", 25.4},
                                                                                 {"foot", 304.8},
                                                                                 {"meter", 1000}}};
  for (const auto& [name, mm] : kUnits) {
    if (name == unit) return mm;
  }
  Fail("\"{}\" is not a unit of 3MF.", Printable(unit, 40));
}

void CheckExtensions(pugi::xml_node model) {
  std::string_view prefixes = AttributeOf(model, "requiredextensions");
  for (std::string_view prefix; !(prefix = TakeWord(prefixes, kXmlSpaces)).empty();) {
    const std::string_view space =
        model.attribute(("xmlns:" + std::string(prefix)).c_str()).value();
    // Colours and materials do not change the shape.
    if (space.find("/production/2015/") != std::string_view::npos ||
        space.find("/material/") != std::string_view::npos) {
      continue;
    }
    const std::vector<std::string_view> steps = Split(space, "/");
    Fail(
        "it requires the {} extension ({}), which Vatplan does not support. Export it as a plain "
        "mesh.",
        Printable(steps.size() > 4 ? steps[4] : prefix), Printable(space));
  }
}

Affine TransformOf(pugi::xml_node node, double unit_mm) {
  Affine transform;
  std::string_view numbers = Trim(AttributeOf(node, "transform"));
  if (numbers.empty()) return transform;
  for (int i = 0; i < 12; ++i) {
    const double number =
        Within("transform", [&] { return Coordinate(TakeWord(numbers, kXmlSpaces)); });
    (i < 9 ? transform.linear[i % 3][i / 3] : transform.shift[i % 3]) =
        i < 9 ? number : number * unit_mm;
  }
  return transform;
}

Mesh MeshOf(pugi::xml_node element, double unit_mm) {
  std::vector<Vertex> vertices;
  Mesh mesh;
  try {
    for (const pugi::xml_node node : ChildNamed(element, "vertices").children()) {
      const auto read = [&](const char* axis) {
        return static_cast<float>(unit_mm * Coordinate(Trim(node.attribute(axis).value())));
      };
      vertices.push_back({read("x"), read("y"), read("z")});
    }
  } catch (const Error& error) {
    Fail("vertex {}: {}", vertices.size(), error.what());
  }
  for (const pugi::xml_node node : ChildNamed(element, "triangles").children()) {
    const auto read = [&](const char* corner) {
      const double index = ParseNumber(Trim(node.attribute(corner).value())).value_or(-1);
      if (!(index >= 0 && index < static_cast<double>(vertices.size()))) {
        Fail("triangle {}: {} names none of the {} vertices.", mesh.triangles.size(), corner,
             vertices.size());
      }
      return vertices[static_cast<size_t>(index)];
    };
    mesh.triangles.push_back({read("v1"), read("v2"), read("v3")});
  }
  return mesh;
}

class Package {
 public:
  explicit Package(std::string_view bytes) : zip_(bytes) {}

  Model Build() {
    std::string root_name;
    for (const pugi::xml_node link : Open("_rels/.rels").root.children()) {
      if (AttributeOf(link, "Type").ends_with("/2013/01/3dmodel"))
        root_name = AttributeOf(link, "Target");
    }
    if (root_name.empty()) Fail("_rels/.rels names no model, so this is not a 3MF package.");
    root_ = &OpenModel(root_name);
    for (const char* name : {"Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"}) {
      if (!zip_.Has(name)) continue;
      for (const pugi::xml_node object : Open(name).root.children("object")) {
        sidecars_[AttributeOf(object, "id")] = object;
      }
    }
    std::vector<pugi::xml_node> items;
    double triangles = 0;
    for (const pugi::xml_node item : ChildNamed(root_->root, "build").children()) {
      if (LocalName(item.name()) != "item") continue;
      if (!item.attribute("printable").as_bool(true)) {
        ++helpers_;
        continue;
      }
      items.push_back(item);
      triangles += Weigh(Find(*root_, item), 0);
    }
    if (triangles > kMostTriangles) {
      Fail("it builds {:.0f} triangles, and the limit is {}. Simplify it.", triangles,
           kMostTriangles);
    }
    const auto mesh = std::make_shared<Mesh>();
    for (const pugi::xml_node item : items) {
      AppendMesh(Shape(Find(*root_, item)), TransformOf(item, root_->unit_mm), *mesh);
    }
    if (mesh->triangles.empty()) Fail("it builds nothing. Export the model again.");
    if (!(Diagonal(BoundsOf(*mesh)) < 1e15)) Fail("its transforms make it too large to place.");
    Model model = {"", mesh};
    model.mending = mending_;
    if (helpers_ + negatives_ > 0) {
      model.notes = {
          fmt::format("Helper or unprintable volumes left out: {}. Negative parts cut away: {}.",
                      helpers_, negatives_)};
    }
    return model;
  }

 private:
  static constexpr uint64_t kMostXmlBytes = uint64_t{1} << 30;
  static constexpr int kMostNesting = 32;

  struct Document;
  struct Object {
    Document* owner;
    pugi::xml_node node;
    double weight = -1;  // its triangles, once they are counted
    int height = 0;      // of the components beneath it
    std::optional<Mesh> shape = std::nullopt;
  };
  struct Document {
    std::string name;
    std::string text;
    pugi::xml_document xml;
    pugi::xml_node root;
    double unit_mm = 0;
    std::map<std::string_view, Object> objects;
  };

  Document& Open(std::string_view path) {
    std::string name;
    for (size_t i = path.starts_with('/'); i < path.size(); ++i) {
      const std::string code(path.substr(i + 1, 2));
      const bool escaped = path[i] == '%' && code.size() == 2 &&
                           code.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
      name += escaped ? static_cast<char>(std::stoi(code, nullptr, 16)) : path[i];
      i += escaped ? 2 : 0;
    }
    if (!zip_.Has(name)) name = path.substr(path.starts_with('/'));
    Document& document = documents_[Lowercase(name)];
    if (document.root) return document;
    document.name = Printable(name);
    document.text = zip_.Read(name, kMostXmlBytes - unpacked_bytes_);
    unpacked_bytes_ += document.text.size();
    Within(document.name, [&] { ParseXml(document.text, document.xml, false); });
    document.root = document.xml.document_element();
    return document;
  }

  Document& OpenModel(std::string_view path) {
    Document& document = Open(path);
    if (document.unit_mm > 0) return document;
    Within(document.name, [&] {
      CheckExtensions(document.root);
      document.unit_mm = MillimetresIn(AttributeOf(document.root, "unit"));
    });
    for (const pugi::xml_node node : ChildNamed(document.root, "resources").children()) {
      if (LocalName(node.name()) == "object") {
        document.objects.emplace(AttributeOf(node, "id"), Object{&document, node});
      }
    }
    return document;
  }

  // The object that an item or a component names.
  Object& Find(Document& from, pugi::xml_node reference) {
    const std::string_view path = AttributeOf(reference, "path");
    Document& document = path.empty() ? from : OpenModel(path);
    const auto found = document.objects.find(AttributeOf(reference, "objectid"));
    if (found == document.objects.end()) {
      Fail("{}: there is no object \"{}\".", document.name,
           Printable(AttributeOf(reference, "objectid"), 40));
    }
    return found->second;
  }

  // A few components can stand for any number of triangles, so they are counted before any is made.
  double Weigh(Object& object, int depth) {
    if (depth + object.height > kMostNesting) {
      Fail("{}: its components are nested more than {} deep, or contain themselves.",
           object.owner->name, kMostNesting);
    }
    if (object.weight >= 0) return object.weight;
    const auto own = ChildNamed(ChildNamed(object.node, "mesh"), "triangles").children();
    auto weight = static_cast<double>(std::distance(own.begin(), own.end()));
    for (const pugi::xml_node component : ChildNamed(object.node, "components").children()) {
      Object& inner = Find(*object.owner, component);
      weight += Weigh(inner, depth + 1);
      object.height = std::max(object.height, inner.height + 1);
    }
    return object.weight = weight;
  }

  // An object's own mesh in ranges, as Prusa's sidecar divides it.
  void AddVolumes(const Object& object, pugi::xml_node sidecar,
                  std::vector<std::pair<Role, Mesh>>& volumes) {
    Mesh whole =
        Within(fmt::format("{}: object {}", object.owner->name,
                           Printable(AttributeOf(object.node, "id"), 40)),
               [&] { return MeshOf(ChildNamed(object.node, "mesh"), object.owner->unit_mm); });
    std::vector<Triangle>& all = whole.triangles;
    size_t taken = 0;
    for (const pugi::xml_node volume : sidecar.children("volume")) {
      const size_t first = volume.attribute("firstid").as_uint();
      const size_t last = volume.attribute("lastid").as_uint();
      if (first > last || last >= all.size() || (taken += last + 1 - first) > all.size()) {
        Fail("Metadata/Slic3r_PE_model.config names triangles that the object does not have.");
      }
      const auto value = [&](const char* key) {
        return AttributeOf(volume.find_child_by_attribute("metadata", "key", key), "value");
      };
      const bool old_modifier = value("volume_type").empty() && value("modifier") == "1";
      volumes.emplace_back(old_modifier ? Role::kHelper : RoleOf(value("volume_type")),
                           Mesh{{&all[first], &all[last] + 1}});
    }
    if (volumes.empty()) volumes.emplace_back(Role::kSolid, std::move(whole));
    for (auto& [role, mesh] : volumes) {
      if (role != Role::kHelper) mending_ += Mend(mesh);
    }
  }

  const Mesh& Shape(Object& object) {
    if (object.shape) return *object.shape;
    const auto known = sidecars_.find(AttributeOf(object.node, "id"));
    const pugi::xml_node sidecar =
        object.owner == root_ && known != sidecars_.end() ? known->second : pugi::xml_node();
    std::vector<std::pair<Role, Mesh>> volumes;
    AddVolumes(object, sidecar, volumes);
    // Bambu's sidecar lists the components in order, and one mesh may serve as several.
    pugi::xml_node part = sidecar.child("part");
    for (const pugi::xml_node component : ChildNamed(object.node, "components").children()) {
      const std::string id(AttributeOf(component, "objectid"));
      const pugi::xml_node own = AttributeOf(part, "id") == id
                                     ? part
                                     : sidecar.find_child_by_attribute("part", "id", id.c_str());
      auto& [role, mesh] = volumes.emplace_back(RoleOf(AttributeOf(own, "subtype")), Mesh());
      if (role != Role::kHelper) {
        AppendMesh(Shape(Find(*object.owner, component)),
                   TransformOf(component, object.owner->unit_mm), mesh);
        if (!(Diagonal(BoundsOf(mesh)) < 1e15)) Fail("its transforms make it too large to place.");
      }
      part = part.next_sibling("part");
    }
    Mesh shape;
    for (const auto& [role, mesh] : volumes) {
      if (role == Role::kSolid) AppendMesh(mesh, {}, shape);
      helpers_ += role == Role::kHelper;
    }
    for (const auto& [role, mesh] : volumes) {
      if (role != Role::kNegative) continue;
      shape = Subtract(shape, mesh);
      ++negatives_;
    }
    return object.shape.emplace(std::move(shape));
  }

  ZipReader zip_;
  uint64_t unpacked_bytes_ = 0;
  std::map<std::string, Document> documents_;
  Document* root_ = nullptr;
  std::map<std::string_view, pugi::xml_node> sidecars_;
  Mending mending_;
  int helpers_ = 0;
  int negatives_ = 0;
};

}  // namespace

Model Read3mf(std::string_view bytes) { return Package(bytes).Build(); }

}  // namespace vatplan
