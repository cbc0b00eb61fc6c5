#include "formats/photo/reader.h"

#include "core/limits.h"
#include "core/resample.h"
#include "formats/jpeg3d/decoder.h"
#include "formats/photo/mirror.h"
#include "formats/photo/mpo.h"
#include "formats/photo/packed_mpo.h"
#include "formats/photo/source.h"

namespace ff3d::photo {
namespace {

jpeg::Placement whole_picture(const jpeg::Header& header) {
    return {{0, 0, header.size.width, header.size.height}, 1, jpeg::orientation_of(header)};
}

Summary summary_of_row(const jpeg::Header& header, int views, int base) {
    require_intact(!header.size.empty(), "the file ends, or is damaged, before its picture starts");
    require_intact(header.is_ordinary(), "this is no 8-bit grey or YCbCr JPEG");
    const jpeg::Placement whole = whole_picture(header);
    Summary summary{even_row(whole.upright_format(header.format()), whole.upright_size(), views, false)};
    summary.scene.base = base;
    summary.pixel_aspect = jpeg::pixel_aspect_of(header);
    return summary;
}

Summary summary_of_jps(const jpeg::Header& header, const JpsLayout& layout) {
    Summary summary = summary_of_row(header, 2, 0);
    const PictureFormat stored = header.format(), left = layout.views[0].upright_format(stored);
    summary.scene.format = left == stored ? layout.views[1].upright_format(stored) : left;
    summary.scene.size = layout.views[0].upright_size();
    summary.pixel_aspect = layout.pixel_aspect;
    return summary;
}

Summary summary_of_payload(const jpeg::Header& header, const jpeg3d::Payload& payload) {
    return {payload.scene, payload.tags, payload.lossless, jpeg::pixel_aspect_of(header)};
}

void note_damage(Photo& photo, const jpeg::Decoded& decoded) {
    if (!decoded.damage.empty())
        photo.loss +=
            concat(photo.loss.empty() ? "" : "; ", "the first picture is damaged (", decoded.damage, ")");
}

Photo flat_photo(const jpeg::Header& header, const jpeg::Decoded& decoded, const std::string& cause) {
    Photo photo{summary_of_row(header, 1, 0)};
    copy_picture(decoded.picture(), photo.buffer.reshape(photo.summary.scene).base());
    photo.loss = cause;
    note_damage(photo, decoded);
    return photo;
}

// A view without an orientation of its own takes that of the first.
void place_view(ByteSpan image, const jpeg::Decoded& decoded, int orientation, const Picture& to,
                Executor& executor) {
    const jpeg::Header header = jpeg::read_header(image);
    jpeg::Placement whole = whole_picture(header);
    if (whole.orientation == 1) whole.orientation = orientation;
    const PictureFormat format = whole.upright_format(decoded.picture().format);
    if (format == to.format && whole.upright_size() == to.size)
        return extract_view(decoded.picture(), whole, to, executor);
    const PictureBuffer upright(format, whole.upright_size());
    extract_view(decoded.picture(), whole, upright.picture(), executor);
    resize_picture(upright.picture(), to, executor);
}

Photo read_mpo(ByteSpan file, const jpeg::Header& header, Executor& executor) {
    MpoViews views = find_upright_mpo_views(file);
    const int count = static_cast<int>(views.images.size()), promised = count + views.missing;
    Photo photo{summary_of_row(header, count, views.base)};
    SceneInfo& info = photo.summary.scene;
    info.validate();
    std::vector<std::optional<jpeg::Decoded>> decoded(count);
    executor.run(count, [&](int view) {
        Executor serial;
        const bool is_first = views.images[view].data() == file.data();
        try {
            decoded[view] = jpeg::decode(views.images[view], serial);
            if (!is_first && !decoded[view]->damage.empty()) decoded[view].reset();
        } catch (const Error&) {
            if (is_first) throw;
        }
    });
    for (int view = count - 1; view >= 0; --view) {
        if (decoded[view]) continue;
        info.views.erase(info.views.begin() + view);
        info.base -= info.base > 0 && view <= info.base ? 1 : 0;
    }
    info.incomplete = info.view_count() < promised;
    if (info.incomplete)
        photo.loss =
            concat(promised - info.view_count(), " of the ", promised, " views in the index cannot be read");
    if (promised == 1) photo.loss = "the file has no second view";
    const Scene& scene = photo.buffer.reshape(info);
    for (int view = 0, next = 0; view < count; ++view) {
        if (!decoded[view]) continue;
        note_damage(photo, *decoded[view]);
        place_view(views.images[view], *decoded[view], jpeg::orientation_of(header), scene.textures[next++],
                   executor);
    }
    photo.buffer.scene().info.source_jpeg = std::make_shared<const Bytes>(file.begin(), file.end());
    return photo;
}

// The other views were stored for the orientation of that time, which the checksum tells.
SceneBuffer decode_reoriented(const jpeg3d::Payload& payload, ByteSpan file, int orientation,
                              Executor& executor) {
    const jpeg::Decoded stored = jpeg::decode(file, executor);
    for (int before = 1; before <= 8; ++before) {
        const jpeg::Placement whole{
            {0, 0, stored.picture().size.width, stored.picture().size.height}, 1, before};
        const PictureBuffer left(whole.upright_format(stored.picture().format), whole.upright_size());
        extract_view(stored.picture(), whole, left.picture(), executor);
        if (jpeg3d::checksum_of(left.picture()) != payload.picture_checksum) continue;
        const bool transposed = jpeg::transposes(before);
        require_intact(transposed == jpeg::transposes(orientation),
                       "the Exif orientation was changed by a quarter turn, which puts one eye above the "
                       "other; set it back to ",
                       before);
        const bool columns = jpeg::mirrors_columns(before) != jpeg::mirrors_columns(orientation),
                   rows = jpeg::mirrors_rows(before) != jpeg::mirrors_rows(orientation);
        return mirrored(jpeg3d::decode(payload, left.picture(), executor).scene(),
                        transposed ? rows : columns, transposed ? columns : rows);
    }
    fail(Fault::kData, "the picture was changed after its other views were stored");
}

Photo read_jpeg3d(ByteSpan file, const jpeg::Header& header, Executor& executor) {
    const jpeg::Decoded left = jpeg::decode_upright(file, executor);
    try {
        if (is_packed_mpo(header)) {
            const Bytes mpo = unpack_mpo(file);
            return read_mpo(mpo, jpeg::read_header(mpo), executor);
        }
        const jpeg3d::Payload payload = jpeg3d::read_payload(header);
        return {summary_of_payload(header, payload),
                jpeg3d::checksum_of(left.picture()) == payload.picture_checksum
                    ? jpeg3d::decode(payload, left.picture(), executor)
                    : decode_reoriented(payload, file, jpeg::orientation_of(header), executor)};
    } catch (const Error& error) {
        // Damage to the picture is the cause, then, and not an edit.
        return flat_photo(
            header, left,
            left.damage.empty() ? error.what() : "the other views need the first picture whole");
    }
}

Photo read_jps(ByteSpan file, const jpeg::Header& header, EyeOrder order, Executor& executor) {
    const std::optional<JpsLayout> layout = read_jps_layout(header, order);
    if (!layout)
        return flat_photo(header, jpeg::decode_upright(file, executor),
                          "the picture does not hold two views");
    const jpeg::Decoded both = jpeg::decode(file, executor);
    Photo photo{summary_of_jps(header, *layout)};
    const Scene& scene = photo.buffer.reshape(photo.summary.scene);
    for (const int view : {0, 1})
        extract_view(both.picture(), layout->views[view], scene.textures[view], executor);
    note_damage(photo, both);
    return photo;
}

}  // namespace

std::optional<Kind> identify(ByteSpan file, bool named_jps) {
    const jpeg::Header header = jpeg::read_header(file);
    if (header.first(jpeg::kJpeg3d)) return Kind::kJpeg3d;
    if (!header.is_ordinary()) return std::nullopt;
    if (header.first(jpeg::kMpf) && find_mpo_views(file).is_stereo()) return Kind::kMpo;
    if ((named_jps || header.first(jpeg::kJps)) && read_jps_layout(header, EyeOrder::kAuto))
        return Kind::kJps;
    return std::nullopt;
}

Summary summarise_first_picture(const jpeg::Header& header) { return summary_of_row(header, 1, 0); }

Summary summarise(Kind kind, ByteSpan file) {
    const jpeg::Header header = jpeg::read_header(file);
    if (kind == Kind::kMpo) {
        const MpoViews views = find_upright_mpo_views(file);
        return summary_of_row(header, static_cast<int>(views.images.size()), views.base);
    }
    Summary flat = summary_of_row(header, 1, 0);
    if (kind == Kind::kJps) {
        const std::optional<JpsLayout> layout = read_jps_layout(header, EyeOrder::kAuto);
        return layout ? summary_of_jps(header, *layout) : flat;
    }
    try {
        if (is_packed_mpo(header)) {
            const PackedViews views = views_of_packed_mpo(header);
            return summary_of_row(header, views.count, views.base);
        }
        const jpeg3d::Payload payload = jpeg3d::read_payload(header);
        return payload.scene.size == flat.scene.size ? summary_of_payload(header, payload) : flat;
    } catch (const Error&) {
        return flat;
    }
}

Photo read(Kind kind, ByteSpan file, EyeOrder order, Executor& executor) {
    const jpeg::Header header = jpeg::read_header(file);
    require_intact(jpeg::starts_as_jpeg(file), "this is no JPEG");
    Photo photo = kind == Kind::kJpeg3d ? read_jpeg3d(file, header, executor)
                  : kind == Kind::kMpo  ? read_mpo(file, header, executor)
                                        : read_jps(file, header, order, executor);
    photo.icc_profile = jpeg::icc_profile_of(header);
    if (auto& source = photo.buffer.scene().info.source_jpeg; !source)
        source = std::make_shared<const Bytes>(source_of_file(file));
    return photo;
}

}  // namespace ff3d::photo
