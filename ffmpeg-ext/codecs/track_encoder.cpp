#include "ffmpeg-ext/codecs/track_encoder.h"

#include "formats/mvd/h264.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::av {
namespace {

// x264 takes planar RGB as 4:4:4 with the identity matrix; FFV1 takes 8-bit RGB only packed.
AVPixelFormat coded_pixel_format(PictureFormat format, mvd::TrackCodec codec) {
    if (format.model == ColourModel::kRgb && codec == mvd::TrackCodec::kH264)
        format.model = ColourModel::kYuv;
    const AVPixelFormat planar = pixel_format_of(format);
    return planar == AV_PIX_FMT_GBRAP ? AV_PIX_FMT_RGB32 : planar;
}

bool holds_views(mvd::TrackRole role) {
    return role == mvd::TrackRole::kView || role == mvd::TrackRole::kSharedViews;
}

// Where it serves prediction, a track's keyframes pay off for long, and its other pictures do not. x264 finds
// that out for itself in the base view, except at a constant quantiser.
std::string cascade_of(const TrackSettings& settings) {
    const bool constant = settings.qp > 0;
    if (settings.is_base) return constant ? ":ipratio=2.2:pbratio=1.8" : "";
    // Their keyframes keep their distance from the base view's.
    const double finer = constant ? 1.5 : 1;
    return settings.role == mvd::TrackRole::kDepth ? concat(":ipratio=", 2 * finer)
                                                   : concat(":pbratio=1.6:ipratio=", 1.8 * finer);
}

}  // namespace

TrackEncoder::TrackEncoder(const AVCodecContext& outer, const TrackSettings& settings)
    : settings_(settings), codec_(mvd::codec_for(settings.format)) {
    const AVCodec* codec =
        avcodec_find_encoder_by_name(codec_ == mvd::TrackCodec::kH264 ? "libx264" : "ffv1");
    context_.reset(allocated(avcodec_alloc_context3(codec)));
    const Size size = mvd::coded_size(settings.size, codec_);
    context_->width = size.width;
    context_->height = size.height;
    context_->pix_fmt = coded_pixel_format(settings.format, codec_);
    context_->time_base = outer.time_base;
    context_->framerate = outer.framerate;
    if (settings.pictures > 1) {
        // x264 sees the views as a longer clip at the same rate, so that -crf means the same for them.
        if (outer.framerate.num <= 0) context_->framerate = {25, 1};
        context_->time_base = av_inv_q(context_->framerate);
    }
    context_->flags |= AV_CODEC_FLAG_COPY_OPAQUE | (outer.flags & AV_CODEC_FLAG_BITEXACT);
    context_->thread_count = settings.threads;
    // Each track's statistics become verbose; the outer encoder sums them up.
    context_->log_level_offset = AV_LOG_VERBOSE - AV_LOG_INFO;
    copy_description(outer);
    if (codec_ == mvd::TrackCodec::kH264) {
        set_up_x264(outer);
    } else {
        // Version 3 has checksums, but its slices need a few rows and columns each.
        context_->level = std::min(size.width, size.height) >= 16 ? 3 : 1;
        context_->gop_size = 1;
        check(av_opt_set(context_->priv_data, "coder", "range_def", 0));
    }
    check(avcodec_open2(context_.get(), codec, nullptr), concat("open ", codec->name));
    config_.assign(context_->extradata, context_->extradata + context_->extradata_size);
}

void TrackEncoder::copy_description(const AVCodecContext& outer) {
    context_->color_range = AVCOL_RANGE_JPEG;
    if (!holds_views(settings_.role)) return;
    if (!format().full_range)
        context_->color_range =
            outer.color_range == AVCOL_RANGE_UNSPECIFIED ? outer.color_range : AVCOL_RANGE_MPEG;
    context_->colorspace = static_cast<AVColorSpace>(format().matrix);
    if (!settings_.is_base) return;
    context_->color_primaries = outer.color_primaries;
    context_->color_trc = outer.color_trc;
    context_->chroma_sample_location = outer.chroma_sample_location;
    context_->sample_aspect_ratio = outer.sample_aspect_ratio;
    for (const AVFrameSideData* side_data : std::span(outer.decoded_side_data, outer.nb_decoded_side_data)) {
        if (side_data->type == AV_FRAME_DATA_STEREO3D) continue;
        check(av_frame_side_data_clone(&context_->decoded_side_data, &context_->nb_decoded_side_data,
                                       side_data, 0));
    }
}

void TrackEncoder::set_up_x264(const AVCodecContext& outer) {
    const auto set = [&](const char* name, const std::string& value) {
        if (!value.empty())
            check(av_opt_set(context_->priv_data, name, value.c_str(), 0),
                  concat("set ", name, " to ", value));
    };
    const auto share = [&](int64_t whole) {
        return static_cast<int64_t>(static_cast<double>(whole) * settings_.rate_share / settings_.pictures);
    };
    context_->thread_type = FF_THREAD_FRAME;
    context_->max_b_frames = settings_.reorders ? outer.max_b_frames : 0;
    const bool shared = settings_.role == mvd::TrackRole::kSharedViews;
    if (shared && settings_.qp > 0) {
        set("crf", concat(settings_.qp));
    } else if (settings_.qp >= 0) {
        set("qp", concat(settings_.qp));
    } else if (settings_.crf >= 0) {
        set("crf", concat(settings_.crf));
    } else {
        context_->bit_rate = std::max<int64_t>(share(outer.bit_rate), 1000);
    }
    context_->rc_max_rate = share(outer.rc_max_rate);
    context_->rc_buffer_size = static_cast<int>(share(outer.rc_buffer_size) * settings_.pictures);
    set("preset", settings_.preset);
    set("tune", settings_.tune);
    set("forced-idr", "1");
    // Parameter sets stand before every keyframe, so that files of other settings can be joined.
    std::string params = concat(settings_.x264_params, settings_.x264_params.empty() ? "" : ":",
                                "annexb=0:repeat-headers=1:open-gop=0:intra-refresh=0");
    if (settings_.is_base) {
        context_->gop_size = outer.gop_size;
        context_->keyint_min = outer.keyint_min;
    } else {
        params += ":keyint=infinite:scenecut=0:b-adapt=0";
    }
    // Nobody looks at these, so their error is best kept small rather than pleasing.
    if (!holds_views(settings_.role)) params += ":psy=0:aq-mode=0";
    if (shared) {
        params += concat(":ref=16:bframes=", kMaxBPictures, ":b-pyramid=normal:mbtree=0:weightp=0");
        // x264 takes offsets for single pictures only with adaptive quantisation, which its constant
        // quantiser turns off. So that is asked for as the constant quality which does the same.
        if (settings_.qp > 0) params += ":qcomp=1";
        params +=
            settings_.qp > 0 || settings_.tune == "psnr" ? ":aq-mode=1:aq-strength=0.001" : ":aq-mode=1";
    }
    if (settings_.role == mvd::TrackRole::kDepth) params += ":deblock=3";
    if (settings_.role == mvd::TrackRole::kBands) params += ":deblock=-1:ipratio=1.8";
    if (settings_.predictive) params += cascade_of(settings_);
    set("x264-params", params);
}

Frame TrackEncoder::new_frame() const {
    return allocate_frame(pixel_format_of(format()), {context_->width, context_->height});
}

Picture TrackEncoder::content(const AVFrame& frame) const {
    Picture picture = picture_of(frame).crop({0, 0, settings_.size.width, settings_.size.height});
    picture.format = format();
    return picture;
}

void TrackEncoder::send(Frame frame) {
    if (frame) {
        mvd::pad_picture(picture_of(*frame), settings_.size);
        if (context_->pix_fmt == AV_PIX_FMT_RGB32) {
            Frame packed = allocate_frame(context_->pix_fmt, size_of(*frame));
            converter_.repack(*frame, *packed);
            check(av_frame_copy_props(packed.get(), frame.get()));
            frame = std::move(packed);
        }
        frame->format = context_->pix_fmt;
        if (settings_.pictures > 1) {
            frame->pts = pictures_sent_++;
            frame->duration = 1;
        }
    }
    check(avcodec_send_frame(context_.get(), frame.get()), "encode a track");
    while (true) {
        Packet packet = make_packet();
        const int result = avcodec_receive_packet(context_.get(), packet.get());
        if (result == AVERROR(EAGAIN) || result == AVERROR_EOF) return;
        check(result, "encode a track");
        if (codec_ == mvd::TrackCodec::kH264) {
            if (config_.empty()) config_ = mvd::decoder_configuration(bytes_of(*packet), format());
            set_data(*packet, mvd::without_encoder_settings(bytes_of(*packet)));
        }
        bytes_ += packet->size;
        if (listener_) listener_(part(0, *packet), *packet);
        packets_.push_back(std::move(packet));
    }
}

mvd::Part TrackEncoder::part(int track, const AVPacket& packet) const {
    return {track, codec_, {context_->width, context_->height}, config_, bytes_of(packet)};
}

void set_quantiser_offset(AVFrame& frame, int offset) {
    AVFrameSideData* side_data = allocated(
        av_frame_new_side_data(&frame, AV_FRAME_DATA_REGIONS_OF_INTEREST, sizeof(AVRegionOfInterest)));
    const int range = kMaxQuantiser + 6 * (format_of(frame.format).bits - 8);
    *reinterpret_cast<AVRegionOfInterest*>(side_data->data) = {
        sizeof(AVRegionOfInterest), 0, frame.height, 0, frame.width, {offset, range}};
}

AVPictureType picture_type_of(const AVPacket& packet) {
    if ((packet.flags & AV_PKT_FLAG_KEY) != 0) return AV_PICTURE_TYPE_I;
    constexpr size_t kTypeByte = 4;
    size_t size = 0;
    const uint8_t* statistics = av_packet_get_side_data(&packet, AV_PKT_DATA_QUALITY_STATS, &size);
    return size > kTypeByte && statistics[kTypeByte] == AV_PICTURE_TYPE_B ? AV_PICTURE_TYPE_B
                                                                          : AV_PICTURE_TYPE_P;
}

}  // namespace ff3d::av
