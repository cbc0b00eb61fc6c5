#include "ffmpeg-ext/x265/hevc_encoder.h"

#include "ffmpeg-ext/codecs/codec.h"
#include "formats/spatial/hevc.h"

// Our build of x265 has no C names, which are the system's libx265's.
namespace x265_8bit {
const x265_api* x265_api_get(int bit_depth);
}  // namespace x265_8bit

namespace ff3d::av {
namespace {

constexpr size_t kLengthBytes = 4;

ByteSpan payload_of(const x265_nal& unit) { return {unit.payload, unit.sizeBytes}; }

}  // namespace

PictureFormat hevc_format(const PictureFormat& source, int matrix, bool full_range) {
    const bool is_yuv = source.model == ColourModel::kYuv;
    return {.chroma_shift_x = 1,
            .chroma_shift_y = 1,
            .full_range = is_yuv ? source.full_range : full_range,
            .matrix = is_yuv ? source.matrix : matrix};
}

HevcEncoder::HevcEncoder(const AVCodecContext& context, Size size, const PictureFormat& format, int views,
                         const char* preset, const char* tune)
    : api_(*allocated(x265_8bit::x265_api_get(8))),
      settings_(allocated(api_.param_alloc()), api_.param_free),
      encoder_(nullptr, api_.encoder_close) {
    // x265 writes past its buffers for pictures that are smaller than its largest block.
    constexpr int kLargestBlock = 64;
    require(std::min(size.width, size.height) >= kLargestBlock,
            "x265 needs views of at least 64x64, and these are ", size);
    require(size.width % 2 == 0 && size.height % 2 == 0,
            "4:2:0 needs an even width and height, and the views are ", size,
            "; add mvdapply='crop=", size.width & ~1, ':', size.height & ~1, "'");
    require(api_.param_default_preset(settings_.get(), preset, tune) == 0, "x265 has no preset ", preset,
            tune != nullptr ? concat(" with the tuning ", tune) : "",
            "; presets run from ultrafast over medium to placebo");
    x265_param& x265 = *settings_;
    x265.sourceWidth = size.width;
    x265.sourceHeight = size.height;
    x265.internalCsp = X265_CSP_I420;
    x265.numViews = x265.numLayers = views;
    // With one reference, the second eye could not look at both its own past and the first eye.
    x265.maxNumReferences = std::max(x265.maxNumReferences, views);
    const AVRational rate = context.framerate.num > 0 ? context.framerate : av_inv_q(context.time_base);
    x265.fpsNum = rate.num;
    x265.fpsDenom = rate.den;
    x265.bAnnexB = 0;
    x265.bEmitInfoSEI = 0;
    const int level = av_log_get_level();
    x265.logLevel = level >= AV_LOG_VERBOSE ? X265_LOG_INFO
                    : level >= AV_LOG_ERROR ? X265_LOG_ERROR
                                            : X265_LOG_NONE;
    if (context.thread_count > 0 && context.thread_count < av_cpu_count())
        set("pools", concat(context.thread_count).c_str());
    describe_pictures(context, format);
}

void HevcEncoder::describe_pictures(const AVCodecContext& context, const PictureFormat& format) {
    auto& vui = settings_->vui;
    vui.bEnableVideoSignalTypePresentFlag = vui.bEnableColorDescriptionPresentFlag = 1;
    vui.bEnableVideoFullRangeFlag = format.full_range ? 1 : 0;
    // x265 refuses the numbers that are newer than it.
    const auto known = [](int value, int last) {
        return value > 0 && value <= last ? value : kMatrixUnspecified;
    };
    vui.colorPrimaries = known(context.color_primaries, AVCOL_PRI_SMPTE432);
    vui.transferCharacteristics = known(context.color_trc, AVCOL_TRC_ARIB_STD_B67);
    vui.matrixCoeffs = known(format.matrix, AVCOL_SPC_ICTCP);
    if (context.chroma_sample_location != AVCHROMA_LOC_UNSPECIFIED) {
        vui.bEnableChromaLocInfoPresentFlag = 1;
        vui.chromaSampleLocTypeTopField = vui.chromaSampleLocTypeBottomField =
            context.chroma_sample_location - 1;
    }
    if (AVRational pixel = context.sample_aspect_ratio; pixel.num > 0) {
        av_reduce(&pixel.num, &pixel.den, pixel.num, pixel.den, UINT16_MAX);
        set("sar", concat(pixel.num, ':', pixel.den).c_str());
    }
}

void HevcEncoder::set(const char* name, const char* value) {
    const int result = api_.param_parse(settings_.get(), name, value);
    require(result != X265_PARAM_BAD_NAME, "x265 has no setting ", name);
    require(result == 0, "x265's ", name, " cannot be ", value);
}

void HevcEncoder::open() {
    encoder_.reset(api_.encoder_open(settings_.get()));
    require(encoder_ != nullptr, "x265 does not accept these settings");
    api_.encoder_parameters(encoder_.get(), settings_.get());
}

Bytes HevcEncoder::configuration() const {
    x265_nal* units = nullptr;
    uint32_t count = 0;
    if (api_.encoder_headers(encoder_.get(), &units, &count) < 0)
        throw CallError(AVERROR_EXTERNAL, "x265 gave no headers");
    std::vector<ByteSpan> payloads;
    for (const x265_nal& unit : std::span(units, count))
        payloads.push_back(payload_of(unit).subspan(kLengthBytes));
    return hevc::write_configuration(payloads);
}

void HevcEncoder::change_bit_rate(int rate) {
    settings_->rc.bitrate = rate;
    // x265 declines while it is still applying the last change; the next call tries again.
    api_.encoder_reconfig(encoder_.get(), settings_.get());
}

std::optional<HevcEncoder::AccessUnit> HevcEncoder::encode(std::span<const Picture> views, int64_t pts,
                                                           bool force_key) {
    std::array<x265_picture, 2> in{}, out{};
    for (size_t view = 0; view < views.size(); ++view) {
        api_.picture_init(settings_.get(), &in[view]);
        for (int plane = 0; plane < views[view].format.planes(); ++plane) {
            in[view].planes[plane] = views[view].data[plane];
            in[view].stride[plane] = static_cast<int>(views[view].stride[plane]);
        }
        in[view].pts = pts;
        in[view].userData = as_opaque(sent_);
        in[view].sliceType = force_key ? X265_TYPE_IDR : X265_TYPE_AUTO;
    }
    sent_ += views.empty() ? 0 : 1;
    x265_nal* units = nullptr;
    uint32_t count = 0;
    if (api_.encoder_encode(encoder_.get(), &units, &count, views.empty() ? nullptr : in.data(), out.data()) <
        0)
        throw CallError(AVERROR_EXTERNAL, "x265 could not code a picture");
    if (count == 0) return std::nullopt;
    AccessUnit coded{.data = {}, .number = number_in(out[0].userData), .pts = out[0].pts, .dts = out[0].dts};
    for (const x265_nal& unit : std::span(units, count)) {
        const ByteSpan bytes = payload_of(unit);
        coded.data.insert(coded.data.end(), bytes.begin(), bytes.end());
        if (hevc::layer_of(bytes.subspan(kLengthBytes)) > 0) continue;
        coded.first_layer_bytes += bytes.size();
        coded.is_key = coded.is_key ||
                       (unit.type >= NAL_UNIT_CODED_SLICE_BLA_W_LP && unit.type <= NAL_UNIT_CODED_SLICE_CRA);
    }
    return coded;
}

}  // namespace ff3d::av
