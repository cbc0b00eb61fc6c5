// Writes the three kinds of stereo photo.
#pragma once

#include "formats/jpeg/metadata.h"
#include "formats/jpeg3d/encoder.h"
#include "formats/photo/jps.h"

namespace ff3d::photo {

inline constexpr int kDefaultQuality = 90;

// The scene's source JPEG, as baseline, if it still decodes to the left view; else nothing.
Bytes unchanged_left_jpeg(const Scene& scene, Executor& executor);

// The MPO that the scene was read from, if no view has changed; else nothing. Edits of the metadata are
// applied.
Bytes unchanged_mpo(const Scene& scene, const jpeg::Metadata& metadata, Executor& executor);

// In all of these, the views are 8-bit grey or full-range YCbCr, and `kept_jpeg` is empty or comes from
// unchanged_left_jpeg(). Metadata comes from the scene's source JPEG.

// `settings.bytes` is for the whole file. See jpeg3d::encode() for `left`.
Bytes write_jpeg3d(const Scene& scene, const Picture& left, jpeg3d::Settings settings,
                   const jpeg::Metadata& metadata, Executor& executor);
Bytes write_mpo(const Scene& scene, int quality, ByteSpan kept_jpeg, const jpeg::Metadata& metadata,
                Executor& executor);
// Writes two views side by side. An odd width needs full chroma.
Bytes write_jps(const Scene& scene, int quality, EyeOrder order, jpeg::Metadata metadata, Executor& executor);

// The Exif that a JPEG of that view would get, from its TIFF header on; empty if none.
Bytes exif_of_view(const Scene& scene, int view, const jpeg::Metadata& metadata);

}  // namespace ff3d::photo
