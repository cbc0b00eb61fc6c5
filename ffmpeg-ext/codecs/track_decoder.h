#pragma once

#include <deque>

#include "ffmpeg-ext/codecs/codec.h"
#include "ffmpeg-ext/frames/converter.h"
#include "formats/mvd/packet.h"

namespace ff3d::av {

// One track of an .mvd file. The base view's conceals damage as any player does. Any other gives nothing
// from damage to the next keyframe, since wrong depth is worse than none.
class TrackDecoder {
public:
    TrackDecoder(AVCodecContext& outer, bool is_base) : outer_(outer), is_base_(is_base) {}

    // `parts` are the pictures of one instant; none if it lacks this track. `outer_packet` gives timing and
    // flags.
    void send(std::span<const mvd::Part> parts, const AVPacket& outer_packet, int64_t number);
    // Gives up the frames that are still inside. The next packet must be a keyframe.
    void drain();

    // Decoded, in display order; number_in(opaque) is what send() was given.
    std::deque<Frame>& frames() { return frames_; }
    // Whether the frame of that number is yet to come.
    bool is_working_on(int64_t number) const;
    // Returns the frames of that number that have been decoded, and drops those before them.
    std::vector<Frame> take(int64_t number);

private:
    void open(const mvd::Part& part);
    void send_picture(const mvd::Part& part, const AVPacket& outer_packet, int64_t number);
    bool collect();

    AVCodecContext& outer_;
    bool is_base_;
    CodecContext context_;
    Bytes config_;
    Converter converter_;
    std::deque<int64_t> inside_;
    std::deque<Frame> frames_;
};

}  // namespace ff3d::av
