// Filter options that are evaluated for each frame.
#pragma once

#include <optional>
#include <string>

#include "core/geometry.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// The values of an expression's variables for one frame: w, h, n and t.
struct Moment {
    Size size;
    int64_t number = 0;
    double time = 0;
    double duration = 0;
    Size overlay{};  // for mvdoverlay
};

// An option that is an expression, and may be absent.
class Expression {
public:
    // An overlay's expression also knows the names of FFmpeg's overlay filter. If it uses one of those for
    // the view's size, w and h are the overlay's, as they are there.
    enum class Scope { kView, kOverlay };

    // `keyword` is a word, such as "auto", or two, as in "auto or camera", that the option accepts in place
    // of an expression.
    Expression(const char* name, const char* text, const char* keyword = nullptr, Scope scope = Scope::kView);

    const std::string& name() const { return name_; }
    bool given() const { return parsed_ != nullptr; }
    bool is_keyword() const { return !given_keyword_.empty(); }
    // Empty for an expression.
    const std::string& keyword() const { return given_keyword_; }
    // Keeps the old expression if the new one is wrong.
    void set(const char* text);
    // Throws if the result is not a finite number.
    std::optional<double> at(const Moment& moment) const;

private:
    std::string name_;
    const char* keyword_;
    Scope scope_;
    std::string given_keyword_;
    bool names_main_size_ = false;
    std::unique_ptr<AVExpr, FreeWith<av_expr_free>> parsed_;
};

}  // namespace ff3d::av
