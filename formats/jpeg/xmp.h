// Edits the few properties of XMP that repeat Exif. They are found by their customary prefixes.
#pragma once

#include <string>
#include <string_view>

namespace ff3d::jpeg {

// A property that is absent stays so.
void replace_xmp_value(std::string& xmp, std::string_view name, std::string_view value);
void remove_xmp_property(std::string& xmp, std::string_view name);

}  // namespace ff3d::jpeg
