#include "ffmpeg-ext/codecs/mvd_request.h"

#include "core/text.h"
#include "ffmpeg-ext/codecs/x264_setup.h"
#include "formats/mvd/tuning.h"

namespace ff3d::av {
namespace {

template <class Choice>
std::optional<Choice> unless_auto(const Private& options, const char* name) {
    const int choice = chosen<int>(options, name);
    return choice == kAuto ? std::nullopt : std::optional(static_cast<Choice>(choice));
}

std::vector<mvd::X264Setting> parse_params(const std::string& text) {
    AVDictionary* parsed = nullptr;
    const int result = av_dict_parse_string(&parsed, text.c_str(), "=", ":", 0);
    const std::unique_ptr<AVDictionary, FreeWith<av_dict_free>> owner(parsed);
    require(result >= 0, "-x264-params ", text, " is not of the form key=value:key=value");
    std::vector<mvd::X264Setting> params;
    for (const AVDictionaryEntry* entry = nullptr; (entry = av_dict_iterate(parsed, entry)) != nullptr;) {
        params.push_back({entry->key, entry->value});
        std::ranges::replace(params.back().key, '_', '-');
    }
    return params;
}

// A rate among x264's parameters is the base view's, as -crf, -qp and -b:v are. Takes it out of them.
mvd::Rate read_rate(const AVCodecContext& context, const MvdEncoderOptions& options,
                    std::vector<mvd::X264Setting>& params) {
    mvd::Rate rate{options.qp, options.crf >= 0 ? std::optional(options.crf) : std::nullopt,
                   context.bit_rate};
    std::erase_if(params, [&](const mvd::X264Setting& param) {
        if (param.key != "crf" && param.key != "qp" && param.key != "bitrate") return false;
        const std::vector<double> numbers = parse_numbers(param.value, param.key);
        require(numbers.size() == 1 && numbers[0] >= 0 && numbers[0] < 1e9, "x264's ", param.key,
                " must be one number from 0");
        rate = param.key == "crf"  ? mvd::Rate{.crf = numbers[0]}
               : param.key == "qp" ? mvd::Rate{round_to_int(numbers[0])}
                                   : mvd::Rate{.bits_per_second = std::llround(1000 * numbers[0])};
        return true;
    });
    if (!rate.is_constant_quality() && rate.bits_per_second == 0) rate.crf = mvd::tuning::kDefaultCrf;
    return rate;
}

void imply(mvd::Request& request, mvd::Mode mode, const char* option) {
    require(request.mode.value_or(mode) == mode, option, " belongs to -mode ", mvd::mode_name(mode));
    request.mode = mode;
}

void answer_the_impossible(AVCodecContext& context, const X264Options& x264) {
    if ((context.flags & AV_CODEC_FLAG_QSCALE) != 0)
        log(&context, AV_LOG_WARNING, "-q:v has no effect, as with libx264; use -crf or -qp");
    std::vector<mvd::X264Setting> given = x264.params;
    for (const auto& [name, value] : x264.named) given.push_back({name, value});
    if ((context.flags & AV_CODEC_FLAG_CLOSED_GOP) == 0) given.push_back({"open-gop", "1"});
    for (const auto& [key, value] : given) {
        const bool on = value != "0" && value != "false";
        if (on ? key == "open-gop" || key == "intra-refresh" || key == "annexb" : key == "repeat-headers")
            log(&context, AV_LOG_WARNING, key, '=', value,
                " is ignored: every track of an .mvd file must be able to start at each keyframe");
    }
}

void say_what_is_lost(AVCodecContext& context, const PictureFormat& input, const PictureFormat& stored,
                      mvd::Chroma chroma) {
    if (input.model == ColourModel::kRgb && stored.subsampled() && chroma == mvd::Chroma::kAuto)
        log(&context, AV_LOG_INFO,
            "RGB is stored as YUV with 4:2:0 chroma, which every player opens; -chroma 444 keeps all of it");
    if (input.bits > stored.bits)
        log(&context, AV_LOG_INFO, input.bits, " bits are stored as ", stored.bits,
            "; -lossless 1 keeps them all");
}

}  // namespace

MvdSettings::MvdSettings(AVCodecContext& context, const MvdEncoderOptions& options)
    : request{unless_auto<mvd::Mode>(options.head, "mode"),
              unless_auto<mvd::Sharing>(options.head, "sharing"),
              unless_auto<mvd::Maps>(options.head, "maps"), chosen<mvd::Residual>(options.head, "residual")},
      x264{given_options(options.head, options.x264)} {
    if (request.residual == mvd::Residual::kHoles) imply(request, mvd::Mode::kGlobal, "-residual holes");
    if (request.sharing) imply(request, mvd::Mode::kInterview, "-sharing");
    if (options.preset != nullptr) x264.named["preset"] = options.preset;
    if (options.tune != nullptr) x264.named["tune"] = options.tune;
    // The older spelling of -x264-params.
    if (const auto older = x264.named.extract("x264opts")) x264.params = parse_params(older.mapped());
    std::ranges::copy(parse_params(text_or_empty(options.x264_params)), std::back_inserter(x264.params));
    request.rate = read_rate(context, options, x264.params);
    answer_the_impossible(context, x264);

    const auto chroma = chosen<mvd::Chroma>(options.head, "chroma");
    // For libx264 these mean lossless.
    const bool finest = request.rate.qp == 0 || (request.rate.qp < 0 && request.rate.crf == 0.0);
    const bool can_be_exact = request.mode.value_or(mvd::Mode::kSimulcast) == mvd::Mode::kSimulcast &&
                              request.maps != mvd::Maps::kShared && chroma == mvd::Chroma::kAuto;
    request.lossless = options.lossless != 0 || (finest && can_be_exact);
    if (finest && !request.lossless)
        log(&context, AV_LOG_WARNING,
            "with this -mode, -maps or -chroma, a quantiser of 0 is not lossless; -lossless 1 alone is");
    if (options.view_offset != kAuto) request.view_offset = options.view_offset;
    request.depth_offset = options.depth_offset;
    request.interlaced = (context.flags & (AV_CODEC_FLAG_INTERLACED_DCT | AV_CODEC_FLAG_INTERLACED_ME)) != 0;
    request.keyframe_interval = std::max(context.gop_size, 0);
    if (context.framerate.num > 0) request.frame_rate = av_q2d(context.framerate);
    request.threads = std::max(context.thread_count, 1);
    request.adapts_quantiser = text_or_empty(options.tune) != "psnr";

    request.two_pass = (context.flags & (AV_CODEC_FLAG_PASS1 | AV_CODEC_FLAG_PASS2)) != 0;
    if (request.two_pass) x264.stats = options.stats != nullptr ? options.stats : "mvd2pass.log";
    while ((context.flags & AV_CODEC_FLAG_PASS2) != 0) {
        const std::optional<int64_t> bytes =
            first_pass_bytes(x264.stats_of(static_cast<int>(request.first_pass_bytes.size())));
        require(bytes || !request.first_pass_bytes.empty(), "cannot read ", x264.stats,
                "; run -pass 1 with -c:v mvd first");
        if (!bytes) break;
        request.first_pass_bytes.push_back(*bytes);
    }

    const PictureFormat input = format_of(context.pix_fmt, context.color_range, context.colorspace);
    format = mvd::stored_view_format(input, request.lossless, chroma);
    if (input.model != format.model && input.model == ColourModel::kRgb &&
        context.color_primaries == AVCOL_PRI_BT2020)
        format.matrix = AVCOL_SPC_BT2020_NCL;
    say_what_is_lost(context, input, format, chroma);
}

}  // namespace ff3d::av
