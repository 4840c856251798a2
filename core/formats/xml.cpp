#include "core/formats/xml.h"

#include <algorithm>
#include <new>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {

void ParseXml(std::string& text, pugi::xml_document& document, bool allow_doctype) {
  if (LooksLikeUtf16(text)) text = DecodeText(text);
  const pugi::xml_parse_result result = document.load_buffer_inplace(
      text.data(), text.size(),
      pugi::parse_minimal | pugi::parse_escapes | pugi::parse_cdata | pugi::parse_doctype,
      pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result) {
    const std::string_view before = std::string_view(text).substr(0, result.offset);
    Fail("near line {}: this is not valid XML ({}). Export the file again.",
         std::count(before.begin(), before.end(), '\n') + 1, Lowercase(result.description()));
  }
  for (const pugi::xml_node node : document.children()) {
    if (node.type() == pugi::node_doctype && !allow_doctype) Fail("a DTD is not allowed here.");
  }
}

pugi::xml_node ChildNamed(pugi::xml_node parent, std::string_view local_name) {
  for (const pugi::xml_node child : parent.children()) {
    if (child.type() == pugi::node_element && LocalName(child.name()) == local_name) return child;
  }
  return {};
}

std::string_view AttributeOf(pugi::xml_node node, std::string_view local_name) {
  for (const pugi::xml_attribute attribute : node.attributes()) {
    if (LocalName(attribute.name()) == local_name) return attribute.value();
  }
  return {};
}

}  // namespace vatplan
