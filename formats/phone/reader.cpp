#include "formats/phone/reader.h"

#include "core/resample.h"
#include "core/statistics.h"
#include "formats/heif/items.h"
#include "formats/jpeg/exif.h"
#include "formats/photo/source.h"

namespace ff3d::phone {
namespace {

Contents contents_of(ByteSpan file) {
    if (jpeg::starts_as_jpeg(file)) return jpeg_contents(file);
    require_intact(heif::find_meta(file).has_value(), "this is neither a JPEG nor a HEIC file");
    return heic_contents(file);
}

// Codes of inverse depth that span the map's own values. Returns the range that puts most of them where any
// relative map goes.
DisparityRange import_depth(const Picture& map, DepthScale scale, int width, const DepthPlane& to,
                            Executor& executor) {
    const SamplePlane samples = map.plane(0);
    const int unit = 1 << (samples.bits - 8);
    const double black = map.format.full_range ? 0 : 16 * unit,
                 white = map.format.full_range ? samples.max_value() : 235 * unit;
    std::vector<double> inverse(samples.max_value() + 1);
    for (int sample = 0; sample <= samples.max_value(); ++sample) {
        const double value = std::lerp(scale.at_black, scale.at_white,
                                       std::clamp((sample - black) / (white - black), 0.0, 1.0));
        inverse[sample] = std::clamp(
            scale.is_distance ? 1 / std::max({value, 1e-3 * scale.at_white, 1e-9}) : value, -1e9, 1e9);
    }
    std::vector<double> found;
    constexpr int kGrid = 128;
    for (int index = 0; index < kGrid * kGrid; ++index)
        found.push_back(inverse[samples.get(index % kGrid * samples.width / kGrid,
                                            index / kGrid * samples.height / kGrid)]);
    // A few stray samples must not flatten the rest, so they may go only a little beyond it.
    const double far = quantile(found, 0.005), near = quantile(found, 0.995), room = (near - far) / 4;
    const DisparityRange kept{std::max(far - room, std::ranges::min(inverse)),
                              std::min(near + room, std::ranges::max(inverse))};
    std::vector<uint16_t> table(inverse.size());
    std::ranges::transform(inverse, table.begin(), [&](double value) { return kept.code(value); });
    const PlaneBuffer<uint16_t> codes(map.size);
    samples.visit([&](auto plane) {
        for (int y = 0; y < plane.height; ++y)
            std::transform(plane.row(y), plane.row(y) + plane.width, codes.plane().row(y),
                           [&](int sample) { return table[sample]; });
    });
    resize_depth(codes.plane(), to, executor);
    if (near <= far) return {};
    const DisparityRange usual = comfortable_range(width);
    const auto disparity = [&](double value) {
        return std::lerp(usual.min, usual.max, (value - far) / (near - far));
    };
    return {disparity(kept.min), disparity(kept.max)};
}

// The XMP is left out, since it describes pictures that a new file will not have.
std::shared_ptr<const Bytes> metadata_of(const Contents& contents, Size size) {
    std::array<Bytes, 2> images;
    for (const int eye : {0, 1}) {
        Bytes exif = contents.exif[eye];
        if (exif.empty() || exif.size() + jpeg::kExif.signature.size() > jpeg::kMaxSegmentBytes) continue;
        jpeg::describe_new_picture(exif, size);
        images[eye] = photo::headers_with_exif(exif);
    }
    Bytes joined = photo::join_headers(std::array{ByteSpan(images[0]), ByteSpan(images[1])});
    return joined.empty() ? nullptr : std::make_shared<const Bytes>(std::move(joined));
}

}  // namespace

photo::Summary summarise(ByteSpan file) {
    if (const std::optional<photo::Kind> kind = photo::identify(file, false))
        return photo::summarise(*kind, file);
    Contents contents = contents_of(file);
    SceneInfo& scene = contents.summary.scene;
    scene = even_row(scene.format, scene.size, contents.right_eye ? 2 : 1, contents.depth != nullptr);
    if (contents.depth) scene.range = comfortable_range(scene.size.width);
    return contents.summary;
}

Photo read(ByteSpan file, const Codecs& codecs, Executor& executor) {
    if (const std::optional<photo::Kind> kind = photo::identify(file, false))
        return {photo::read(*kind, file, photo::EyeOrder::kAuto, executor)};
    const Contents contents = contents_of(file);
    photo::Photo photo{contents.summary, {}, contents.icc_profile, contents.loss};
    const auto attempt = [&](const Source& source, const char* what) {
        try {
            return source ? source(codecs, executor) : PictureBuffer();
        } catch (const Error& error) {
            photo.loss += concat(photo.loss.empty() ? "" : "; ", what, " cannot be read: ", error.what());
            return PictureBuffer();
        }
    };
    PictureBuffer first = attempt(contents.sharp_picture, "the picture without blur");
    if (first.picture().empty()) first = contents.picture(codecs, executor);
    const PictureBuffer second = attempt(contents.right_eye, "the right eye"),
                        map = attempt(contents.depth, "the depth map");
    const Picture &left = first.picture(), &right = second.picture();
    const bool is_pair = !right.empty() && right.format.model == left.format.model &&
                         right.format.bits == left.format.bits && right.format.alpha == left.format.alpha;
    if (!is_pair && !right.empty()) photo.loss = "the right eye has another pixel format than the left";
    if (!is_pair && map.picture().empty() && photo.loss.empty())
        photo.loss = "the file has neither depth nor a second eye";

    SceneInfo& info = photo.summary.scene = even_row(left.format, left.size, is_pair ? 2 : 1, false);
    if (const Size size = map.picture().size; !size.empty())
        info.views[0].depth_size = {std::min(size.width, left.size.width),
                                    std::min(size.height, left.size.height)};
    spatial::apply_tags(contents.cameras, info);
    info.source_jpeg = metadata_of(contents, left.size);
    Scene& scene = photo.buffer.reshape(info);
    copy_picture(left, scene.textures[0]);
    if (is_pair) resize_picture(right, scene.textures[1], executor);
    if (info.has_depth())
        info.range = scene.info.range =
            import_depth(map.picture(), contents.scale, left.size.width, scene.depths[0], executor);
    return {std::move(photo), contents.sphere};
}

}  // namespace ff3d::phone
