// Parses lists of numbers in options.
#pragma once

#include <string_view>
#include <vector>

namespace ff3d {

// Parses "1|2.5|4"; commas and spaces separate too. `option` names the list in errors.
std::vector<double> parse_numbers(std::string_view text, std::string_view option);

}  // namespace ff3d
