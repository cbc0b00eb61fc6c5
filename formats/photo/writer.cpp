#include "formats/photo/writer.h"

#include "core/limits.h"
#include "formats/jpeg/encoder.h"
#include "formats/photo/mpo.h"

namespace ff3d::photo {
namespace {

jpeg::MetadataSegments segments_for(const Scene& scene, jpeg::Metadata metadata, bool upright) {
    if (scene.info.source_jpeg) metadata.source = *scene.info.source_jpeg;
    return write_metadata(metadata, upright);
}

}  // namespace

Bytes unchanged_left_jpeg(const Scene& scene, Executor& executor) {
    if (!scene.info.source_jpeg) return {};
    const Bytes& source = *scene.info.source_jpeg;
    const jpeg::Header header = jpeg::read_header(source);
    const Picture& left = scene.textures[0];
    if (header.size.area() != left.size.area() || left.format.bits != 8 || !left.format.full_range) return {};
    const jpeg::Decoded decoded = jpeg::decode_upright(source, executor);
    if (!decoded.damage.empty() || decoded.picture().size != left.size ||
        !decoded.picture().format.same_storage(left.format) ||
        jpeg3d::checksum_of(decoded.picture()) != jpeg3d::checksum_of(left))
        return {};
    if (header.baseline) return source;
    return jpeg::with_metadata(write_coefficients(jpeg::read_coefficients(source)),
                               jpeg::write_metadata({.source = source}, false).around());
}

Bytes write_jpeg3d(const Scene& scene, const Picture& left, jpeg3d::Settings settings,
                   jpeg::Metadata metadata, Executor& executor) {
    const Bytes segments = segments_for(scene, metadata, settings.kept_jpeg.empty()).around();
    if (settings.bytes) *settings.bytes -= std::min(*settings.bytes - 1, segments.size());
    const jpeg3d::Encoded encoded = jpeg3d::encode(scene, left, settings, executor);
    return jpeg::with_metadata(encoded.jpeg, jpeg::MetadataSegments{segments, encoded.segments}.around());
}

Bytes write_mpo(const Scene& scene, int quality, ByteSpan kept_jpeg, jpeg::Metadata metadata,
                Executor& executor) {
    const int views = scene.info.view_count();
    require(views > 1, "an MPO holds two views or more, and the frame has one; add dibr=views=2");
    // Viewers turn all images as the first says, so a turned one cannot stand beside upright ones.
    const bool keep = !kept_jpeg.empty() && jpeg::orientation_of(jpeg::read_header(kept_jpeg)) == 1;
    std::vector<Bytes> jpegs(views);
    executor.run(views, [&](int view) {
        Executor serial;
        jpegs[view] = view == 0 && keep
                          ? Bytes(kept_jpeg.begin(), kept_jpeg.end())
                          : jpeg::encode(scene.textures[view], quality, jpeg::Rounding::kNearest, serial);
    });
    return write_mpo(jpegs, scene.info.base, segments_for(scene, metadata, !keep),
                     write_metadata(metadata, true));
}

Bytes write_jps(const Scene& scene, int quality, EyeOrder order, jpeg::Metadata metadata,
                Executor& executor) {
    require(scene.info.view_count() == 2, "a JPS holds two views, and the frame has ",
            scene.info.view_count(), "; add dibr=views=2");
    const Size size = scene.info.size;
    check_size({2 * size.width, size.height}, "the pair side by side");
    const PictureBuffer both(scene.info.format, {2 * size.width, size.height});
    const bool left_first = order == EyeOrder::kLeftFirst;
    for (const int half : {0, 1}) {
        copy_picture(scene.textures[left_first ? half : 1 - half],
                     both.picture().crop({half * size.width, 0, size.width, size.height}));
    }
    return jpeg::with_metadata(jpeg::encode(both.picture(), quality, jpeg::Rounding::kNearest, executor),
                               segments_for(scene, metadata, true).around(write_jps_descriptor(left_first)));
}

}  // namespace ff3d::photo
