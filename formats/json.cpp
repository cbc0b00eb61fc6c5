#include "formats/json.h"

#include <algorithm>

#include "core/error.h"

namespace ff3d {

Json parse_settings(const std::string& text) {
    constexpr int kMaxNesting = 8;
    int depth = 0;
    bool quoted = false;
    size_t end = 0;
    while (end < text.size()) {
        const char character = text[end++];
        if (quoted && character == '\\') ++end;
        if (character == '"') quoted = !quoted;
        if (quoted) continue;
        if (character == '/' && text[end] == '/') end = std::min(text.find('\n', end), text.size());
        if (character == '/' && text[end] == '*') end = std::min(text.find("*/", end), text.size());
        if (character == '{' || character == '[') require(++depth <= kMaxNesting, "it is nested too deeply");
        if ((character == '}' || character == ']') && --depth == 0) break;
    }
    try {
        return Json::parse(text.substr(0, end), nullptr, true, true);
    } catch (const Json::exception& error) {
        fail(Fault::kArgument, "it is not JSON: ", error.what());
    }
}

const Json* member(const Json& object, std::string_view name) {
    require(object.is_object(), "an object with ", name, " is expected");
    const auto same = [](char first, char second) { return std::tolower(first) == std::tolower(second); };
    for (auto item = object.begin(); item != object.end(); ++item) {
        if (std::ranges::equal(item.key(), name, same) && !item->is_null()) return &*item;
    }
    return nullptr;
}

}  // namespace ff3d
