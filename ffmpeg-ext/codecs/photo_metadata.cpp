#include "ffmpeg-ext/codecs/photo_metadata.h"

#include "ffmpeg-ext/common/errors.h"

namespace ff3d::av {

jpeg::Metadata metadata_edits(void* log_context, const MetadataFields& fields) {
    jpeg::Metadata edits{.strip = fields.keep == 0};
    for (const AVDictionaryEntry* tag = nullptr; (tag = av_dict_iterate(fields.exif, tag)) != nullptr;) {
        std::string name = tag->key;
        std::ranges::transform(name, name.begin(), av_tolower);
        if (jpeg::is_known_tag(name)) {
            edits.tags[name] = tag->value;
        } else {
            log(log_context, AV_LOG_WARNING, "a photo has no place for the tag ", name,
                "; it takes artist, copyright, title, description, make, model, software and comment");
        }
    }
    return edits;
}

jpeg::Metadata metadata_of(const AVFrame& frame, jpeg::Metadata edits) {
    if (const AVFrameSideData* profile = av_frame_get_side_data(&frame, AV_FRAME_DATA_ICC_PROFILE))
        edits.icc_profile = {profile->data, profile->size};
    if (const AVRational aspect = frame.sample_aspect_ratio; aspect.num > 0)
        av_reduce(&edits.pixel_aspect.width, &edits.pixel_aspect.height, aspect.num, aspect.den, UINT16_MAX);
    return edits;
}

}  // namespace ff3d::av
