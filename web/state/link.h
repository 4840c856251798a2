#pragma once

#include <string>
#include <string_view>

#include "core/plan/settings.h"
#include "web/state/screen.h"

// What follows the # in a link: pairs of key=value, joined by &. docs/planner.md lists the keys.

namespace vatplan {

// The built-in profiles' names, and each setting that differs from them.
std::string SettingsLink(const Settings& settings);
std::string ScreenLink(const Screen& screen);

struct Link {
  std::string sample;  // empty if it names none
  Settings settings;
  Screen screen;
};

// Throws an Error that names the key.
Link ParseLink(std::string_view text);

}  // namespace vatplan
