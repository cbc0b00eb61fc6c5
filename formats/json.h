// Tolerant parsing of JSON settings files.
#pragma once

#include <nlohmann/json.hpp>

namespace ff3d {

using Json = nlohmann::json;

// Allows comments. Only the first value counts, since some devices pad their files. Throws an Error that
// names the line.
Json parse_settings(const std::string& text);

// Ignores the case of the name, in which makers' own files differ. Null if it is absent or null.
const Json* member(const Json& object, std::string_view name);

}  // namespace ff3d
