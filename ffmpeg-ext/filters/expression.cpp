#include "ffmpeg-ext/filters/expression.h"

#include <array>
#include <cmath>

#include "core/error.h"

namespace ff3d::av {

Expression::Expression(const char* name, const char* text, const char* keyword)
    : name_(name), keyword_(keyword) {
    set(text);
}

void Expression::set(const char* text) {
    const bool is_keyword = text != nullptr && keyword_ != nullptr && std::string_view(text) == keyword_;
    AVExpr* parsed = nullptr;
    if (text != nullptr && !is_keyword) {
        constexpr std::array<const char*, 5> kVariables{"w", "h", "n", "t", nullptr};
        const int result = av_expr_parse(&parsed, text, kVariables.data(), nullptr, nullptr, nullptr, nullptr,
                                         AV_LOG_DEBUG, nullptr);
        require(result >= 0, name_, '=', text, " is not a number or an expression in w, h, n and t",
                keyword_ != nullptr ? concat(", or ", keyword_) : "");
    }
    parsed_.reset(parsed);
    is_keyword_ = is_keyword;
}

std::optional<double> Expression::at(const Moment& moment) const {
    if (!parsed_) return std::nullopt;
    const std::array values{1.0 * moment.size.width, 1.0 * moment.size.height,
                            static_cast<double>(moment.number), moment.time};
    const double value = av_expr_eval(parsed_.get(), values.data(), nullptr);
    require(std::isfinite(value), name_, " is ", value, " at frame ", moment.number,
            ", but must be a finite number");
    return value;
}

}  // namespace ff3d::av
