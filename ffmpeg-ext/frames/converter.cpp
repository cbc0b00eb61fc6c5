#include "ffmpeg-ext/frames/converter.h"

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {

SwsContext* Converter::context_for(const Side& from, const Side& to) {
    if (context_ && from == from_ && to == to_) return context_.get();
    context_.reset();
    decltype(context_) context(allocated(sws_alloc_context()));
    const auto set = [&](const char* name, int value) {
        check(av_opt_set_int(context.get(), name, value, 0), "set up libswscale");
    };
    set("sws_flags", SWS_BICUBIC | SWS_ACCURATE_RND | SWS_BITEXACT);
    set("srcw", from.size.width);
    set("srch", from.size.height);
    set("src_format", from.format);
    set("src_range", from.full_range ? 1 : 0);
    set("dstw", to.size.width);
    set("dsth", to.size.height);
    set("dst_format", to.format);
    set("dst_range", to.full_range ? 1 : 0);
    check(sws_init_context(context.get(), nullptr, nullptr), "convert the views");
    // Grey and RGB have no matrix of their own.
    const auto coefficients = [](const Side& side, const Side& other) {
        return sws_getCoefficients(format_of(side.format).model == ColourModel::kYuv ? side.matrix
                                                                                     : other.matrix);
    };
    constexpr int kUnity = 1 << 16;
    sws_setColorspaceDetails(context.get(), coefficients(from, to), from.full_range ? 1 : 0,
                             coefficients(to, from), to.full_range ? 1 : 0, 0, kUnity, kUnity);
    context_ = std::move(context);
    from_ = from;
    to_ = to;
    return context_.get();
}

void Converter::convert(const Picture& from, const Picture& to) {
    if (from.format == to.format && from.size == to.size) return copy_picture(from, to);
    const auto side = [](const Picture& picture) {
        return Side{pixel_format_of(picture.format), picture.size, picture.format.full_range,
                    picture.format.matrix};
    };
    const auto strides = [](const Picture& picture) {
        std::array<int, kMaxPlanes> result{};
        std::copy(picture.stride.begin(), picture.stride.end(), result.begin());
        return result;
    };
    check(sws_scale(context_for(side(from), side(to)), from.data.data(), strides(from).data(), 0,
                    from.size.height, to.data.data(), strides(to).data()),
          "convert the views");
}

void Converter::repack(const AVFrame& from, AVFrame& to) {
    const auto side = [](const AVFrame& frame) {
        return Side{static_cast<AVPixelFormat>(frame.format), size_of(frame)};
    };
    check(sws_scale(context_for(side(from), side(to)), from.data, from.linesize, 0, from.height, to.data,
                    to.linesize),
          "repack a view");
}

}  // namespace ff3d::av
