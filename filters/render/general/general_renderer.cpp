#include "filters/render/general/general_renderer.h"

#include <utility>

#include "core/error.h"
#include "core/rows.h"
#include "filters/render/general/warp.h"
#include "filters/render/layout/region.h"

namespace ff3d::rig {
namespace {

Texture with_border(const SamplePlane& plane, PlaneBuffer<uint8_t>& buffer) {
    const Plane<uint8_t> bytes =
        buffer.reshape({plane.width * plane.sample_bytes(), plane.height + 2 * kBorder});
    plane.visit([&]<class T>(Plane<T> samples) {
        for (int y = 0; y < bytes.height; ++y) {
            T* row = reinterpret_cast<T*>(bytes.row(y));
            std::copy_n(samples.clamped_row(y - kBorder), plane.width, row);
            std::fill_n(row - kBorder, kBorder, row[0]);
            std::fill_n(row + plane.width, kBorder, row[plane.width - 1]);
        }
    });
    return {bytes.row(kBorder), bytes.stride, plane.width, plane.height, plane.bits > 8};
}

// Row `y` of a depth plane, on the grid of chroma if that is subsampled.
const float* row_on_grid(const Plane<float>& depth, int y, int shift_x, int shift_y, float* scratch) {
    const float* row = depth.clamped_row(y * (1 << shift_y));
    if (shift_x == 0) return row;
    const int width = ceil_shift(depth.width, 1);
    for (int x = 0; x < width; ++x) scratch[x] = row[2 * x];
    return scratch;
}

void soften(const SamplePlane& plane, const Plane<float>& depth, float outline, PlaneBuffer<uint8_t>& buffer,
            Executor& executor) {
    const Plane<uint8_t> bytes = buffer.reshape({plane.width * plane.sample_bytes(), plane.height});
    const SamplePlane before{bytes.data, bytes.stride, plane.width, plane.height, plane.bits};
    copy_samples(plane, before);
    for (int y = 0; y < depth.height; ++y) extend_row(depth.row(y), depth.width);
    executor.for_bands(plane.height, [&](int begin, int end) {
        RowCache<float> cache(plane.size(), 3);
        const Row<float> result(plane.width);
        const auto load = [&](int y, float* row) { load_row(before, y, row); };
        for (int y = begin; y < end; ++y) {
            soften_outlines({cache.get(y - 1, load), cache.get(y, load), cache.get(y + 1, load)},
                            {depth.clamped_row(y - 1), depth.row(y), depth.clamped_row(y + 1)}, outline,
                            plane.width, result.data());
            store_row(result.data(), plane, y);
        }
    });
}

}  // namespace

void GeneralRenderer::set_scene(const Scene& scene, const CameraPath& path) {
    scene_ = &scene;
    path_ = &path;
    sources_.resize(scene.textures.size());
    for (Source& source : sources_) source.has_texture = source.has_depth = false;
}

Camera GeneralRenderer::scaled(const Camera& camera) const {
    const Size from = scene_->info.size, to = framing_.scaled;
    return {camera.lens.scaled(1.0 * to.width / from.width, 1.0 * to.height / from.height), camera.rotation,
            camera.centre};
}

Camera GeneralRenderer::framed(const Camera& camera) const {
    Camera result = scaled(camera);
    result.lens.centre_x += framing_.inner.x - framing_.window.x;
    result.lens.centre_y += framing_.inner.y - framing_.window.y;
    return result;
}

float GeneralRenderer::tolerance() const {
    const DisparityRange depths = path_->depths();
    return static_cast<float>(0.05 * (depths.max - depths.min) + 1e-3 * depths.max);
}

// The nearest by angle, and the nearest on each other side. Beyond the cameras the second nearest only fills
// holes.
std::vector<GeneralRenderer::Share> GeneralRenderer::choose_sources(
    const Camera& target, const std::vector<int>& candidates) const {
    constexpr size_t kMostSources = 4;
    const double nearness =
        std::max((path_->depths().min + path_->depths().max) / 2, 1e-6) / path_->rig().scale;
    const auto offset_of = [&](int view) {
        return target.rotation * (path_->of_view(view).centre - target.centre) * nearness;
    };
    const auto angle_of = [&](int view) {
        const Vector3 offset = offset_of(view);
        return std::atan2(std::hypot(offset.x, offset.y), 1 - offset.z) + 0.1 * std::abs(offset.z);
    };
    std::vector<int> order = candidates;
    std::ranges::stable_sort(order, {}, angle_of);
    std::vector<Share> shares;
    for (const int view : order) {
        const auto same_side = [&](const Share& share) {
            const Vector3 one = offset_of(view), other = offset_of(share.view);
            return one.x * other.x + one.y * other.y >=
                   0.5 * std::hypot(one.x, one.y) * std::hypot(other.x, other.y);
        };
        if (shares.size() < kMostSources && std::ranges::none_of(shares, same_side))
            shares.push_back(
                {view, static_cast<float>((angle_of(order[0]) + 1e-9) / (angle_of(view) + 1e-9))});
    }
    if (shares.size() == 1 && order.size() > 1) shares.push_back({order[1], 1e-4F});
    return shares;
}

void GeneralRenderer::prepare_texture(int view, Executor& executor) {
    Source& source = sources_[view];
    if (std::exchange(source.has_texture, true)) return;
    Picture picture = scene_->textures[view];
    if (picture.size != framing_.scaled) {
        resize_picture(picture, source.resized.reshape(picture.format, framing_.scaled), executor);
        picture = source.resized.picture();
    }
    executor.run(picture.format.planes(), [&](int plane) {
        source.planes[plane] = with_border(picture.plane(plane), source.bordered[plane]);
    });
}

// A view without depth borrows it from those that have some. With none at all, the scene is infinitely far.
DepthPlane GeneralRenderer::depth_of(int view, Executor& executor) {
    const SceneInfo& info = scene_->info;
    Source& source = sources_[view];
    const DepthPlane depth = source.depth.reshape(framing_.scaled);
    if (std::exchange(source.has_depth, true)) return depth;
    std::vector<int> donors;
    for (int index = 0; index < info.view_count(); ++index) {
        if (info.views[index].has_depth()) donors.push_back(index);
    }
    if (info.views[view].has_depth()) {
        DepthRecipe(info.resized(framing_.scaled), view, scene_->depths[view], options_.edges, source.scratch,
                    executor)
            .prepare_all(depth, executor);
    } else if (donors.empty()) {
        fill_plane(depth, uint16_t{0});
    } else {
        warp(choose_sources(path_->of_view(view), donors), scaled(path_->of_view(view)), depth.size(),
             executor);
        inpainter_.run(nearest_.plane(), tolerance(), {}, executor);
        store_depth(depth, path_->depths(), executor);
    }
    return depth;
}

void GeneralRenderer::warp(std::span<const Share> shares, const Camera& target, Size size,
                           Executor& executor) {
    // First all maps, because borrowing one warps too.
    for (const Share& share : shares) depth_of(share.view, executor);
    warped_.resize(std::max(warped_.size(), shares.size()));
    for (size_t index = 0; index < shares.size(); ++index) {
        const int view = shares[index].view;
        warp_depth(sources_[view].depth.plane(), path_->depths(),
                   make_mapping(scaled(path_->of_view(view)), target, path_->rig().scale),
                   warped_[index].reshape(size), executor);
    }
    const Plane<float> nearest = nearest_.reshape(size);
    executor.for_bands(size.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            for (size_t index = 0; index < shares.size(); ++index) {
                const float *row = warped_[index].plane().row(y), *held = index == 0 ? row : nearest.row(y);
                std::transform(row, row + size.width, held, nearest.row(y),
                               [](float one, float other) { return std::max(one, other); });
            }
        }
    });
}

// Paints the planes of one resolution: full, or that of subsampled chroma.
void GeneralRenderer::paint(std::span<const Share> shares, const Camera& target, const Picture& view,
                            int shift_x, Executor& executor) {
    const int shift_y = shift_x * view.format.chroma_shift_y;
    const Size size = view.format.plane_size(shift_x, view.size);
    std::vector<int> indices;
    std::vector<SamplePlane> planes;
    for (int index = 0; index < view.format.planes(); ++index) {
        if (view.format.shift_x(index) != shift_x) continue;
        indices.push_back(index);
        planes.push_back(view.plane(index));
    }
    std::vector<Mapping> back;
    for (const Share& share : shares)
        back.push_back(
            make_mapping(target, scaled(path_->of_view(share.view)), path_->rig().scale, shift_x, shift_y));
    const Plane<float> nearest = shift_x == 0 ? nearest_.plane() : chroma_nearest_.reshape(size);
    executor.for_bands(size.height, [&](int begin, int end) {
        const RowRing<float> sums(size.width, kMaxPlanes);
        const Row<float> weights(size.width), total(size.width), scratch(size.width);
        for (int y = begin; y < end; ++y) {
            row_on_grid(nearest_.plane(), y, shift_x, shift_y, nearest.row(y));
            std::fill_n(total.data(), size.width, 0.0F);
            for (const int plane : indices) std::fill_n(sums.row(plane), size.width, 0.0F);
            for (size_t index = 0; index < shares.size(); ++index) {
                const float* depth = row_on_grid(warped_[index].plane(), y, shift_x, shift_y, scratch.data());
                weigh_source(depth, shares[index].weight, nearest.row(y), tolerance(), size.width,
                             weights.data(), total.data());
                for (const int plane : indices)
                    add_colour(back[index], sources_[shares[index].view].planes[plane], depth, weights.data(),
                               y, size.width, sums.row(plane));
            }
            for (const int plane : indices) {
                float* sum = sums.row(plane);
                // What nothing reaches, not even by filling, is black.
                const auto black = static_cast<float>(view.plane(plane).get(0, y));
                std::transform(sum, sum + size.width, total.data(), sum, [=](float colour, float weight) {
                    return (colour + black * 1e-20F) / (weight + 1e-20F);
                });
                store_row(sum, view.plane(plane), y);
            }
        }
    });
    inpainter_.run(nearest, tolerance(), planes, executor);
    // An outline is a step that the move from the nearest source tears by this many pixels.
    constexpr double kOutlinePixels = 1.5;
    const Reprojection move(target, scaled(path_->of_view(shares[0].view)));
    const Vector3 middle{view.size.width / 2.0, view.size.height / 2.0, 1};
    const double speed =
        length(move.parallax - middle * move.parallax.z) + std::abs(move.parallax.z) * length(middle) / 2;
    for (const int index : indices)
        soften(view.plane(index), nearest,
               static_cast<float>(kOutlinePixels * path_->rig().scale / (speed + 1e-20)), copy_, executor);
}

void GeneralRenderer::store_depth(const DepthPlane& to, DisparityRange depths, Executor& executor) const {
    const auto min = static_cast<float>(depths.min),
               gain = static_cast<float>(depths.max > depths.min ? 1 / depths.step() : 0);
    executor.for_bands(to.height, [&](int begin, int end) {
        const Row<float> codes(to.width);
        for (int y = begin; y < end; ++y) {
            const float* row = nearest_.plane().row(y);
            std::transform(row, row + to.width, codes.data(),
                           [=](float depth) { return (depth - min) * gain; });
            store_row(codes.data(), as_samples(to), y);
        }
    });
}

void GeneralRenderer::find_gaps(Gaps& gaps, Executor& executor) const {
    const Plane<float>& nearest = nearest_.plane();
    const DisparityRange depths = path_->depths();
    const auto min = static_cast<float>(depths.min),
               gain = static_cast<float>(depths.max > depths.min ? 1 / depths.step() : 0);
    executor.for_bands(nearest.height, [&](int begin, int end) {
        const Row<float> exact(nearest.width);
        const Row<uint16_t> codes(nearest.width);
        const Row<int32_t> scratch(nearest.width);
        std::vector<Hole> holes;
        for (int y = begin; y < end; ++y) {
            std::transform(nearest.row(y), nearest.row(y) + nearest.width, exact.data(), [=](float depth) {
                return std::max((depth - min) * gain, kHole + 1.0F) * static_cast<float>(depth >= 0);
            });
            store_row(exact.data(), as_samples({codes.data(), 0, nearest.width, 1}), 0);
            close_depth_holes(codes.data(), nearest.width, depths.codes_in(tolerance()), scratch.data(),
                              holes);
            gaps.set_row(y, holes, codes.data(), nearest.width);
        }
    });
}

Camera GeneralRenderer::in_window(const Camera& camera) const {
    Camera result = scaled(camera);
    result.lens.centre_x -= framing_.window.x;
    result.lens.centre_y -= framing_.window.y;
    return result;
}

std::pair<Picture, DepthPlane> GeneralRenderer::prepared(int view, Executor& executor) {
    prepare_texture(view, executor);
    const Picture& stored = scene_->textures[view];
    return {stored.size == framing_.scaled ? stored : sources_[view].resized.picture(),
            depth_of(view, executor)};
}

InverseWarp GeneralRenderer::inverse_warp(const Camera& camera, int view) const {
    const Reprojection back(in_window(camera), scaled(path_->of_view(view)));
    return {back.matrix, back.parallax * (1 / path_->rig().scale), path_->depths()};
}

void GeneralRenderer::render(const Camera& camera, const Picture& view, const DepthPlane& depth,
                             DisparityRange depths, Gaps* gaps, Executor& executor) {
    const SceneInfo& info = scene_->info;
    std::vector<Share> shares = choose_sources(camera, usable_views(options_, info));
    const Camera& closest = path_->of_view(shares[0].view);
    const bool stored = same_view(closest, camera, info.size, path_->depths().max / path_->rig().scale);
    if (stored || !info.has_depth()) shares.resize(1);
    const Rect inner = framing_.inner;
    fill_black(view);
    if (!depth.empty() && inner.size() != view.size) fill_plane(depth, uint16_t{0});

    const Camera target = in_window(stored ? closest : camera);
    warp(shares, target, inner.size(), executor);
    if (stored && framing_.scaled == info.size) {
        copy_region(scene_->textures[shares[0].view], framing_.window, view, inner.x, inner.y, executor);
    } else {
        for (const Share& share : shares) prepare_texture(share.view, executor);
        if (gaps != nullptr) find_gaps(*gaps, executor);
        // Chroma first, while the holes still show in the depth.
        if (view.format.subsampled()) paint(shares, target, view.crop(inner), 1, executor);
        paint(shares, target, view.crop(inner), 0, executor);
    }
    if (!depth.empty()) store_depth(depth.crop(inner), depths, executor);
}

}  // namespace ff3d::rig
