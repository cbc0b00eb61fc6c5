#include "ffmpeg-ext/hooks/scale_observer.h"

#include <deque>

#include "core/checksum.h"
#include "core/payload.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "ffmpeg-ext/common/side_data.h"

namespace ff3d::av {
namespace {

uint64_t checksum_of(const AVFrame& frame) {
    const auto format = static_cast<AVPixelFormat>(frame.format);
    std::array<int, 4> row_bytes{};
    check(av_image_fill_linesizes(row_bytes.data(), format, frame.width));
    std::vector<Plane<uint8_t>> planes;
    for (int index = 0; index < av_pix_fmt_count_planes(format); ++index) {
        const int shift = index == 1 || index == 2 ? av_pix_fmt_desc_get(format)->log2_chroma_h : 0;
        planes.push_back(
            {frame.data[index], frame.linesize[index], row_bytes[index], ceil_shift(frame.height, shift)});
    }
    Executor serial;
    return checksum(planes, serial);
}

bool is_above_white(const AVFrame& frame) {
    const auto format = static_cast<AVPixelFormat>(frame.format);
    if (format != AV_PIX_FMT_GBRPF32 && format != AV_PIX_FMT_GBRAPF32 && format != AV_PIX_FMT_GRAYF32)
        return false;
    // Resampling overshoots a little.
    constexpr float kWhite = 1.02F;
    bool above = false;
    for (int plane = 0; plane < std::min(av_pix_fmt_count_planes(format), 3); ++plane) {
        for (ptrdiff_t y = 0; y < frame.height; ++y) {
            const auto* row = reinterpret_cast<const float*>(frame.data[plane] + y * frame.linesize[plane]);
            above = above ||
                    std::count_if(row, row + frame.width, [](float value) { return value > kWhite; }) > 0;
        }
    }
    return above;
}

class ScaleObserver : public FilterObserver {
public:
    using FilterObserver::FilterObserver;

    void frame_arrives(int input, AVFrame& frame) override {
        warn_of_clipping(frame);
        warn_of_clipped_map(frame);
        if (!mvd_side_data(frame).empty()) keep_values_without_a_matrix(frame);
        if (input == 0) sphere_ = mvd_side_data(frame).empty() ? std::nullopt : copy_of_spherical_tag(frame);
        const BaseChecksums sums = read_checksums(mvd_side_data(frame));
        if (input != 0 || sums.original == 0) return;
        const uint64_t sum = checksum_of(frame);
        inputs_.push_back({sum == sums.original || sum == sums.converted, size_of(frame), frame.color_trc,
                           frame.color_primaries});
    }

    void frame_leaves(int /*output*/, AVFrame& frame) override {
        if (sphere_) set_spherical_tag(frame, *sphere_);
        if (inputs_.empty() || read_checksums(mvd_side_data(frame)).original == 0) return;
        const Input input = inputs_.front();
        inputs_.pop_front();
        // The other views would keep detail that this one lost on its way down and up again.
        const Size stored = read_scene_info(mvd_side_data(frame)).size;
        const bool lost_detail = input.size.width < std::min(stored.width, frame.width) ||
                                 input.size.height < std::min(stored.height, frame.height);
        const bool regraded = kind_of(filter()) == "zscale" &&
                              (frame.color_trc != input.transfer || frame.color_primaries != input.primaries);
        if (!input.intact || lost_detail || regraded) return;
        AVFrameSideData* side_data = av_frame_get_side_data(&frame, AV_FRAME_DATA_MVD);
        const uint64_t sum = checksum_of(frame);
        if (const BaseChecksums sums = read_checksums(mvd_side_data(frame));
            sum == sums.original || sum == sums.converted)
            return;
        check(av_buffer_make_writable(&side_data->buf));
        side_data->data = side_data->buf->data;
        write_converted_checksum(sum, mvd_side_data(frame));
    }

private:
    // An untagged title makes concat ask for no matrix at all. The clip should then lose only its tag, and
    // not be converted to a guess.
    void keep_values_without_a_matrix(AVFrame& frame) const {
        const AVFilterLink& output = *filter().outputs[0];
        const auto is_yuv = [](int format) {
            return ff_fmt_is_regular_yuv(static_cast<AVPixelFormat>(format)) != 0;
        };
        if (kind_of(filter()) == "scale" && output.colorspace == AVCOL_SPC_UNSPECIFIED &&
            is_yuv(output.format) && is_yuv(frame.format))
            frame.colorspace = AVCOL_SPC_UNSPECIFIED;
    }

    // By the time mvdmerge sees the frame, nothing is left of what was cut off.
    void warn_of_clipping(const AVFrame& frame) {
        const AVFilterLink& output = *filter().outputs[0];
        if (warned_ || kind_of(*output.dst) != "mvdmerge" ||
            !std::string_view(filter().name).starts_with("auto_") || !is_view_format(output.format) ||
            !is_above_white(frame))
            return;
        warned_ = true;
        log(output.dst, AV_LOG_WARNING,
            "the floating-point colours go above 1.0, and views are clipped there; bring them into range "
            "first, with exposure, tonemap or zscale");
    }

    // mvdextract gives disparities and distances as floats, of which an integer format keeps only 0 to 1.
    void warn_of_clipped_map(const AVFrame& frame) {
        const auto output = static_cast<AVPixelFormat>(filter().outputs[0]->format);
        if (warned_ || frame.format != AV_PIX_FMT_GRAYF32 || !has_passed_ff3d(frame) ||
            !std::string_view(filter().name).starts_with("auto_") ||
            (av_pix_fmt_desc_get(output)->flags & AV_PIX_FMT_FLAG_FLOAT) != 0 || !is_above_white(frame))
            return;
        warned_ = true;
        log(&filter(), AV_LOG_WARNING, "the map's values go above 1, which ", av_get_pix_fmt_name(output),
            " shows as white; write .pfm or .exr to keep them, or use mvdextract=part=depth for a grey "
            "picture");
    }

    struct Input {
        bool intact;
        Size size;
        AVColorTransferCharacteristic transfer;
        AVColorPrimaries primaries;
    };
    std::deque<Input> inputs_;
    std::optional<AVSphericalMapping> sphere_;
    bool warned_ = false;
};

}  // namespace

void observe_scaler(AVFilterContext& filter) { observe(filter, std::make_unique<ScaleObserver>(filter)); }

}  // namespace ff3d::av
