#include "bridge/cli/self_description.h"

#include <CLI/CLI.hpp>

#include "core/base/lookup.h"
#include "core/base/version.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"

namespace vatplan {
namespace {

std::vector<const CLI::App*> CommandsOf(const CLI::App& app) { return app.get_subcommands({}); }

std::string FlagsOf(const CLI::App& command) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
  }
  return Join(flags, " ");
}

// The flags whose values can be listed, each with those.
std::vector<std::array<std::string, 2>> FlagChoices() {
  std::vector<std::array<std::string, 2>> all = {{"printer", Join(NamesOf(BuiltInPrinters()), " ")},
                                                 {"resin", Join(NamesOf(BuiltInResins()), " ")}};
  for (const SettingSpec& spec : SettingSpecs()) {
    if (!spec.choices.empty()) all.push_back({std::string(spec.flag), Join(spec.choices, " ")});
  }
  return all;
}

// Bash and zsh differ only in how they name the words, and offer some.
std::string ShellCases(const CLI::App& app, std::string_view command, std::string_view previous,
                       std::string_view current) {
  std::string text = fmt::format("  local offered=\n  case {} in\n", previous);
  for (const auto& [flag, choices] : FlagChoices())
    text += fmt::format("    --{}) offered='{}' ;;\n", flag, choices);
  std::vector<std::string> names;
  std::string flags;
  for (const CLI::App* own : CommandsOf(app)) {
    names.push_back(own->get_name());
    flags += fmt::format("    {}) offered='{}' ;;\n", own->get_name(), FlagsOf(*own));
  }
  return text + fmt::format(
                    "    vatplan | */vatplan) offered='{}' ;;\n  esac\n  [[ {} != -* ]] || case {} "
                    "in\n{}  esac\n",
                    Join(names, " "), current, command, flags);
}

std::string FishCompletions(const CLI::App& app) {
  std::string text;
  for (const CLI::App* command : CommandsOf(app)) {
    text +=
        fmt::format("complete -c vatplan -f -n __fish_use_subcommand -a {}\n", command->get_name());
    for (const CLI::Option* option : command->get_options()) {
      for (const std::string& name : option->get_lnames()) {
        text += fmt::format("complete -c vatplan -n '__fish_seen_subcommand_from {}' -l {}\n",
                            command->get_name(), name);
      }
    }
  }
  for (const auto& [flag, choices] : FlagChoices())
    text += fmt::format("complete -c vatplan -r -l {} -a '{}'\n", flag, choices);
  return text;
}

std::string Roff(std::string_view text) {
  std::string safe = "\\&";
  for (const char c : text) safe += c == '-' ? "\\-" : c == '\\' ? "\\e" : std::string(1, c);
  return safe;
}

std::string ManualPage(const CLI::App& app) {
  std::string text = fmt::format(
      ".TH VATPLAN 1 \"\" \"Vatplan {}\"\n.SH NAME\nvatplan \\- plan resin prints from physics\n"
      ".SH SYNOPSIS\n.B vatplan\n.I COMMAND\n[options]\n.SH DESCRIPTION\n"
      "Predicts the shape that resin cures to, solves for the masks or laser paths that give the "
      "designed "
      "one, and drives a printer. Nothing has been tried on a physical printer. UV light and "
      "lasers injure "
      "eyes: read docs/printing.md before connecting either.\n.SH COMMANDS\n",
      Version());
  std::string settings;
  for (const CLI::App* command : CommandsOf(app)) {
    text +=
        fmt::format(".SS {}\n{}.\n", Roff(command->get_name()), Roff(command->get_description()));
    for (const CLI::Option* option : command->get_options()) {
      const std::string entry =
          fmt::format(".TP\n.B {}\n{}\n", Roff(option->get_name(option->get_positional(), true)),
                      Roff(option->get_description()));
      if (option == command->get_help_ptr()) continue;
      if (option->get_group() == "Options") text += entry;
      if (option->get_group() != "Options" && command->get_name() == "plan") settings += entry;
    }
    const std::string footer = command->get_footer();
    text += fmt::format(".PP\nExample: {}\n",
                        Roff(Trim(std::string_view(footer).substr(footer.find('\n')))));
  }
  return text +
         ".SH SETTINGS\nFor plan, and for the other commands that take a printer and a resin.\n" +
         settings +
         ".SH EXIT STATUS\n0 when done, 1 for bad input or a failure, 2 for wrong usage, and 130 "
         "when stopped.\n"
         ".SH SEE ALSO\nThe manual in share/doc/vatplan.\n";
}

}  // namespace

std::string DescribeProgram(const CLI::App& app, std::string_view kind) {
  if (kind == "man") return ManualPage(app);
  if (kind == "fish") return FishCompletions(app);
  if (kind == "zsh") {
    return "#compdef vatplan\n" +
           ShellCases(app, "$words[2]", "$words[CURRENT-1]", "$words[CURRENT]") +
           "  compadd -- ${=offered} || _files\n";
  }
  return "_vatplan() {\n" + ShellCases(app, "${COMP_WORDS[1]}", "$3", "$2") +
         "  mapfile -t COMPREPLY < <(compgen -W \"$offered\" -- \"$2\")\n}\ncomplete -o default -F "
         "_vatplan vatplan\n";
}

}  // namespace vatplan
