#pragma once

#include <string>
#include <string_view>

namespace CLI {
class App;
}

namespace vatplan {

// The manual page for "man", or the completions for "bash", "zsh" or "fish".
std::string DescribeProgram(const CLI::App& app, std::string_view kind);

}  // namespace vatplan
