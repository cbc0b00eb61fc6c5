#include "ffmpeg-ext/filters/expression.h"

#include <array>
#include <cmath>
#include <numeric>

#include "core/error.h"

namespace ff3d::av {

Expression::Expression(const char* name, const char* text, const char* keyword, Scope scope)
    : name_(name), keyword_(keyword), scope_(scope) {
    set(text);
}

void Expression::set(const char* text) {
    const std::string_view words = keyword_ != nullptr ? keyword_ : "";
    const bool is_keyword =
        text != nullptr && !words.empty() &&
        (text == words.substr(0, words.find(' ')) || text == words.substr(words.rfind(' ') + 1));
    AVExpr* parsed = nullptr;
    if (text != nullptr && !is_keyword) {
        std::array<const char*, 11> variables{"w", "h",      "n",      "t",         "W",
                                              "H", "main_w", "main_h", "overlay_w", "overlay_h"};
        constexpr int kMainSize = 4, kOverlaySize = 8;
        if (scope_ == Scope::kView) variables[kMainSize] = nullptr;
        const int result = av_expr_parse(&parsed, text, variables.data(), nullptr, nullptr, nullptr, nullptr,
                                         AV_LOG_DEBUG, nullptr);
        require(result >= 0, name_, '=', text, " is not a number or an expression in w, h, n and t",
                keyword_ != nullptr ? concat(", or ", keyword_) : "");
        std::array<unsigned, kOverlaySize> uses{};
        av_expr_count_vars(parsed, uses.data(), uses.size());
        names_main_size_ = std::reduce(uses.begin() + kMainSize, uses.end()) > 0;
    }
    parsed_.reset(parsed);
    given_keyword_ = is_keyword ? text : "";
}

std::optional<double> Expression::at(const Moment& moment) const {
    if (!parsed_) return std::nullopt;
    const auto as_double = [](Size size) { return std::pair<double, double>(size.width, size.height); };
    const auto [w, h] = as_double(names_main_size_ ? moment.overlay : moment.size);
    const auto [main_w, main_h] = as_double(moment.size);
    const auto [overlay_w, overlay_h] = as_double(moment.overlay);
    const std::array values{
        w,         h,        static_cast<double>(moment.number), moment.time, main_w, main_h, main_w, main_h,
        overlay_w, overlay_h};
    const double value = av_expr_eval(parsed_.get(), values.data(), nullptr);
    require(std::isfinite(value), name_, " is ", value, " at frame ", moment.number,
            ", but must be a finite number");
    return value;
}

}  // namespace ff3d::av
