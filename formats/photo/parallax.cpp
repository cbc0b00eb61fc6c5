#include "formats/photo/parallax.h"

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "formats/jpeg/exif.h"
#include "formats/photo/mpo.h"

namespace ff3d::photo {
namespace {

struct Parallax {
    ByteSpan field;  // four little-endian bytes, in proportion to the parallax
    bool is_float;
    double share;
};

// A directory in which one tag holds a record with a little-endian float.
std::optional<Parallax> nintendo_parallax(ByteSpan exif, size_t note) {
    constexpr uint32_t kCameraInfo = 0x1101;
    constexpr size_t kParallaxOffset = 0x28;
    // The unit is not published. In two photos of 640 pixels, the subject lies 2.29 pixels apart for each.
    constexpr double kSharePerUnit = 2.29 / 640;
    const jpeg::TiffReader tiff(exif);
    const std::optional<size_t> entry = tiff.find(note, kCameraInfo);
    const size_t at = entry ? size_t{tiff.u32(*entry)} + kParallaxOffset : exif.size();
    if (at + 4 > exif.size()) return std::nullopt;
    return Parallax{exif.subspan(at, 4), true,
                    kSharePerUnit * std::bit_cast<float>(jpeg::TiffReader(exif, true).u32(at))};
}

// A name, the offset of a little-endian directory, and in that a signed fraction: each view's shift in
// percent.
std::optional<Parallax> fujifilm_parallax(ByteSpan note) {
    constexpr uint32_t kParallax = 0xB211;
    const jpeg::TiffReader tiff(note, true);
    const std::optional<size_t> entry = tiff.find(tiff.u32(8), kParallax);
    const size_t at = entry ? tiff.u32(*entry) : note.size();
    if (at + 8 > note.size() || tiff.u32(at + 4) == 0) return std::nullopt;
    return Parallax{note.subspan(at, 4), false,
                    0.02 * static_cast<int32_t>(tiff.u32(at)) / static_cast<int32_t>(tiff.u32(at + 4))};
}

std::optional<Parallax> parallax_of(ByteSpan image) {
    constexpr uint32_t kMake = 0x010F, kMakerNote = 0x927C;
    const ByteSpan exif = jpeg::read_header(image).first(jpeg::kExif).value_or(ByteSpan{});
    const jpeg::TiffReader tiff(exif);
    const auto data_of = [&](size_t directory, uint32_t tag) {
        const std::optional<size_t> entry = tiff.find(directory, tag);
        return exif.subspan(entry ? std::min<size_t>(tiff.u32(*entry), exif.size()) : exif.size());
    };
    const ByteSpan note =
        data_of(tiff.value(tiff.first_directory(), jpeg::kExifDirectoryTag).value_or(0), kMakerNote);
    if (text_of(note).starts_with("FUJIFILM")) return fujifilm_parallax(note);
    if (text_of(data_of(tiff.first_directory(), kMake)).starts_with("Nintendo"))
        return nintendo_parallax(exif, exif.size() - note.size());
    return std::nullopt;
}

}  // namespace

std::optional<double> camera_convergence(ByteSpan source) {
    std::optional<double> share;
    for (const ByteSpan image : jpeg::images_in_turn(source, kMaxViews)) {
        const std::optional<Parallax> parallax = parallax_of(image);
        if (parallax && std::abs(parallax->share) < 1 && share.value_or(0) == 0) share = parallax->share;
    }
    return share;
}

Bytes with_scaled_parallax(ByteSpan source, double factor) {
    Bytes changed(source.begin(), source.end());
    for (const ByteSpan image : jpeg::images_in_turn(source, kMaxViews)) {
        const std::optional<Parallax> parallax = parallax_of(image);
        if (!parallax) continue;
        const uint32_t old = jpeg::TiffReader(parallax->field, true).u32(0);
        const uint32_t scaled =
            parallax->is_float
                ? std::bit_cast<uint32_t>(static_cast<float>(std::bit_cast<float>(old) * factor))
                : static_cast<uint32_t>(std::llround(static_cast<int32_t>(old) * factor));
        for (int byte = 0; byte < 4; ++byte)
            changed[parallax->field.data() - source.data() + byte] =
                static_cast<uint8_t>(scaled >> (8 * byte));
    }
    return changed;
}

Bytes without_camera_geometry(ByteSpan source) {
    Bytes changed(source.begin(), source.end());
    const auto fill = [&](ByteSpan field, uint8_t value) {
        if (!field.empty()) std::fill_n(&changed[field.data() - source.data()], field.size(), value);
    };
    for (const ByteSpan image : jpeg::images_in_turn(source, kMaxViews)) {
        if (const std::optional<Parallax> parallax = parallax_of(image)) fill(parallax->field, 0);
        for (const ByteSpan field : camera_geometry_fields(image)) fill(field, 0xFF);
    }
    return changed;
}

}  // namespace ff3d::photo
