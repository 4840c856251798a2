#pragma once

#include <string>
#include <vector>

namespace vatplan {

// The bridge's machine, as the user is editing it. The bridge says which fields there are.
struct MachineForm {
  struct Field {
    std::string section;
    std::string key;
    std::string label;
    // choice, port, monitor, text, number or switch
    std::string type;
    std::string unit;
    std::string help;
    std::vector<std::string> choices;
    // A switch is "yes" or "no".
    std::string text;
    std::string saved_text;
  };

  struct Connector {
    std::string name;
    std::string description;
  };

  // Each takes an answer of the bridge, and throws if it is not the right one.
  void SetFields(const std::string& bytes);
  void SetMachine(const std::string& bytes);
  void SetConnectors(const std::string& bytes);

  bool edited() const;
  // Whether the field matters, given the others.
  bool Applies(const Field& field) const;
  // Throws Error for a number that is none.
  std::string EditedMachine() const;

  std::vector<Field> fields;
  std::vector<Connector> ports;
  std::vector<Connector> monitors;
  // The machine file, which may hold more than the fields.
  std::string saved;
};

}  // namespace vatplan
