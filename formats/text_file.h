// Reads text files in any common encoding.
#pragma once

#include <string>

#include "formats/bytes.h"

namespace ff3d {

// A settings file as ASCII, however it was saved: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark,
// or a legacy code page. Lines end in \n. Typographic spaces, quotes and minus signs become plain ones, and
// any other character outside ASCII a question mark.
std::string decode_text(ByteSpan bytes);

// Throws, naming the file, if it cannot be read or is too large for settings.
std::string read_text_file(const std::string& path);

}  // namespace ff3d
