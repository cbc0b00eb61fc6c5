#include <filesystem>

#include "ffmpeg-ext/common/photo_kinds.h"
#include "ffmpeg-ext/containers/container.h"
#include "ffmpeg-ext/containers/mvd_tags.h"
#include "formats/phone/reader.h"

extern "C" {
#include "ffmpeg-ext/containers/image2_hooks.h"
}

namespace ff3d::av {
namespace {

bool is_pipe(const char* url) {
    const std::string protocol = text_or_empty(avio_find_protocol_name(url));
    std::error_code ignored;
    av_strstart(url, "file:", &url);
    return protocol == "pipe" || protocol == "fd" ||
           (protocol == "file" && std::filesystem::is_fifo(url, ignored));
}

// Appends up to `most` bytes.
void read_more(AVIOContext* input, Bytes& bytes, size_t most = INT_MAX - AV_INPUT_BUFFER_PADDING_SIZE) {
    std::array<uint8_t, 4096> chunk{};
    while (bytes.size() < most) {
        const int count =
            avio_read(input, chunk.data(), static_cast<int>(std::min(chunk.size(), most - bytes.size())));
        if (count == AVERROR_EOF || count == 0) return;
        bytes.insert(bytes.end(), chunk.begin(), chunk.begin() + check(count, "read the photo"));
    }
}

Bytes read_file(AVFormatContext* context, const char* url) {
    AVIOContext* opened = nullptr;
    check(context->io_open(context, &opened, url, AVIO_FLAG_READ, nullptr), concat("open ", url));
    const auto close = [&](AVIOContext* input) { ff_format_io_close(context, &input); };
    const std::unique_ptr<AVIOContext, decltype(close)> input(opened, close);
    Bytes bytes;
    read_more(input.get(), bytes);
    return bytes;
}

void describe_stream(AVStream& stream, AVCodecID codec, ByteSpan file) {
    AVCodecParameters& parameters = *stream.codecpar;
    parameters.codec_type = AVMEDIA_TYPE_VIDEO;
    parameters.codec_id = codec;
    const std::optional<photo::Kind> kind = photo_kind_of(codec);
    const photo::Summary summary = kind ? photo::summarise(*kind, file) : phone::summarise(file);
    summary.scene.validate();
    parameters.width = summary.scene.size.width;
    parameters.height = summary.scene.size.height;
    parameters.format = photo_pixel_format(summary.scene.format);
    stream.sample_aspect_ratio = parameters.sample_aspect_ratio = pixel_aspect_of(summary);
    set_colour_tags(parameters, parameters.color_space, summary);
    set_scene_tags(stream.metadata, summary.scene,
                   summary.lossless ? "lossless" : avcodec_get_name(parameters.codec_id));
}

// Empty if it cannot be looked at without taking it from image2, which then reports any error itself.
Bytes first_file(AVFormatContext* context) {
    try {
        if (context->pb == nullptr) {
            const std::string name = first_image2_name(*context);
            return is_pipe(name.c_str()) ? Bytes{} : read_file(context, name.c_str());
        }
        Bytes bytes;
        const int64_t start = avio_tell(context->pb), size = avio_size(context->pb);
        if (size <= 0 || size > INT_MAX || ffio_ensure_seekback(context->pb, size) < 0) return {};
        read_more(context->pb, bytes, size);
        check(static_cast<int>(avio_seek(context->pb, start, SEEK_SET)));
        return bytes;
    } catch (const CallError&) {
        return {};
    }
}

void identify_first_file(AVFormatContext* context) {
    AVStream& stream = *context->streams[0];
    AVCodecID& codec = stream.codecpar->codec_id;
    if (codec != AV_CODEC_ID_MJPEG && !photo_kind_of(codec)) return;
    const bool forced =
        context->video_codec_id != AV_CODEC_ID_NONE || ffifmt(context->iformat)->raw_codec_id != 0;
    std::optional<photo::Kind> kind = photo_kind_of(codec);
    if (forced && !kind) return;
    const Bytes file = first_file(context);
    if (!forced) {
        kind = photo::identify(file, av_match_ext(context->url, "jps") != 0);
        codec = AV_CODEC_ID_MJPEG;
    }
    if (kind && !file.empty()) describe_stream(stream, codec_of(*kind).id, file);
}

// One photo that image2 does not read: a phone's, one from a pipe, or a file whose name says nothing.
class WholePhoto {
public:
    struct Options {
        Private head;
        AVRational framerate;
        int loop;
    };

    WholePhoto(AVFormatContext* context, const Options& options) : loops_(options.loop != 0) {
        Bytes file;
        read_more(context->pb, file);
        AVStream& stream = *allocated(avformat_new_stream(context, nullptr));
        const AVRational rate = options.framerate.num > 0 ? options.framerate : AVRational{25, 1};
        avpriv_set_pts_info(&stream, 64, rate.den, rate.num);
        stream.avg_frame_rate = stream.r_frame_rate = rate;
        const bool is_from_phone = ffifmt(context->iformat)->raw_codec_id == AV_CODEC_ID_PHOTO3D;
        describe_stream(stream,
                        is_from_phone
                            ? AV_CODEC_ID_PHOTO3D
                            : codec_of(photo::identify(file, false).value_or(photo::Kind::kJpeg3d)).id,
                        file);
        set_data(*photo_, file);
    }

    int read(AVPacket& packet) {
        if (next_ > 0 && !loops_) return AVERROR_EOF;
        check(av_packet_ref(&packet, photo_.get()));
        packet.pts = next_++;
        packet.duration = 1;
        packet.flags |= AV_PKT_FLAG_KEY;
        return 0;
    }

    void seek(int64_t frame) { next_ = loops_ ? std::max<int64_t>(frame, 0) : 0; }

private:
    Packet photo_ = make_packet();
    bool loops_;
    int64_t next_ = 0;
};

// A file with a picture's name stays with image2, which has the options for it.
int probe(const AVProbeData* data) {
    const ByteSpan start(data->buf, data->buf_size);
    if (!jpeg::starts_as_jpeg(start) ||
        (data->filename != nullptr && ff_guess_image2_codec(data->filename) != AV_CODEC_ID_NONE))
        return 0;
    return std::max(guard(nullptr, [&] { return photo::identify(start, false) ? AVPROBE_SCORE_MAX - 1 : 0; }),
                    0);
}

// A JPEG stays what it is in stock FFmpeg.
int probe_heic(const AVProbeData* data) {
    return std::max(
        guard(nullptr,
              [&] { return phone::is_3d_heic(ByteSpan(data->buf, data->buf_size)) ? AVPROBE_SCORE_MAX : 0; }),
        0);
}

#define AT(field) offsetof(WholePhoto::Options, field)
constexpr auto kPhoneOptions =
    option_table(AV_OPT_FLAG_DECODING_PARAM,
                 std::array{
                     text_option("framerate", "frames a second", AT(framerate), "25", AV_OPT_TYPE_VIDEO_RATE),
                     bool_option("loop", "repeat the photo without end", AT(loop), false),
                 });
constexpr AVClass kPhoneClass =
    option_class("photo3d demuxer", kPhoneOptions.data(), AV_CLASS_CATEGORY_DEMUXER);

constexpr FFInputFormat describe_phone_demuxer() {
    FFInputFormat format =
        make_demuxer<WholePhoto>(kPhoneCodec.name, kPhoneCodec.description, nullptr, probe_heic);
    format.p.priv_class = &kPhoneClass;
    format.raw_codec_id = AV_CODEC_ID_PHOTO3D;
    format.read_seek = [](AVFormatContext* context, int /*stream*/, int64_t frame, int /*flags*/) {
        return adapter_of<WholePhoto>(context->priv_data).seek(frame), 0;
    };
    return format;
}

}  // namespace

extern "C" int ff3d_identify_photo(AVFormatContext* context) {
    return guard(context, [&] { return identify_first_file(context), 0; });
}

extern "C" int ff3d_open_photo(AVFormatContext* context) {
    if (is_pipe(context->url)) av_opt_set(context->priv_data, "pattern_type", "none", 0);
    return ff_img_read_header(context);
}

extern "C" int ff3d_read_photo(AVFormatContext* context, AVPacket* packet) {
    if (!is_pipe(context->url)) return ff_img_read_packet(context, packet);
    // Opening a named pipe again would wait for another writer.
    if (static_cast<VideoDemuxData*>(context->priv_data)->img_count++ > 0) return AVERROR_EOF;
    return guard(context, [&] {
        const Bytes file = read_file(context, context->url);
        if (file.empty()) return AVERROR_EOF;
        set_data(*packet, file);
        packet->pts = 0;
        packet->flags |= AV_PKT_FLAG_KEY;
        return 0;
    });
}

extern "C" constinit const FFInputFormat ff_jpeg3d_pipe_demuxer =
    make_demuxer<WholePhoto>("jpeg3d_pipe", "piped JPEG3D, MPO or JPS photo", nullptr, probe);
extern "C" constinit const FFInputFormat ff_photo3d_demuxer = describe_phone_demuxer();

}  // namespace ff3d::av
