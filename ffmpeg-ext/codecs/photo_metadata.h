// The options by which every photo encoder keeps, sets or strips metadata.
#pragma once

#include "ffmpeg-ext/common/options.h"
#include "formats/jpeg/metadata.h"

namespace ff3d::av {

struct MetadataFields {
    AVDictionary* exif;
    int keep;
};

// `at` is the offset of the MetadataFields.
constexpr auto metadata_options(size_t at) {
    return std::array{
        bool_option("keep_metadata", "carry the source's Exif and XMP over (-map_metadata -1 turns this off)",
                    at + offsetof(MetadataFields, keep), true),
        dictionary_option("exif", "tags to set, such as artist=X (-metadata adds to these)",
                          at + offsetof(MetadataFields, exif)),
    };
}

// Warns of tags that a photo has no place for.
jpeg::Metadata metadata_edits(void* log_context, const MetadataFields& fields);
// Adds the frame's ICC profile and pixel aspect to the edits. The result points into the frame.
jpeg::Metadata metadata_of(const AVFrame& frame, jpeg::Metadata edits);

}  // namespace ff3d::av
