#include "ffmpeg-ext/containers/spatial_streams.h"

#include <charconv>

#include "core/payload.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/camera_tag_options.h"
#include "ffmpeg-ext/common/side_data.h"
#include "ffmpeg-ext/containers/container.h"
#include "ffmpeg-ext/containers/spatial_hooks.h"
#include "formats/heif/items.h"
#include "formats/phone/contents.h"
#include "formats/spatial/hevc.h"

namespace ff3d::av {
namespace {

// Matroska has no elements for these, so they are tags of the track, in the units of mvhevc's options.
constexpr const char* kBaselineTag = "SPATIAL_BASELINE";
constexpr const char* kFieldTag = "SPATIAL_HFOV";
constexpr const char* kAdjustmentTag = "SPATIAL_DISPARITY_ADJUSTMENT";

bool has_two_layers(const AVCodecParameters& stream) {
    return stream.codec_id == AV_CODEC_ID_HEVC &&
           hevc::has_second_layer({stream.extradata, static_cast<size_t>(stream.extradata_size)});
}

void write_camera_tags(AVStream& stream, const spatial::CameraTags& cameras) {
    const auto set = [&](const char* key, double value) {
        if (value != 0) check(av_dict_set(&stream.metadata, key, concat(value).c_str(), 0));
    };
    set(kBaselineTag, cameras.baseline);
    set(kFieldTag, cameras.field_of_view);
    set(kAdjustmentTag, cameras.adjustment.value_or(0));
}

void read_camera_tags(AVStream& stream) {
    const auto take = [&](const char* key) {
        const std::string text = text_or_empty(tag_of(stream.metadata, key));
        double value = 0;
        std::from_chars(text.data(), text.data() + text.size(), value);
        if (!text.empty()) av_dict_set(&stream.metadata, key, nullptr, 0);
        return std::isfinite(value) ? value : 0;
    };
    const spatial::CameraTags cameras{take(kBaselineTag), take(kFieldTag), take(kAdjustmentTag)};
    if (cameras.baseline == 0 && cameras.field_of_view == 0 && cameras.adjustment == 0) return;
    AVCodecParameters& parameters = *stream.codecpar;
    AVStereo3D* tag = stereo_tag(parameters);
    set_camera_tags(
        tag != nullptr ? *tag : new_stereo_tag(parameters.coded_side_data, parameters.nb_coded_side_data),
        cameras);
}

std::optional<spatial::TrackTags> track_tags_of(const AVCodecParameters& stream) {
    const AVStereo3D* stereo = stereo_tag(stream);
    const AVSphericalMapping* mapping = spherical_tag(stream);
    spatial::TrackTags tags;
    if (mapping != nullptr) {
        tags.sphere = sphere_of(*mapping);
        tags.pose = {mapping->yaw, mapping->pitch, mapping->roll};
        tags.is_fisheye = mapping->projection == AV_SPHERICAL_FISHEYE;
    }
    if (!has_two_layers(stream)) {
        if (stereo == nullptr || !tags.sphere ||
            (stereo->type != AV_STEREO3D_SIDEBYSIDE && stereo->type != AV_STEREO3D_TOPBOTTOM))
            return std::nullopt;
        tags.packing = stereo->type == AV_STEREO3D_SIDEBYSIDE ? spatial::Packing::kSideBySide
                                                              : spatial::Packing::kTopBottom;
    }
    if (stereo == nullptr) return tags;
    const spatial::CameraTags cameras = camera_tags_of(*stereo);
    tags.right_first = (stereo->flags & AV_STEREO3D_FLAG_INVERT) != 0;
    tags.hero_eye = stereo->primary_eye;
    tags.baseline_micrometres = stereo->baseline;
    tags.field_millidegrees = std::lround(cameras.field_of_view * 1000);
    tags.adjustment = round_to_int(cameras.adjustment.value_or(0) * 10000);
    return tags;
}

void write_bytes(AVIOContext* output, ByteSpan bytes) {
    avio_write(output, bytes.data(), static_cast<int>(bytes.size()));
}

}  // namespace

bool is_spatial_encoder(const AVCodecContext& encoder) {
    return encoder.codec != nullptr && std::string_view(encoder.codec->name) == "mvhevc";
}

void describe_spatial_stream(AVCodecParameters& stream, AVCodecContext& encoder, const AVFrame& frame) {
    stream.format = AV_PIX_FMT_YUV420P;
    stream.bits_per_raw_sample = 0;
    // The encoder says what is wrong with any other frame.
    if (mvd_side_data(frame).empty()) return;
    const SceneInfo scene = read_scene_info(mvd_side_data(frame));
    if (scene.view_count() != 2) return;
    spatial::CameraTags given = given_camera_tags(encoder);
    if (const AVSphericalMapping* mapping = spherical_tag(frame);
        mapping != nullptr && given.field_of_view == 0) {
        if (const auto sphere = sphere_of(*mapping)) given.field_of_view = spatial::degrees_across(*sphere);
    }
    const auto [tags, report] = spatial::choose_tags(given, scene);
    set_camera_tags(new_stereo_tag(stream.coded_side_data, stream.nb_coded_side_data), tags);
    log(&encoder, AV_LOG_INFO, report);
}

void prepare_spatial_stream(AVFormatContext& muxer, AVStream& stream) {
    AVCodecParameters& parameters = *stream.codecpar;
    const bool is_layered = has_two_layers(parameters);
    const char* format = muxer.oformat->name;
    if (is_layered) {
        // Without this, MOV and MP4 lose the second eye's parameter sets. Apple plays only hvc1.
        stream.disposition |= AV_DISPOSITION_MULTILAYER;
        if (parameters.codec_tag == 0 && av_match_name(format, "mov,mp4") != 0)
            parameters.codec_tag = MKTAG('h', 'v', 'c', '1');
        if (av_match_name(format, "flv,avi") != 0)
            log(&muxer, AV_LOG_WARNING, format,
                " has no place for the second eye of spatial video; write .mov, .mp4 or .mkv");
    } else if (parameters.codec_id == AV_CODEC_ID_HEVC && parameters.extradata_size > 0) {
        // The ffmpeg program copies this from the input. With one layer it would make MOV write an lhvC box
        // that cannot be read.
        stream.disposition &= ~AV_DISPOSITION_MULTILAYER;
    }
    const AVStereo3D* stereo = stereo_tag(parameters);
    if ((stereo == nullptr && !is_layered) || av_match_name(format, "matroska,webm") == 0) return;
    if (stereo != nullptr) write_camera_tags(stream, camera_tags_of(*stereo));
    AVSphericalMapping* mapping = spherical_tag(parameters);
    if (mapping == nullptr) return;
    if (const auto sphere = sphere_of(*mapping)) set_sphere(*mapping, *sphere);
    // To Matroska a flat picture is one without a projection.
    if (mapping->projection == AV_SPHERICAL_RECTILINEAR)
        av_packet_side_data_remove(parameters.coded_side_data, &parameters.nb_coded_side_data,
                                   AV_PKT_DATA_SPHERICAL);
}

extern "C" int ff3d_may_be_3d_heic(const AVProbeData* data) {
    const ByteSpan start(data->buf, data->buf_size);
    const auto look = [&] {
        const std::optional<iso::Box> meta = heif::find_meta(start);
        return meta && (!meta->is_whole || phone::is_3d_heic(start)) ? 1 : 0;
    };
    return std::max(guard(nullptr, look), 0);
}

extern "C" int ff3d_write_stereo_boxes(AVStream* stream, AVIOContext* output) {
    return guard(nullptr, [&] {
        const std::optional<spatial::TrackTags> tags = track_tags_of(*stream->codecpar);
        if (tags) write_bytes(output, spatial::write_track_boxes(*tags));
        return tags ? 1 : 0;
    });
}

extern "C" int ff3d_write_layered_hvcc(AVIOContext* output, const unsigned char* extradata, int size) {
    const ByteSpan record(extradata, size);
    if (record.empty() || record[0] == 0 || !hevc::has_second_layer(record)) return 0;
    write_bytes(output, record);
    return 1;
}

extern "C" int ff3d_read_camera_tags(AVFormatContext* context) {
    return guard(context, [&] {
        for (AVStream* stream : streams_of(*context)) {
            if (is_video_track(*stream)) read_camera_tags(*stream);
        }
        return 0;
    });
}

}  // namespace ff3d::av
