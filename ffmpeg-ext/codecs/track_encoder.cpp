#include "ffmpeg-ext/codecs/x264_setup.h"
#include "ffmpeg-ext/frames/converter.h"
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

mvd::PictureType type_of(const AVPacket& packet) {
    if ((packet.flags & AV_PKT_FLAG_KEY) != 0) return mvd::PictureType::kI;
    constexpr size_t kTypeByte = 4;
    size_t size = 0;
    const uint8_t* statistics = av_packet_get_side_data(&packet, AV_PKT_DATA_QUALITY_STATS, &size);
    return size > kTypeByte && statistics[kTypeByte] == AV_PICTURE_TYPE_B ? mvd::PictureType::kB
                                                                          : mvd::PictureType::kP;
}

// libx264 takes them as regions, each with a share of the quantiser's range.
void set_quantiser_offsets(AVFrame& frame, std::span<const float> offsets) {
    constexpr int kPrecision = 16;
    auto* region = reinterpret_cast<AVRegionOfInterest*>(
        allocated(av_frame_new_side_data(&frame, AV_FRAME_DATA_REGIONS_OF_INTEREST,
                                         offsets.size() * sizeof(AVRegionOfInterest)))
            ->data);
    const int range = mvd::kMaxQuantiser + 6 * (format_of(frame.format).bits - 8);
    const int side = offsets.size() > 1 ? mvd::kMacroblock : std::max(frame.width, frame.height),
              columns = ceil_div(frame.width, side);
    for (int index = 0; const float offset : offsets) {
        const int left = index % columns * side, top = index / columns * side;
        region[index++] = {sizeof(AVRegionOfInterest),
                           top,
                           top + side,
                           left,
                           left + side,
                           {round_to_int(offset * kPrecision), range * kPrecision}};
    }
}

class TrackEncoder : public mvd::TrackEncoder {
public:
    TrackEncoder(const mvd::TrackSettings& settings, const AVCodecContext& outer, const X264Options& options)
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
        context_->log_level_offset = (settings.is_trial ? AV_LOG_DEBUG : AV_LOG_VERBOSE) - AV_LOG_INFO;
        copy_description(outer);
        if (codec_ == mvd::TrackCodec::kH264) {
            set_up_x264(*context_, settings, outer, options);
        } else {
            // Version 3 has checksums, but its slices need a few rows and columns each.
            context_->level = std::min(size.width, size.height) >= 16 ? 3 : 1;
            context_->gop_size = 1;
            check(av_opt_set(context_->priv_data, "coder", "range_def", 0));
        }
        check(avcodec_open2(context_.get(), codec, nullptr), concat("open ", codec->name));
        config_.assign(context_->extradata, context_->extradata + context_->extradata_size);
    }

    int delay() const override { return context_->has_b_frames; }

    mvd::TrackPicture new_picture(int64_t number) const override {
        Frame frame = allocate_frame(pixel_format_of(settings_.format), {context_->width, context_->height});
        Picture content = picture_of(*frame).crop({0, 0, settings_.size.width, settings_.size.height});
        content.format = settings_.format;
        return {content, std::move(frame), number};
    }

    std::vector<mvd::CodedPicture> send(const mvd::TrackPicture& picture,
                                        const mvd::PictureParams& params) override {
        Frame frame(allocated(av_frame_clone(&frame_in(picture.owner))));
        mvd::pad_picture(picture_of(*frame), settings_.size);
        if (context_->pix_fmt == AV_PIX_FMT_RGB32) {
            Frame packed = allocate_frame(context_->pix_fmt, size_of(*frame));
            converter_.repack(*frame, *packed);
            frame = std::move(packed);
        }
        frame->format = context_->pix_fmt;
        stamp(*frame, frame_in(params.frame), params.type);
        frame->opaque = as_opaque(picture.number);
        if (!params.offsets.empty()) set_quantiser_offsets(*frame, params.offsets);
        return encode(frame.get());
    }

    std::vector<mvd::CodedPicture> flush() override { return encode(nullptr); }

private:
    void copy_description(const AVCodecContext& outer) {
        context_->color_range = AVCOL_RANGE_JPEG;
        if (!settings_.holds_views()) return;
        if (!settings_.format.full_range)
            context_->color_range =
                outer.color_range == AVCOL_RANGE_UNSPECIFIED ? outer.color_range : AVCOL_RANGE_MPEG;
        context_->colorspace = static_cast<AVColorSpace>(settings_.format.matrix);
        if (settings_.index > 0) return;
        context_->color_primaries = outer.color_primaries;
        context_->color_trc = outer.color_trc;
        context_->chroma_sample_location = outer.chroma_sample_location;
        context_->sample_aspect_ratio = outer.sample_aspect_ratio;
        for (const AVFrameSideData* side_data :
             std::span(outer.decoded_side_data, outer.nb_decoded_side_data)) {
            if (side_data->type == AV_FRAME_DATA_STEREO3D) continue;
            check(av_frame_side_data_clone(&context_->decoded_side_data, &context_->nb_decoded_side_data,
                                           side_data, 0));
        }
    }

    void stamp(AVFrame& frame, const AVFrame& instant, mvd::PictureType type) {
        if (settings_.index == 0) return static_cast<void>(check(av_frame_copy_props(&frame, &instant)));
        const bool is_sequence = settings_.pictures > 1;
        frame.pts = is_sequence ? pictures_sent_++ : instant.pts;
        frame.duration = is_sequence ? 1 : instant.duration;
        if (settings_.interlaced)
            frame.flags |= instant.flags & (AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST);
        frame.pict_type = type == mvd::PictureType::kI   ? AV_PICTURE_TYPE_I
                          : type == mvd::PictureType::kB ? AV_PICTURE_TYPE_B
                                                         : AV_PICTURE_TYPE_P;
    }

    std::vector<mvd::CodedPicture> encode(const AVFrame* frame) {
        check(avcodec_send_frame(context_.get(), frame), "encode a track");
        std::vector<mvd::CodedPicture> coded;
        while (true) {
            Packet packet = make_packet();
            const int result = avcodec_receive_packet(context_.get(), packet.get());
            if (result == AVERROR(EAGAIN) || result == AVERROR_EOF) return coded;
            check(result, "encode a track");
            if (codec_ == mvd::TrackCodec::kH264) {
                if (config_.empty())
                    config_ = mvd::decoder_configuration(bytes_of(*packet), settings_.format);
                set_data(*packet, mvd::without_encoder_settings(bytes_of(*packet)));
            }
            const mvd::Part part{
                settings_.index, codec_, {context_->width, context_->height}, config_, bytes_of(*packet)};
            coded.push_back({part, number_in(packet->opaque), type_of(*packet), nullptr});
            coded.back().owner = std::move(packet);
        }
    }

    mvd::TrackSettings settings_;
    mvd::TrackCodec codec_;
    CodecContext context_;
    Converter converter_;
    Bytes config_;
    int64_t pictures_sent_ = 0;
};

}  // namespace

std::unique_ptr<mvd::TrackEncoder> TrackCoders::open_encoder(const mvd::TrackSettings& settings) {
    return std::make_unique<TrackEncoder>(settings, outer_, options_);
}

}  // namespace ff3d::av
