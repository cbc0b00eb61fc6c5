// Codes one or two views of 8-bit 4:2:0 with the build of x265 that has multiview.
#pragma once

#include <ff3d_x265/x265.h>

#include <optional>

#include "core/picture.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// Returns the format in which `source` is coded: 8-bit 4:2:0, with `matrix` if it is not YUV yet.
PictureFormat hevc_format(const PictureFormat& source, int matrix, bool full_range);

class HevcEncoder {
public:
    // The coded views of one frame. Each NAL unit has a length prefix of four bytes.
    struct AccessUnit {
        Bytes data;
        size_t first_layer_bytes = 0;
        int64_t number = 0, pts = 0, dts = 0;
        bool is_key = false;
    };

    // Threads, colour tags and the shape of pixels come from `context`.
    HevcEncoder(const AVCodecContext& context, Size size, const PictureFormat& format, int views,
                const char* preset, const char* tune);

    // These two are for use before open().
    x265_param& settings() { return *settings_; }
    void set(const char* name, const char* value);
    void open();

    // The payload of an hvcC box.
    Bytes configuration() const;
    // `rate` is that of the first layer, in kbit/s.
    void change_bit_rate(int rate);
    // Codes one frame. Empty `views` flush the encoder, and it returns nothing once it is drained.
    std::optional<AccessUnit> encode(std::span<const Picture> views, int64_t pts = 0, bool force_key = false);

private:
    void describe_pictures(const AVCodecContext& context, const PictureFormat& format);

    const x265_api& api_;
    std::unique_ptr<x265_param, void (*)(x265_param*)> settings_;
    std::unique_ptr<x265_encoder, void (*)(x265_encoder*)> encoder_;
    int64_t sent_ = 0;
};

}  // namespace ff3d::av
