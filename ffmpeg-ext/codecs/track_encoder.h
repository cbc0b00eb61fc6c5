#pragma once

#include <deque>
#include <string>

#include "ffmpeg-ext/codecs/codec.h"
#include "ffmpeg-ext/frames/converter.h"
#include "formats/mvd/packet.h"

namespace ff3d::av {

inline constexpr int kMaxQuantiser = 51;
inline constexpr int kMaxBPictures = 16;

struct TrackSettings {
    PictureFormat format;
    Size size;  // without padding
    bool is_base = false;
    mvd::TrackRole role = mvd::TrackRole::kView;
    int pictures = 1;  // for each instant
    bool reorders = true;
    bool predictive = false;  // a track of the global mode
    int threads = 1;
    // Of the three, the first that is given applies.
    int qp = -1;
    double crf = -1;
    double rate_share = 0;  // of the outer codec's -b:v, -maxrate and -bufsize
    std::string preset{};
    std::string tune{};
    std::string x264_params{};
};

// One track of an .mvd file: libx264 or FFV1. All but the base view's are told each picture's type.
class TrackEncoder {
public:
    TrackEncoder(const AVCodecContext& outer, const TrackSettings& settings);

    const PictureFormat& format() const { return settings_.format; }
    int delay() const { return context_->has_b_frames; }
    int64_t bytes() const { return bytes_; }

    // A frame to fill; content() is the part of it that is not padding.
    Frame new_frame() const;
    Picture content(const AVFrame& frame) const;
    // Nothing ends the track.
    void send(Frame frame);

    // Shows each packet to `listener` as it is made.
    using Listener = std::function<void(const mvd::Part&, const AVPacket&)>;
    void listen(Listener listener) { listener_ = std::move(listener); }
    // In decoding order.
    std::deque<Packet>& packets() { return packets_; }
    mvd::Part part(int track, const AVPacket& packet) const;

private:
    void copy_description(const AVCodecContext& outer);
    void set_up_x264(const AVCodecContext& outer);

    TrackSettings settings_;
    mvd::TrackCodec codec_;
    CodecContext context_;
    Converter converter_;
    Bytes config_;
    std::deque<Packet> packets_;
    Listener listener_;
    int64_t pictures_sent_ = 0;
    int64_t bytes_ = 0;
};

// Applies to the shared track of the interview mode.
void set_quantiser_offset(AVFrame& frame, int offset);

// The type that libx264 gave the picture; only keyframes count as I.
AVPictureType picture_type_of(const AVPacket& packet);

}  // namespace ff3d::av
