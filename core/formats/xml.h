#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>

namespace vatplan {

// Parses the text in place, so it must outlive the document. Errors give the line.
void ParseXml(std::string& text, pugi::xml_document& document, bool allow_doctype);

// Without any namespace's prefix.
inline std::string_view LocalName(std::string_view name) noexcept {
  return name.substr(name.find(':') + 1);
}

// Null if there is none.
pugi::xml_node ChildNamed(pugi::xml_node parent, std::string_view local_name);
// Empty if there is none.
std::string_view AttributeOf(pugi::xml_node node, std::string_view local_name);

}  // namespace vatplan
