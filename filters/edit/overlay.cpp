#include "filters/edit/overlay.h"

#include "core/colour.h"
#include "core/limits.h"
#include "core/rows.h"
#include "filters/edit/depth_map.h"
#include "filters/edit/edit_kernels.h"

namespace ff3d {
namespace {

Rect visible_area(const SamplePlane& alpha) {
    int left = alpha.width, right = 0, top = alpha.height, bottom = 0;
    alpha.visit([&](auto plane) {
        const auto shows = [](int value) { return value != 0; };
        for (int y = 0; y < plane.height; ++y) {
            const auto* row = plane.row(y);
            // Most rows of a subtitle are empty, and this loop is one that compilers vectorise.
            std::remove_cvref_t<decltype(*row)> any = 0;
            for (int x = 0; x < plane.width; ++x) any |= row[x];
            if (any == 0) continue;
            left = static_cast<int>(std::find_if(row, row + left, shows) - row);
            right = static_cast<int>(std::find_if(std::reverse_iterator(row + plane.width),
                                                  std::reverse_iterator(row + right), shows)
                                         .base() -
                                     row);
            top = std::min(top, y);
            bottom = y + 1;
        }
    });
    return bottom > 0 ? Rect{left, top, right - left, bottom - top} : Rect{};
}

// Far enough to be outside any view, and near enough for an int.
double within_reach(double place) { return std::clamp(place, -4.0 * kMaxSide, 4.0 * kMaxSide); }

}  // namespace

struct Overlay::Shift {
    Shift(const Rect& area, double x, int y) : top(y + area.y) {
        const double whole = std::floor(within_reach(x)), t = within_reach(x) - whole;
        left = static_cast<int>(whole) + area.x;
        // Catmull-Rom, so that text is as sharp in every view.
        weights = {static_cast<float>(t * t * (t - 1) / 2), static_cast<float>(t * (1 + t * (4 - 3 * t)) / 2),
                   static_cast<float>(1 + t * t * (3 * t - 5) / 2),
                   static_cast<float>(-t * (1 - t) * (1 - t) / 2)};
    }

    // Column x of the view takes weights[k] of column x - left - kReach + k of the area.
    static constexpr int kReach = 2;
    int left = 0;
    int top;
    std::array<float, 4> weights{};
};

void Overlay::set_picture(const Picture& picture, bool premultiplied, const PictureFormat& format,
                          Executor& executor) {
    const PictureFormat& own = picture.format;
    area_ = visible_area(picture.plane(own.planes() - 1));
    if (empty()) return;
    const Picture part = picture.crop(area_);
    const ColourTransform transform = rgb_to_samples(format).after(samples_to_rgb(own));
    const Colour black = rgb_to_samples(own)({0, 0, 0}), scene_black = transform(black);
    for (PlaneBuffer<float>& plane : planes_) plane.reshape(area_.size());
    const int width = area_.width;
    std::vector<float> peaks(area_.height);
    executor.for_bands(area_.height, [&](int begin, int end) {
        const std::array<Row<float>, 4> samples{Row<float>(width), Row<float>(width), Row<float>(width),
                                                Row<float>(width)};
        for (int y = begin; y < end; ++y) {
            for (int index = 0; index < own.planes(); ++index)
                load_row(part.plane(index), y, samples[index].data());
            for (const PlaneBuffer<float>& plane : planes_)
                std::fill_n(plane.plane().row(y) - kMargin, width + 2 * kMargin, 0.0F);
            float* opacity = alpha().row(y);
            add_scaled_row(samples[kAlpha].data(), 1.0F / static_cast<float>(own.max_value()), width,
                           opacity);
            peaks[y] = *std::max_element(opacity, opacity + width);
            // Alpha multiplies a colour's distance from black.
            for (int index = 0; index < kAlpha; ++index) {
                float* row = samples[index].data();
                const auto zero = static_cast<float>(black[index]);
                for (int x = 0; x < width; ++x) row[x] = (row[x] - zero) * (premultiplied ? 1 : opacity[x]);
            }
            for (int plane = 0; plane < format.colour_planes(); ++plane) {
                float* row = planes_[plane].plane().row(y);
                add_scaled_row(opacity, static_cast<float>(scene_black[plane]), width, row);
                for (int index = 0; index < kAlpha; ++index)
                    add_scaled_row(samples[index].data(), static_cast<float>(transform.matrix[plane][index]),
                                   width, row);
            }
        }
    });
    solid_ = std::ranges::max(peaks) / 2;
    spans_.assign(area_.height, {});
    const auto is_solid = [&](float opacity) { return opacity >= solid_; };
    for (int y = 0; y < area_.height; ++y) {
        const std::span<const float> row(alpha().row(y), width);
        if (!is_solid(peaks[y])) continue;
        spans_[y] = {static_cast<int>(std::ranges::find_if(row, is_solid) - row.begin()),
                     static_cast<int>(row.rend() - std::find_if(row.rbegin(), row.rend(), is_solid))};
    }
}

void Overlay::add_row(const Plane<float>& plane, const Shift& shift, int y, int left, int width, float weight,
                      float* sum) const {
    if (y < shift.top || y >= shift.top + area_.height) return;
    const float* row = plane.row(y - shift.top) + (left - shift.left - Shift::kReach);
    for (const float tap : shift.weights) {
        if (tap != 0) add_scaled_row(row, tap * weight, width, sum);
        ++row;
    }
}

void Overlay::draw(double x, int y, const Picture& view) const {
    const Shift shift(area_, x, y);
    const PictureFormat& format = view.format;
    // From and to chroma samples.
    const int left = std::max(shift.left - Shift::kReach, 0) & ~1, top = std::max(shift.top, 0) & ~1;
    const int right = std::min(round_up(shift.left + area_.width + Shift::kReach, 2), view.size.width);
    const int bottom = std::min(round_up(shift.top + area_.height, 2), view.size.height);
    if (empty() || left >= right || top >= bottom) return;
    const Picture part = view.crop({left, top, right - left, bottom - top});
    const int width = round_up(right - left, 2);
    const Row<float> wide(width), colour(width), opacity(width);
    for (int index = 0; index < format.planes(); ++index) {
        const SamplePlane plane = part.plane(index);
        const int rows = 1 << format.shift_y(index), columns = 1 << format.shift_x(index);
        const auto gather = [&](const Plane<float>& from, float scale, int row, float* to) {
            float* sum = columns > 1 ? wide.data() : to;
            std::fill_n(sum, width, 0.0F);
            for (int k = 0; k < rows; ++k)
                add_row(from, shift, top + row * rows + k, left, width,
                        scale / static_cast<float>(rows * columns), sum);
            if (columns > 1) add_pairs(sum, plane.width, to);
        };
        const bool is_alpha = index == format.colour_planes();
        for (int row = 0; row < plane.height; ++row) {
            gather(alpha(), 1, row, opacity.data());
            gather(is_alpha ? alpha() : planes_[index].plane(),
                   is_alpha ? static_cast<float>(format.max_value()) : 1, row, colour.data());
            blend_row(colour.data(), opacity.data(), plane, row);
        }
    }
}

void Overlay::for_covered_rows(double x, int y, Size size,
                               const std::function<void(int, int, int)>& visit) const {
    const Shift shift(area_, x, y);
    for (int row = std::max(shift.top, 0); row < std::min(shift.top + area_.height, size.height); ++row) {
        const auto [first, last] = spans_[row - shift.top];
        // A fraction of a pixel reaches one column further.
        const int begin = std::max(shift.left + first, 0), end = std::min(shift.left + last + 1, size.width);
        if (first < last && begin < end) visit(row, begin, end);
    }
}

void Overlay::draw_depth(double x, int y, uint16_t code, const DepthPlane& depth) const {
    const Shift shift(area_, x, y);
    const Row<float> opacity(depth.width);
    for_covered_rows(x, y, depth.size(), [&](int row, int begin, int end) {
        std::fill_n(opacity.data(), end - begin, 0.0F);
        add_row(alpha(), shift, row, begin, end - begin, 1, opacity.data());
        uint16_t* codes = depth.row(row) + begin;
        for (int column = 0; column < end - begin; ++column)
            codes[column] = opacity[column] >= solid_ ? code : codes[column];
    });
}

DisparityRange range_with(const DisparityRange& range, double disparity, int view_width) {
    const double step = 0.005 * view_width;
    return {disparity < range.min ? std::floor(disparity / step) * step : range.min,
            disparity > range.max ? std::ceil(disparity / step) * step : range.max};
}

void draw_overlay(const Scene& from, const Overlay& overlay, double x, int y, double disparity, Scene& to,
                  Executor& executor) {
    SceneInfo& info = to.info;
    executor.run(info.view_count(), [&](int index) {
        ViewInfo& view = info.views[index];
        const double shifted = x - disparity * (view.position - info.views[info.base].position);
        if (index != info.base) copy_picture(from.textures[index], to.textures[index]);
        overlay.draw(shifted, y, to.textures[index]);
        if (!view.has_depth()) return;
        const DepthPlane &old_map = from.depths[index], &map = to.depths[index];
        place_codes(old_map, Placement::stretch(old_map.size(), map.size()), 0, map);
        if (info.range != from.info.range) {
            recode({map, from.info.range, view.unknown}, info.range, view.unknown.has_value(), map);
            if (view.unknown) view.unknown = 0;
        }
        overlay.draw_depth(shifted, y, known_code(info.range, view.unknown, disparity), map);
    });
}

}  // namespace ff3d
