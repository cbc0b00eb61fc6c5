// Builds AVOption tables at compile time, and joins a C++ object to FFmpeg's private data.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>

#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

// The first member of every adapter's Options, which FFmpeg allocates and fills.
struct Private {
    const AVClass* av_class;
    void* adapter;
};

template <class Adapter>
Adapter& adapter_of(void* private_data) {
    return *static_cast<Adapter*>(static_cast<Private*>(private_data)->adapter);
}

template <class Adapter, class Context>
void create_adapter(Context* context, void* private_data) {
    static_cast<Private*>(private_data)->adapter =
        new Adapter(context, *static_cast<const typename Adapter::Options*>(private_data));
}

template <class Adapter>
void destroy_adapter(void* private_data) {
    void*& adapter = static_cast<Private*>(private_data)->adapter;
    delete static_cast<Adapter*>(adapter);
    adapter = nullptr;
}

constexpr AVOption typed_option(const char* name, const char* help, size_t offset, AVOptionType type) {
    AVOption option{};
    option.name = name;
    option.help = help;
    option.offset = static_cast<int>(offset);
    option.type = type;
    return option;
}

constexpr AVOption int_option(const char* name, const char* help, size_t offset, int value, double min,
                              double max) {
    AVOption option = typed_option(name, help, offset, AV_OPT_TYPE_INT);
    option.default_val.i64 = value;
    option.min = min;
    option.max = max;
    return option;
}

constexpr AVOption bool_option(const char* name, const char* help, size_t offset, bool value) {
    AVOption option = int_option(name, help, offset, value ? 1 : 0, 0, 1);
    option.type = AV_OPT_TYPE_BOOL;
    return option;
}

constexpr AVOption double_option(const char* name, const char* help, size_t offset, double value, double min,
                                 double max) {
    AVOption option = typed_option(name, help, offset, AV_OPT_TYPE_DOUBLE);
    option.default_val = {.dbl = value};
    option.min = min;
    option.max = max;
    return option;
}

// Also for sizes and rates, whose defaults are text.
constexpr AVOption text_option(const char* name, const char* help, size_t offset, const char* value = nullptr,
                               AVOptionType type = AV_OPT_TYPE_STRING) {
    AVOption option = typed_option(name, help, offset, type);
    option.default_val = {.str = value};
    if (type == AV_OPT_TYPE_VIDEO_RATE) option.max = INT_MAX;
    return option;
}

constexpr AVOption dictionary_option(const char* name, const char* help, size_t offset) {
    AVOption option = text_option(name, help, offset);
    option.type = AV_OPT_TYPE_DICT;
    return option;
}

// An expression that commands can change while the filter runs.
constexpr AVOption live_option(const char* name, const char* help, size_t offset) {
    AVOption option = text_option(name, help, offset);
    option.flags = AV_OPT_FLAG_RUNTIME_PARAM;
    return option;
}

// One of the words that choice() lists after it. It is kept as text, so that an error can name them all.
constexpr AVOption choice_option(const char* name, const char* help, size_t offset, const char* value) {
    AVOption option = text_option(name, help, offset, value);
    option.unit = name;
    return option;
}

template <class Enum>
constexpr AVOption choice(const char* unit, const char* name, const char* help, Enum value) {
    AVOption option = typed_option(name, help, 0, AV_OPT_TYPE_CONST);
    option.default_val.i64 = static_cast<int64_t>(value);
    option.unit = unit;
    return option;
}

// Joins groups of options into a null-terminated table, and gives them all `flags`.
template <size_t... kCounts>
constexpr auto option_table(int flags, const std::array<AVOption, kCounts>&... groups) {
    std::array<AVOption, (kCounts + ... + 1)> table{};
    size_t next = 0;
    const auto append = [&](const auto& group) {
        for (const AVOption& option : group) (table[next++] = option).flags |= flags;
    };
    (append(groups), ...);
    return table;
}

constexpr AVClass option_class(const char* name, const AVOption* options, AVClassCategory category) {
    AVClass result{};
    result.class_name = name;
    result.item_name = av_default_item_name;
    result.option = options;
    result.version = LIBAVUTIL_VERSION_INT;
    result.category = category;
    return result;
}

inline std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

// `name` is an option that is kept as text. Null if it has no value.
const char* text_of_option(const Private& options, const char* name);
// Throws, listing the words, if the choice_option `name` has no such word.
int value_of_word(const Private& options, const char* name, const std::string& word);

// An option of any of FFmpeg's objects. These give "" or nothing if it has no such option.
std::string option_text(void* object, const char* name);
std::optional<double> option_number(void* object, const char* name);
// The word for the option's present value, among its named constants.
std::string option_word(void* object, const char* name);

// The value of the choice_option `name`.
template <class Enum>
Enum chosen(const Private& options, const char* name) {
    return static_cast<Enum>(value_of_word(options, name, text_or_empty(text_of_option(options, name))));
}

}  // namespace ff3d::av
