#include "formats/jpeg3d/decoder.h"

#include "formats/jpeg3d/jpeg2000.h"

namespace ff3d::jpeg3d {
namespace {

void add_residual(ByteSpan stream, const Picture& picture, PlaneGroup group, int threads) {
    if (stream.empty()) return;
    const Layers layers(picture.plane(group.first).size(), picture.format.bits + 1, group.count);
    decompress(stream, layers, threads);
    const int peak = picture.format.max_value();
    for (int index = 0; index < group.count; ++index) {
        picture.plane(group.first + index).visit([&](auto plane) {
            for (int y = 0; y < plane.height; ++y) {
                std::transform(plane.row(y), plane.row(y) + plane.width, layers.plane(index).row(y),
                               plane.row(y),
                               [=](int sample, int change) { return std::clamp(sample + change, 0, peak); });
            }
        });
    }
}

void decode_depth(ByteSpan stream, int bits, const DepthPlane& depth, int threads) {
    const Layers layers(depth.size(), bits, 1);
    decompress(stream, layers, threads);
    for (int y = 0; y < depth.height; ++y) {
        const int32_t* row = layers.plane(0).row(y);
        std::transform(row, row + depth.width, depth.row(y), [=](int stored) {
            const int sample = stored + (1 << (bits - 1));
            return sample << (16 - bits) | sample >> (2 * bits - 16);
        });
    }
}

}  // namespace

std::vector<Reference> make_references(const Picture& left, Executor& executor) {
    std::vector<Reference> references;
    for (int plane = 0; plane < left.format.planes() && left.format.bits == 8; ++plane) {
        references.emplace_back(left.plane(plane).as<uint8_t>(), left.format.shift_x(plane),
                                left.format.shift_y(plane), executor);
    }
    return references;
}

void start_unpredicted(int view, const Picture& jpeg, const Picture& to) {
    if (view == 0 && jpeg.format.same_storage(to.format)) return copy_picture(jpeg, to);
    for (int index = 0; index < to.format.planes(); ++index)
        to.plane(index).visit(
            [&]<class T>(Plane<T> plane) { fill_plane(plane, static_cast<T>(1 << (to.format.bits - 1))); });
}

SceneBuffer decode(const Payload& payload, const Picture& jpeg, Executor& executor) {
    const SceneInfo& info = payload.scene;
    require_intact(jpeg.size == info.size && checksum_of(jpeg) == payload.picture_checksum,
                   "the picture was changed after its other views were stored");
    SceneBuffer buffer(info);
    const Scene& scene = buffer.scene();
    const std::vector<PlaneGroup> groups = plane_groups(info.format);
    std::vector<Reference> references;
    for (int view = 0; view < info.view_count(); ++view) {
        const CodedView& coded = payload.views[view];
        const Picture& picture = scene.textures[view];
        if (coded.vectors.empty()) {
            start_unpredicted(view, jpeg, picture);
        } else {
            if (references.empty()) references = make_references(scene.textures[0], executor);
            const VectorField field = read_vectors(coded.vectors, info.size);
            for (int plane = 0; plane < info.format.planes(); ++plane) {
                apply_filter(blend_windows(references[plane], field, executor).plane(), coded.filters[plane],
                             picture.plane(plane).as<uint8_t>(), executor);
            }
        }
        for (size_t group = 0; group < groups.size(); ++group)
            add_residual(coded.residuals[group], picture, groups[group], executor.threads());
        if (info.views[view].has_depth())
            decode_depth(coded.depth, payload.depth_bits(), scene.depths[view], executor.threads());
    }
    return buffer;
}

}  // namespace ff3d::jpeg3d
