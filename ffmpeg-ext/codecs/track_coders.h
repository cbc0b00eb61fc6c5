// The coders of an .mvd file's tracks: FFmpeg's libx264 and FFV1, and its decoders for both.
#pragma once

#include <map>

#include "ffmpeg-ext/codecs/codec.h"
#include "formats/mvd/coder.h"

namespace ff3d::av {

// The user's options for libx264, other than those in the outer codec context.
struct X264Options {
    std::map<std::string, std::string> named{};  // libx264's own options
    std::vector<mvd::X264Setting> params{};      // from -x264-params, but for the rate
    std::string stats{};                         // the file of a two-pass coding

    std::string stats_of(int track) const { return track == 0 ? stats : concat(stats, '.', track); }
};

// Here an mvd::HostHandle holds an AVFrame for pictures and frames, and an AVPacket for packets and coded
// pictures.
class TrackCoders : public mvd::Coders {
public:
    // `outer` is the mvd encoder or decoder.
    explicit TrackCoders(AVCodecContext& outer, X264Options options = {})
        : outer_(outer), options_(std::move(options)) {}

    std::unique_ptr<mvd::TrackEncoder> open_encoder(const mvd::TrackSettings& settings) override;
    std::unique_ptr<mvd::TrackDecoder> open_decoder(const mvd::Part& first, bool conceals) override;

private:
    AVCodecContext& outer_;
    X264Options options_;
};

inline AVFrame& frame_in(const mvd::HostHandle& host) { return *static_cast<AVFrame*>(host.get()); }
inline AVPacket& packet_in(const mvd::HostHandle& host) { return *static_cast<AVPacket*>(host.get()); }

}  // namespace ff3d::av
