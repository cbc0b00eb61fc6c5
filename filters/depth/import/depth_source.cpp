#include "filters/depth/import/depth_source.h"

#include "core/bars.h"
#include "core/error.h"
#include "core/thumbnail.h"

namespace ff3d {
namespace {

// The mean difference between neighbours in a row, as a share of white.
double detail_of(const SamplePlane& plane) {
    constexpr int kRows = 32;
    double sum = 0;
    for (int row = 0; row < kRows; ++row) {
        const int y = (2 * row + 1) * plane.height / (2 * kRows);
        for (int x = 1; x < plane.width; ++x) sum += std::abs(plane.get(x, y) - plane.get(x - 1, y));
    }
    return sum / (1.0 * kRows * plane.width * plane.max_value());
}

// Depth has the outlines of its view, but neither its brightness nor its texture. Nothing if the view is too
// plain to tell.
std::optional<bool> shows_the_same(const Picture& picture, const Picture& view) {
    constexpr double kLeastDetail = 0.003, kLeastCorrelation = 0.7, kMostDetailRatio = 1.5;
    if (picture.size != view.size) return false;
    const double detail = detail_of(view.plane(0));
    if (detail < kLeastDetail) return std::nullopt;
    if (std::abs(std::log(detail_of(picture.plane(0)) / detail + 1e-9)) > std::log(kMostDetailRatio))
        return false;
    Executor serial;
    const Thumbnail first = make_thumbnail(picture, serial), second = make_thumbnail(view, serial);
    double a = 0, b = 0, aa = 0, bb = 0, ab = 0;
    for (int cell = 0; cell < Thumbnail::kCells; ++cell) {
        const double x = first.means[cell], y = second.means[cell];
        a += x, b += y, aa += x * x, bb += y * y, ab += x * y;
    }
    constexpr double kCount = Thumbnail::kCells;
    return ab - a * b / kCount > kLeastCorrelation * std::sqrt((aa - a * a / kCount) * (bb - b * b / kCount));
}

}  // namespace

void DepthSource::recognise(const Picture& picture, const Picture& view) {
    constexpr const char* kOtherEye =
        "the depth looks like a picture, or is in a colour map that ff3d does not know. If it is the other "
        "eye, give in=vv; if its luma or green is the depth, colormap=none";
    const bool automatic = colour_map_ == "auto";
    if (automatic && !compared_) {
        const std::optional<bool> same = shows_the_same(picture, view);
        compared_ = same.has_value();
        recognised_ = same.value_or(false);
        if (recognised_) return messages_.push_back({true, kOtherEye});
    }
    // A clip may begin in black, so grey settles nothing.
    Recognition found = recognise_colour_map(picture, automatic ? "" : colour_map_);
    require(automatic || found.decoder, "colormap=", colour_map_, " needs depth in colour, and this is grey");
    recognised_ = found.look != DepthLook::kGrey;
    decoder_ = std::move(found.decoder);
    if (found.look == DepthLook::kPicture) messages_.push_back({true, kOtherEye});
    if (decoder_ && automatic)
        messages_.push_back({false, concat("the depth is in the colour map ", decoder_->name())});
}

DepthSamples DepthSource::read(const DepthSamples& samples, const Picture& picture, const Picture& view,
                               Executor& executor) {
    if (!recognised_ && colour_map_ != "none" && !picture.empty()) recognise(picture, view);
    if (!decoder_) return samples;
    const DepthPlane codes = decoded_.reshape(picture.size);
    decoder_->decode(picture, codes, executor);
    return {reinterpret_cast<const uint8_t*>(codes.data), 2 * codes.stride, codes.size(), 16};
}

Rect DepthSource::coverage(Size map, double map_pixel_aspect, const Picture& view, double view_pixel_aspect) {
    const Size size = view.size;
    const Rect whole{0, 0, size.width, size.height};
    if (coverage_) return *coverage_;
    // Networks round each side to a multiple of up to 64, and a small map is rounded to its samples.
    const double tolerance = 0.06 + 1.0 / std::min(map.width, map.height);
    const double stored = 1.0 * map.width / map.height * size.height / size.width,
                 shown = stored * map_pixel_aspect / view_pixel_aspect;
    if (std::min(std::abs(std::log(stored)), std::abs(std::log(shown))) < tolerance)
        return *(coverage_ = whole);
    if (is_black(view)) return whole;
    const Size inner = shown > 1 ? Size{size.width, round_to_int(size.height / shown)}
                                 : Size{round_to_int(size.width * shown), size.height};
    const Rect active = find_active_picture(view);
    const bool fits = std::abs(active.width - inner.width) <= 0.03 * size.width + 2 &&
                      std::abs(active.height - inner.height) <= 0.03 * size.height + 2;
    const bool turned = std::abs(std::log(1.0 * map.width / map.height * size.width / size.height)) < 0.05;
    if (fits) {
        messages_.push_back(
            {false, concat("the depth (", map, ") is taken to cover the picture between the black bars")});
    } else if (turned) {
        messages_.push_back(
            {true,
             concat("the depth (", map, ") looks turned against its view (", size,
                    "); if the view has a rotation tag, give the depth the same with -display_rotation")});
    } else {
        messages_.push_back({true, concat("the depth (", map, ") has another shape than its view (", size,
                                          "), and is stretched over all of it; if that is right, scale it to "
                                          "the view's shape first, and else pad it")});
    }
    return *(coverage_ = fits ? active : whole);
}

}  // namespace ff3d
