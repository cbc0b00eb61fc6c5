// The mvd decoder: decodes all tracks of a packet, and returns their pictures frame by frame.
#pragma once

#include <map>

#include "formats/mvd/assembler.h"
#include "formats/mvd/track_reader.h"

namespace ff3d::mvd {

class Decoder {
public:
    Decoder(Coders& coders, Executor& executor) : coders_(coders), executor_(executor) {}

    // Call receive() until it returns nothing before sending more. Returns false if the base view is damaged.
    bool send(const Packet& packet, bool is_keyframe, const HostHandle& host);
    // Flushes the decoder at the end of the stream.
    void drain();
    // Returns the next frame in display order, or nothing while a track has not yet decoded it.
    std::optional<DecodedInstant> receive();

private:
    struct PendingPacket {
        Description description;
        HostHandle host;
    };
    std::optional<DecodedInstant> take_next();

    Coders& coders_;
    Executor& executor_;
    Description description_;
    std::deque<TrackReader> tracks_;
    std::map<int64_t, PendingPacket> sent_;
    std::deque<DecodedInstant> finished_;  // of the file before the one that has been joined on
    int64_t next_number_ = 0;
};

}  // namespace ff3d::mvd
