#include "ffmpeg-ext/common/options.h"

#include <string_view>

#include "core/error.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

const char* text_of_option(const Private& options, const char* name) {
    const AVOption* option = options.av_class->option;
    while (option->type == AV_OPT_TYPE_CONST || std::string_view(option->name) != name) ++option;
    return *reinterpret_cast<char* const*>(reinterpret_cast<const char*>(&options) + option->offset);
}

int value_of_word(const Private& options, const char* name, const std::string& word) {
    std::string accepted;
    for (const AVOption* option = options.av_class->option; option->name != nullptr; ++option) {
        if (option->type != AV_OPT_TYPE_CONST || std::string_view(option->unit) != name) continue;
        if (word == option->name) return static_cast<int>(option->default_val.i64);
        accepted += concat(accepted.empty() ? "" : ", ", option->name);
    }
    fail(Fault::kArgument, name, '=', word, " is not accepted; choose from ", accepted);
}

std::string option_text(void* object, const char* name) {
    uint8_t* value = nullptr;
    if (av_opt_get(object, name, 0, &value) < 0) return "";
    const std::unique_ptr<uint8_t, FreeWith<av_freep>> owner(value);
    return text_or_empty(reinterpret_cast<const char*>(value));
}

std::optional<double> option_number(void* object, const char* name) {
    double value = 0;
    return av_opt_get_double(object, name, 0, &value) >= 0 ? std::optional(value) : std::nullopt;
}

std::string option_word(void* object, const char* name) {
    const AVOption* named = av_opt_find(object, name, nullptr, 0, 0);
    if (named == nullptr || named->unit == nullptr) return "";
    for (const AVOption* option = nullptr; (option = av_opt_next(object, option)) != nullptr;) {
        if (option->type == AV_OPT_TYPE_CONST && std::string_view(option->unit) == named->unit &&
            option_number(object, name) == static_cast<double>(option->default_val.i64))
            return option->name;
    }
    return "";
}

}  // namespace ff3d::av
