#include "ffmpeg-ext/codecs/x264_setup.h"

#include <fstream>

namespace ff3d::av {
namespace {

// Ours go to x264 as parameters, which would override the user's options.
bool user_has_set(const std::string& key, const AVCodecContext& outer, const X264Options& options) {
    return options.named.contains(key) || (key == "ipratio" && outer.i_quant_factor > 0) ||
           (key == "pbratio" && outer.b_quant_factor > 0) || (key == "ref" && outer.refs >= 0);
}

void copy_generic_options(AVCodecContext& x264, const AVCodecContext& outer) {
    for (int AVCodecContext::*field :
         {&AVCodecContext::qmin, &AVCodecContext::qmax, &AVCodecContext::max_qdiff, &AVCodecContext::refs,
          &AVCodecContext::trellis, &AVCodecContext::me_range, &AVCodecContext::me_subpel_quality,
          &AVCodecContext::me_cmp, &AVCodecContext::slices})
        x264.*field = outer.*field;
    for (float AVCodecContext::*field : {&AVCodecContext::i_quant_factor, &AVCodecContext::b_quant_factor,
                                         &AVCodecContext::qblur, &AVCodecContext::qcompress})
        x264.*field = outer.*field;
    x264.flags |= outer.flags & (AV_CODEC_FLAG_PASS1 | AV_CODEC_FLAG_PASS2 | AV_CODEC_FLAG_PSNR |
                                 AV_CODEC_FLAG_LOOP_FILTER);
}

void set_rate(AVCodecContext& x264, const mvd::TrackSettings& settings, const AVCodecContext& outer) {
    constexpr int64_t kLeastBitRate = 1000;
    const auto share = [&](int64_t whole) {
        return static_cast<int64_t>(static_cast<double>(whole) * settings.rate_share);
    };
    if (!settings.rate.is_constant_quality())
        x264.bit_rate = std::max(settings.rate.bits_per_second, kLeastBitRate);
    if (settings.rate.qp >= 0) check(av_opt_set_int(x264.priv_data, "qp", settings.rate.qp, 0));
    if (settings.is_trial) return;
    x264.rc_max_rate = share(outer.rc_max_rate) / settings.pictures;
    x264.rc_buffer_size = static_cast<int>(share(outer.rc_buffer_size));
    if (outer.rc_initial_buffer_occupancy > 0)
        x264.rc_initial_buffer_occupancy = static_cast<int>(share(outer.rc_initial_buffer_occupancy));
}

}  // namespace

void set_up_x264(AVCodecContext& x264, const mvd::TrackSettings& settings, const AVCodecContext& outer,
                 const X264Options& options) {
    const auto set = [&](const std::string& name, const std::string& value) {
        check(av_opt_set(x264.priv_data, name.c_str(), value.c_str(), 0),
              concat("set ", name, " to ", value));
    };
    // A profile and a level are for players, which decode a view. Depth and bands need the profiles that they
    // need.
    const bool is_view = settings.role == mvd::TrackRole::kView;
    const auto applies = [&](const std::string& name) {
        return is_view || (name != "profile" && name != "level");
    };
    copy_generic_options(x264, outer);
    if (is_view) {
        x264.profile = outer.profile;
        x264.level = outer.level;
    }
    x264.thread_type = FF_THREAD_FRAME;
    x264.max_b_frames = settings.reorders ? outer.max_b_frames : 0;
    if (settings.index == 0) {
        x264.gop_size = outer.gop_size;
        x264.keyint_min = outer.keyint_min;
    }
    // Each field needs whole rows of chroma.
    if (settings.interlaced && x264.height % (2 << settings.format.chroma_shift_y) == 0)
        x264.flags |= AV_CODEC_FLAG_INTERLACED_DCT;
    set_rate(x264, settings, outer);
    for (const auto& [name, value] : options.named) {
        if (applies(name)) set(name, value);
    }
    if (settings.is_trial && !option_text(x264.priv_data, "preset").ends_with("fast"))
        set("preset", "veryfast");
    if (!options.stats.empty()) set("stats", options.stats_of(settings.index));
    set("forced-idr", "1");

    AVDictionary* params = nullptr;
    int result = 0;
    const auto add = [&](const mvd::X264Setting& setting) {
        result = std::min(result, av_dict_set(&params, setting.key.c_str(), setting.value.c_str(), 0));
    };
    for (const mvd::X264Setting& setting : settings.x264_defaults) {
        if (!user_has_set(setting.key, outer, options)) add(setting);
    }
    for (const mvd::X264Setting& setting : options.params) {
        if (applies(setting.key)) add(setting);
    }
    std::ranges::for_each(settings.x264_fixed, add);
    // Only as a parameter can it be negative, as it may for 10 bits.
    if (settings.rate.qp < 0 && settings.rate.crf) add({"crf", concat(*settings.rate.crf)});
    result = std::min(result, av_opt_set_dict_val(x264.priv_data, "x264-params", params, 0));
    av_dict_free(&params);
    check(result, "set x264's parameters");
}

std::optional<int64_t> first_pass_bytes(const std::string& stats) {
    std::ifstream file(stats);
    if (file.peek() == EOF) return std::nullopt;
    int64_t bits = 0;
    for (std::string word; file >> word;) {
        if (word.starts_with("tex:") || word.starts_with("mv:") || word.starts_with("misc:"))
            bits += std::strtol(word.c_str() + word.find(':') + 1, nullptr, 10);
    }
    return bits / 8;
}

}  // namespace ff3d::av
