// Apple's portraits, and Google's Lens Blur, Dynamic Depth, Cardboard and VR180 photos. All start as an
// ordinary JPEG.
#include "core/limits.h"
#include "formats/jpeg/decoder.h"
#include "formats/jpeg/metadata.h"
#include "formats/phone/contents.h"
#include "formats/photo/mpo.h"

namespace ff3d::phone {
namespace {

constexpr std::string_view kGoogleDepth = "http://ns.google.com/photos/1.0/depthmap/",
                           kGoogleImage = "http://ns.google.com/photos/1.0/image/",
                           kPanorama = "http://ns.google.com/photos/1.0/panorama/";
constexpr std::string_view kDynamicItem = "http://ns.google.com/photos/dd/1.0/item/",
                           kDynamicDepth = "http://ns.google.com/photos/dd/1.0/depthmap/",
                           kDynamicImage = "http://ns.google.com/photos/dd/1.0/image/";

// An embedded JPEG or PNG. It lies as the main picture is stored, so that one's orientation applies.
PictureBuffer decode_embedded(ByteSpan bytes, int orientation, const Codecs& codecs, Executor& executor) {
    require_intact(!bytes.empty(), "it is missing");
    constexpr int64_t kMostPixels = 1 << 26;
    jpeg::Decoded decoded = jpeg::starts_as_jpeg(bytes)
                                ? jpeg::decode(bytes, executor)
                                : jpeg::Decoded{codecs.decode({{}, bytes, kMostPixels}), {}};
    require_intact(decoded.damage.empty(), decoded.damage);
    return jpeg::turned_upright(std::move(decoded.buffer), orientation, executor);
}

Source embedded(ByteSpan bytes, int orientation) {
    return std::bind_front(decode_embedded, bytes, orientation);
}

// Google's older formats keep a picture in the XMP, as base64.
Source embedded(std::shared_ptr<const Xmp> xmp, std::string_view space, int orientation) {
    return [xmp = std::move(xmp), space, orientation](const Codecs& codecs, Executor& executor) {
        return decode_embedded(from_base64(xmp->text(space, "Data")), orientation, codecs, executor);
    };
}

// Black is near in both of Google's formats.
DepthScale google_scale(const Xmp& xmp, std::string_view space) {
    const std::string_view format = xmp.text(space, "Format");
    const double near = xmp.number(space, "Near").value_or(0), far = xmp.number(space, "Far").value_or(0);
    require_intact((format == "RangeInverse" || format == "RangeLinear") && near >= 0 && far > near,
                   "the depth map's range is not one that Google describes");
    return format == "RangeLinear" ? DepthScale{near, far, true} : DepthScale{1, 0};
}

// Where a panorama lies on the compass says nothing to a player, so it is centred.
spatial::SphereCrop sphere_crop(const Xmp& xmp) {
    const auto share = [&](const char* part, const char* whole) {
        return std::clamp(
            xmp.number(kPanorama, part).value_or(0) / std::max(xmp.number(kPanorama, whole).value_or(0), 1.0),
            0.0, 1.0);
    };
    const double width = share("CroppedAreaImageWidthPixels", "FullPanoWidthPixels"),
                 height = share("CroppedAreaImageHeightPixels", "FullPanoHeightPixels");
    const double top = std::min(share("CroppedAreaTopPixels", "FullPanoHeightPixels"), 1 - height);
    require_intact(width > 0.01 && height > 0.01, "the panorama's place on the sphere is missing");
    const auto fixed = [](double value) {
        return static_cast<uint32_t>(std::ldexp(std::max(value, 0.0), 32));
    };
    return {fixed(top), fixed(1 - top - height), fixed((1 - width) / 2), fixed((1 - width) / 2)};
}

// The directory lists the files that follow the visible JPEG.
ByteSpan dynamic_depth_item(ByteSpan file, const Xmp& xmp, std::string_view uri) {
    constexpr size_t kMostItems = 64;
    std::vector<const Xmp::Value*> items = xmp.all(kDynamicItem, "Mime");
    items.resize(std::min(items.size(), kMostItems));
    size_t offset = jpeg::first_image(file).size();
    for (const Xmp::Value* item : items) {
        const auto bytes = [&](const char* name) {
            return static_cast<size_t>(std::clamp(xmp.number(kDynamicItem, name, item->item).value_or(0), 0.0,
                                                  1.0 * kMaxFrameBytes));
        };
        const size_t length = item == items.front() ? 0 : bytes("Length");
        if (offset + length > file.size()) break;
        if (xmp.text(kDynamicItem, "DataURI", item->item) == uri) return file.subspan(offset, length);
        offset += length + bytes("Padding");
    }
    return {};
}

void find_3d(ByteSpan file, const jpeg::Header& header, Contents& contents) {
    const int orientation = jpeg::orientation_of(header);
    const auto shared_xmp = std::make_shared<const Xmp>(header);
    const Xmp& xmp = *shared_xmp;
    const bool has_image = !xmp.text(kGoogleImage, "Mime").empty() || !xmp.text(kGoogleImage, "Data").empty();
    const auto base64 = [&](std::string_view space) { return embedded(shared_xmp, space, orientation); };
    if (!xmp.text(kGoogleDepth, "Format").empty()) {
        contents.scale = google_scale(xmp, kGoogleDepth);
        contents.depth = base64(kGoogleDepth);
        if (has_image) contents.sharp_picture = base64(kGoogleImage);
    } else if (has_image && xmp.number(kPanorama, "FullPanoWidthPixels")) {
        contents.sphere = sphere_crop(xmp);
        contents.right_eye = base64(kGoogleImage);
    } else if (const std::string_view map = xmp.text(kDynamicDepth, "DepthURI"); !map.empty()) {
        contents.scale = google_scale(xmp, kDynamicDepth);
        contents.depth = embedded(dynamic_depth_item(file, xmp, map), orientation);
        const bool names_original = xmp.text(kDynamicImage, "ItemSemantic") == "Original";
        const ByteSpan sharp = dynamic_depth_item(
            file, xmp, names_original ? xmp.text(kDynamicImage, "ItemURI") : "android/original_image");
        if (!sharp.empty()) contents.sharp_picture = embedded(sharp, orientation);
    } else {
        for (const ByteSpan image : photo::indexed_images(file)) {
            if (image.empty()) contents.loss = "the file is cut short";
            const Xmp own(jpeg::read_header(image));
            if (const std::optional<DepthScale> scale = apple_depth_scale(own)) {
                contents.scale = *scale;
                contents.cameras.field_of_view = apple_field_of_view(own, orientation);
                contents.depth = embedded(image, orientation);
                contents.loss.clear();
                return;
            }
        }
    }
}

}  // namespace

Contents jpeg_contents(ByteSpan file) {
    const jpeg::Header header = jpeg::read_header(file);
    Contents contents{photo::summarise_first_picture(header)};
    contents.picture = [file](const Codecs& /*codecs*/, Executor& executor) {
        jpeg::Decoded decoded = jpeg::decode_upright(file, executor);
        require_intact(decoded.damage.empty(), "the picture is damaged (", decoded.damage, ")");
        return std::move(decoded.buffer);
    };
    contents.icc_profile = jpeg::icc_profile_of(header);
    const ByteSpan exif = header.first(jpeg::kExif).value_or(ByteSpan());
    contents.exif[0].assign(exif.begin(), exif.end());
    try {
        find_3d(file, header, contents);
    } catch (const Error& error) {
        contents.loss = error.what();
    }
    return contents;
}

}  // namespace ff3d::phone
