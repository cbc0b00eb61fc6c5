#include "formats/jpeg/xmp.h"

#include <cctype>
#include <optional>

#include "core/error.h"

namespace ff3d::jpeg {
namespace {

struct Property {
    size_t begin, value_begin, value_end, end;
};

// It is either an element, <name>value</name>, or an attribute, name="value".
std::optional<Property> find_property(std::string_view xmp, std::string_view name) {
    constexpr size_t kNowhere = std::string_view::npos;
    const std::string opening = concat('<', name, '>'), closing = concat("</", name, '>');
    if (const size_t begin = xmp.find(opening), end = xmp.find(closing, begin); end != kNowhere)
        return Property{begin, begin + opening.size(), end, end + closing.size()};
    for (const char quote : {'"', '\''}) {
        const std::string start = concat(name, '=', quote);
        const size_t begin = xmp.find(start);
        if (begin == kNowhere || begin == 0 || std::isspace(static_cast<unsigned char>(xmp[begin - 1])) == 0)
            continue;
        if (const size_t end = xmp.find(quote, begin + start.size()); end != kNowhere)
            return Property{begin, begin + start.size(), end, end + 1};
    }
    return std::nullopt;
}

}  // namespace

void replace_xmp_value(std::string& xmp, std::string_view name, std::string_view value) {
    if (const std::optional<Property> found = find_property(xmp, name))
        xmp.replace(found->value_begin, found->value_end - found->value_begin, value);
}

void remove_xmp_property(std::string& xmp, std::string_view name) {
    if (const std::optional<Property> found = find_property(xmp, name))
        xmp.erase(found->begin, found->end - found->begin);
}

}  // namespace ff3d::jpeg
