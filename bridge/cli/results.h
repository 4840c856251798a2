#pragma once

#include <span>
#include <string>

#include "core/plan/plan.h"

// What the commands print: text for people, or JSON for scripts.

namespace vatplan {

std::string ReportText(const Report& report, const Settings& settings);
std::string ReportJsonText(const Report& report);
// For --report: by the path's ending, a page or JSON.
std::string ReportFileText(std::string_view path, const Plan& plan, const Report& report);

std::string ComparisonText(std::span<const Report> reports);
std::string ComparisonJsonText(std::span<const Report> reports);

// To stderr.
void PrintWarnings(std::span<const std::string> warnings);
void PrintNotes(std::span<const std::string> notes);

}  // namespace vatplan
