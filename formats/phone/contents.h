// The contents of a phone's photo, in one form for all makers' formats. No picture is decoded until it is
// asked for.
#pragma once

#include <functional>

#include "formats/phone/codecs.h"
#include "formats/phone/xmp_reader.h"
#include "formats/photo/reader.h"
#include "formats/spatial/camera_tags.h"
#include "formats/spatial/video_boxes.h"

namespace ff3d::phone {

// Decodes one picture on demand, and turns it upright. It throws if that is damaged.
using Source = std::function<PictureBuffer(const Codecs& codecs, Executor& executor)>;

// What the samples of a map mean, from black to white.
struct DepthScale {
    double at_black = 0, at_white = 1;
    bool is_distance = false;  // else it is inverse depth
};

struct Contents {
    // Its scene is the one view that an ordinary reader shows.
    photo::Summary summary;
    // That view, and for a portrait the version without the blurred background, if there is one.
    Source picture{}, sharp_picture{};
    Source right_eye{}, depth{};
    DepthScale scale{};
    spatial::CameraTags cameras{};
    std::optional<spatial::SphereCrop> sphere{};
    Bytes icc_profile{};
    std::array<Bytes, 2> exif{};  // of each eye, from the TIFF header on
    // Why the depth or the second eye that the file announces cannot be read; empty if nothing is missing.
    std::string loss{};
};

// These point into the file.
Contents jpeg_contents(ByteSpan file);
Contents heic_contents(ByteSpan file);

// Whether a HEIC file, of which this may be the start, has depth or a second eye.
bool is_3d_heic(ByteSpan file);

// From the XMP of one of Apple's auxiliary pictures; nothing unless that is a depth map.
std::optional<DepthScale> apple_depth_scale(const Xmp& xmp);
// 0 if it does not say. `orientation` turns the stored picture upright.
double apple_field_of_view(const Xmp& xmp, int orientation);

}  // namespace ff3d::phone
