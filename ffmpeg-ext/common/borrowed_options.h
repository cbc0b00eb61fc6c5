// Lets an adapter accept the options of a stock component that it wraps, and pass them on as text.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <string_view>

#include "ffmpeg-ext/common/options.h"

namespace ff3d::av {

inline constexpr size_t kMaxBorrowedOptions = 96;
// A member of the adapter's Options.
using BorrowedValues = std::array<char*, kMaxBorrowedOptions>;

// Appends the options of `lender`, which may be null, to the terminated table `own`. `at` is the offset of
// the BorrowedValues.
template <size_t kOwn>
auto with_borrowed_options(const std::array<AVOption, kOwn>& own, const AVClass* lender, size_t at,
                           int flags) noexcept {
    std::array<AVOption, kOwn + kMaxBorrowedOptions> table{};
    std::ranges::copy(own, table.begin());
    size_t count = 0;
    for (const AVOption* option = nullptr;
         lender != nullptr && (option = av_opt_next(&lender, option)) != nullptr;) {
        const auto has_its_name = [&](const AVOption& other) {
            return std::string_view(other.name) == option->name;
        };
        if (option->type == AV_OPT_TYPE_CONST || count == kMaxBorrowedOptions ||
            std::ranges::any_of(std::span(own).first(kOwn - 1), has_its_name))
            continue;
        AVOption& borrowed = table[kOwn - 1 + count] =
            text_option(option->name, option->help, at + count * sizeof(char*));
        borrowed.flags = flags;
        ++count;
    }
    return table;
}

// Returns the borrowed options that the user has given, by name.
inline std::map<std::string, std::string> given_options(const Private& options,
                                                        const BorrowedValues& values) {
    std::map<std::string, std::string> given;
    const auto first = reinterpret_cast<const char*>(values.data()) - reinterpret_cast<const char*>(&options);
    for (const AVOption* option = options.av_class->option; option->name != nullptr; ++option) {
        const auto index = static_cast<size_t>(option->offset - first) / sizeof(char*);
        if (option->offset >= first && index < values.size() && values[index] != nullptr)
            given[option->name] = values[index];
    }
    return given;
}

}  // namespace ff3d::av
