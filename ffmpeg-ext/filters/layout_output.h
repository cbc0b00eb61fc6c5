// The options and the output of filters that can put several views into one picture.
#pragma once

#include <optional>

#include "ffmpeg-ext/filters/filter.h"
#include "filters/render/layout/composer.h"

namespace ff3d::av {

struct LayoutFields {
    char* layout;
    int views;
    Size grid;
    int half;
    char* anaglyph;
};

// `at` is the offset of the LayoutFields.
constexpr auto layout_options(size_t at, const char* views_help) {
    return std::array{
        choice_option("layout", "put the views into one picture", at + offsetof(LayoutFields, layout),
                      "none"),
        choice("layout", "none", "no layout", LayoutKind::kNone),
        choice("layout", "sbs", "side by side, the leftmost view first", LayoutKind::kSideBySide),
        choice("layout", "tb", "top to bottom, the leftmost view first", LayoutKind::kTopBottom),
        choice("layout", "quilt", "a grid, from the bottom left", LayoutKind::kQuilt),
        choice("layout", "anaglyph", "the outermost views, for red-cyan glasses", LayoutKind::kAnaglyph),
        choice("layout", "rgbd", "a view beside its depth", LayoutKind::kRgbd),
        int_option("views", views_help, at + offsetof(LayoutFields, views), 0, 0, 256),
        text_option("grid", "columns x rows of a quilt", at + offsetof(LayoutFields, grid), nullptr,
                    AV_OPT_TYPE_IMAGE_SIZE),
        bool_option("half", "squeeze a pair into the size of one view", at + offsetof(LayoutFields, half),
                    false),
        choice_option("anaglyph", "how an anaglyph is mixed", at + offsetof(LayoutFields, anaglyph),
                      "dubois"),
        choice("anaglyph", "dubois", "the least ghosting", AnaglyphKind::kDubois),
        choice("anaglyph", "color", "red from the left view, cyan from the right", AnaglyphKind::kColour),
        choice("anaglyph", "gray", "the same from grey views", AnaglyphKind::kGray),
    };
}

class LayoutOutput {
public:
    LayoutOutput(AVFilterContext* context, const Private& options, const LayoutFields& fields);

    const LayoutOptions& options() const { return options_; }
    // Gives all links the formats that suit the layout, which the options may already have decided.
    int query_formats(const std::optional<Layout>& known) const;
    // Sizes the output.
    void configure(const Layout& layout, double pixel_aspect);
    Composer& composer() { return *composer_; }
    // Sets the Stereo3D tag of a pair, with the camera metadata of `views`.
    void tag(AVFrame& frame, const SceneInfo& views, bool right_first = false) const;
    // Warns, once, if the disparity range changes. Call it for output that shows depth as grey.
    void watch_range(const SceneInfo& info);

private:
    void keep_tile_colours_apart(const Layout& layout) const;

    AVFilterContext* context_;
    LayoutOptions options_;
    AnaglyphKind anaglyph_;
    std::optional<Composer> composer_;
    std::optional<DisparityRange> range_;
    bool warned_ = false;
};

}  // namespace ff3d::av
