#include "formats/photo/writer.h"

#include "core/limits.h"
#include "formats/jpeg/encoder.h"
#include "formats/photo/mpo.h"
#include "formats/photo/reader.h"
#include "formats/photo/source.h"

namespace ff3d::photo {
namespace {

ByteSpan source_of(const Scene& scene) {
    return scene.info.source_jpeg ? ByteSpan(*scene.info.source_jpeg) : ByteSpan{};
}

jpeg::MetadataSegments segments_for(const Scene& scene, jpeg::Metadata metadata, bool upright, int view = 0) {
    metadata.source = source_of_view(source_of(scene), view);
    if (metadata.size.empty()) metadata.size = scene.info.size;
    return write_metadata(metadata, upright);
}

MpoImage mpo_image(const Scene& scene, int view, Bytes picture, const jpeg::Metadata& metadata,
                   bool upright) {
    return {std::move(picture), segments_for(scene, metadata, upright, view),
            camera_geometry_of(source_of_view(source_of(scene), view))};
}

bool is_same_picture(const Picture& first, const Picture& second) {
    return first.size == second.size && first.format.same_storage(second.format) &&
           first.format.full_range == second.format.full_range &&
           jpeg3d::checksum_of(first) == jpeg3d::checksum_of(second);
}

}  // namespace

Bytes exif_of_view(const Scene& scene, int view, const jpeg::Metadata& metadata) {
    Bytes headers{0xFF, 0xD8};
    const Bytes segments = segments_for(scene, metadata, true, view).around();
    headers.insert(headers.end(), segments.begin(), segments.end());
    const ByteSpan exif = jpeg::read_header(headers).first(jpeg::kExif).value_or(ByteSpan{});
    return {exif.begin(), exif.end()};
}

Bytes unchanged_left_jpeg(const Scene& scene, Executor& executor) {
    const ByteSpan source = jpeg::first_image(source_of(scene));
    const jpeg::Header header = jpeg::read_header(source);
    const Picture& left = scene.textures[0];
    if (header.scans.empty() || header.size.area() != left.size.area() || left.format.bits != 8 ||
        !left.format.full_range)
        return {};
    const jpeg::Decoded decoded = jpeg::decode_upright(source, executor);
    if (!decoded.damage.empty() || !is_same_picture(decoded.picture(), left)) return {};
    if (header.baseline) return {source.begin(), source.end()};
    return jpeg::with_metadata(write_coefficients(jpeg::read_coefficients(source)),
                               jpeg::write_metadata({.source = source}, false).around());
}

Bytes unchanged_mpo(const Scene& scene, const jpeg::Metadata& metadata, Executor& executor) {
    const ByteSpan source = source_of(scene);
    const MpoViews views = find_mpo_views(source);
    if (!views.is_stereo() || std::ssize(views.images) != scene.info.view_count() ||
        jpeg::read_header(source).size.area() != scene.info.size.area())
        return {};
    const Photo photo = read(Kind::kMpo, source, EyeOrder::kAuto, executor);
    const Size aspect = photo.summary.pixel_aspect;
    if (!photo.loss.empty() || photo.summary.scene.base != scene.info.base ||
        int64_t{aspect.width} * metadata.pixel_aspect.height !=
            int64_t{aspect.height} * metadata.pixel_aspect.width ||
        !std::ranges::equal(photo.buffer.scene().textures, scene.textures, is_same_picture))
        return {};
    if (!metadata.is_edited()) return {source.begin(), source.end()};
    std::vector<MpoImage> images;
    for (const ByteSpan image : views.images) {
        jpeg::Metadata own = metadata;
        own.source = image;
        images.push_back(
            {Bytes(image.begin(), image.end()), write_metadata(own, false), camera_geometry_of(image)});
    }
    return write_mpo(images, views.base);
}

Bytes write_jpeg3d(const Scene& scene, const Picture& left, jpeg3d::Settings settings,
                   const jpeg::Metadata& metadata, Executor& executor) {
    const Bytes others =
        metadata.strip ? Bytes{} : write_other_headers(source_of(scene), scene.info.view_count());
    const Bytes segments =
        jpeg::MetadataSegments{segments_for(scene, metadata, settings.kept_jpeg.empty()).around(), others}
            .around();
    if (settings.bytes) *settings.bytes -= std::min(*settings.bytes - 1, segments.size());
    const jpeg3d::Encoded encoded = jpeg3d::encode(scene, left, settings, executor);
    return jpeg::with_metadata(encoded.jpeg, jpeg::MetadataSegments{segments, encoded.segments}.around());
}

Bytes write_mpo(const Scene& scene, int quality, ByteSpan kept_jpeg, const jpeg::Metadata& metadata,
                Executor& executor) {
    const int views = scene.info.view_count();
    require(views > 1, "an MPO holds two views or more, and the frame has one; add dibr=views=2");
    // Viewers turn all images as the first says, so a turned one cannot stand beside upright ones.
    const bool keep = !kept_jpeg.empty() && jpeg::orientation_of(jpeg::read_header(kept_jpeg)) == 1;
    std::vector<MpoImage> images(views);
    executor.run(views, [&](int view) {
        Executor serial;
        const bool is_kept = view == 0 && keep;
        Bytes picture = is_kept
                            ? Bytes(kept_jpeg.begin(), kept_jpeg.end())
                            : jpeg::encode(scene.textures[view], quality, jpeg::Rounding::kNearest, serial);
        images[view] = mpo_image(scene, view, std::move(picture), metadata, !is_kept);
    });
    return write_mpo(images, scene.info.base);
}

Bytes write_jps(const Scene& scene, int quality, EyeOrder order, jpeg::Metadata metadata,
                Executor& executor) {
    require(scene.info.view_count() == 2, "a JPS holds two views, and the frame has ",
            scene.info.view_count(), "; add dibr=views=2");
    const Size size = scene.info.size;
    check_size({2 * size.width, size.height}, "the pair side by side");
    const PictureBuffer both(scene.info.format, {2 * size.width, size.height});
    metadata.size = both.picture().size;
    const bool left_first = order == EyeOrder::kLeftFirst;
    for (const int half : {0, 1}) {
        copy_picture(scene.textures[left_first ? half : 1 - half],
                     both.picture().crop({half * size.width, 0, size.width, size.height}));
    }
    return jpeg::with_metadata(jpeg::encode(both.picture(), quality, jpeg::Rounding::kNearest, executor),
                               segments_for(scene, metadata, true).around(write_jps_descriptor(left_first)));
}

}  // namespace ff3d::photo
