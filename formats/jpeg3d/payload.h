// What a JPEG3D file holds beside its JPEG. See docs/jpeg3d-format.md.
#pragma once

#include <optional>

#include "core/scene.h"
#include "formats/jpeg/segments.h"
#include "formats/jpeg3d/window_kernels.h"

namespace ff3d::jpeg3d {

// The versions of a file with a Payload, and of one that holds a whole MPO (formats/photo/packed_mpo.h).
inline constexpr int kFormatVersion = 1;
inline constexpr int kPackedMpoVersion = 2;

// The planes that share a JPEG 2000 stream: luma; both chromas; all of RGB; alpha.
struct PlaneGroup {
    int first;
    int count;
};
std::vector<PlaneGroup> plane_groups(const PictureFormat& format);

struct CodedView {
    Bytes vectors;                 // empty if the view is not predicted
    std::vector<Filter> filters;   // by plane, if it is
    std::vector<Bytes> residuals;  // by group of planes
    Bytes depth;
};

// Numbered as in ITU-T H.273.
struct ColourTags {
    int primaries = 2;
    int transfer = 2;
};

struct Payload {
    SceneInfo scene;
    ColourTags tags;
    bool lossless = false;
    uint32_t picture_checksum = 0;
    std::vector<CodedView> views;

    int depth_bits() const { return lossless ? 16 : 10; }
};

// The CRC-32 of the decoded samples, which a lossless rewrite of the JPEG leaves as they are.
uint32_t checksum_of(const Picture& picture);

uint32_t checksum_of(ByteSpan bytes, uint32_t so_far = 0);

// These wrap any body in APP9 segments with a checksum, and unwrap it again.
Bytes write_segments(int version, ByteSpan body);
Bytes read_segments(int version, const jpeg::Header& header);

// Returns the APP9 segments.
Bytes write_payload(const Payload& payload);
// Throws Fault::kUnsupported for a newer version, and Fault::kData for anything else that is wrong.
Payload read_payload(const jpeg::Header& header);

}  // namespace ff3d::jpeg3d
