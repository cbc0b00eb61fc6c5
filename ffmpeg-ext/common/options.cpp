#include "ffmpeg-ext/common/options.h"

#include <string_view>

#include "core/error.h"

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

}  // namespace ff3d::av
