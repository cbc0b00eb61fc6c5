// Decodes all tracks of mvd packets, and gives their pictures instant by instant.
#pragma once

#include <map>

#include "formats/mvd/assembler.h"
#include "formats/mvd/track_reader.h"

namespace ff3d::mvd {

class Decoder {
public:
    Decoder(Coders& coders, Executor& executor) : coders_(coders), executor_(executor) {}

    // Take all that receive() has first. Returns false if the base view is damaged.
    bool send(const Packet& packet, bool is_keyframe, const Host& host);
    // Flushes the decoder at the end of the stream.
    void drain();
    // In display order; nothing while a track is still at work on the next one.
    std::optional<DecodedInstant> receive();

private:
    struct Sent {
        Description description;
        Host host;
    };
    std::optional<DecodedInstant> take_next();

    Coders& coders_;
    Executor& executor_;
    Description description_;
    std::deque<TrackReader> tracks_;
    std::map<int64_t, Sent> sent_;
    std::deque<DecodedInstant> finished_;  // of the file before the one that has been joined on
    int64_t next_number_ = 0;
};

}  // namespace ff3d::mvd
