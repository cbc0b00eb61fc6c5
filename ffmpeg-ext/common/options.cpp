#include "ffmpeg-ext/common/options.h"

#include <string_view>

#include "core/error.h"

namespace ff3d::av {

int chosen_value(const Private& options, const char* name) {
    std::string given;
    std::string accepted;
    for (const AVOption* option = options.av_class->option; option->name != nullptr; ++option) {
        if (option->unit == nullptr || std::string_view(option->unit) != name) continue;
        if (option->type != AV_OPT_TYPE_CONST) {
            given = text_or_empty(
                *reinterpret_cast<char* const*>(reinterpret_cast<const char*>(&options) + option->offset));
        } else if (given == option->name) {
            return static_cast<int>(option->default_val.i64);
        } else {
            accepted += concat(accepted.empty() ? "" : ", ", option->name);
        }
    }
    fail(Fault::kArgument, name, '=', given, " is not accepted; choose from ", accepted);
}

}  // namespace ff3d::av
