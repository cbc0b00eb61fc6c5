// Decodes one track of an .mvd file, with error handling.
#pragma once

#include <span>

#include "formats/mvd/coder.h"

namespace ff3d::mvd {

// The base view's reader conceals damage, as any player does. Any other drops the pictures from the damage to
// the next keyframe, since wrong depth is worse than none.
class TrackReader {
public:
    TrackReader(Coders& coders, bool conceals) : coders_(coders), conceals_(conceals) {}

    // `parts` are this track's pictures for one frame, or none if the frame lacks the track. Returns false at
    // damage.
    bool send(std::span<const Part> parts, bool is_keyframe, int64_t number, const HostHandle& packet);
    // Flushes the decoder. The next packet must be a keyframe.
    void drain();

    // Decoded, in display order.
    const std::deque<TrackPicture>& pictures() const { return pictures_; }
    // Whether the picture of that number is yet to come.
    bool is_working_on(int64_t number) const;
    // Returns the pictures of that number that have been decoded, and drops those before them.
    std::vector<TrackPicture> take(int64_t number);

private:
    bool accept(std::deque<TrackPicture> decoded);

    Coders& coders_;
    bool conceals_;
    std::unique_ptr<TrackDecoder> decoder_;
    Bytes config_;
    std::deque<int64_t> inside_;
    std::deque<TrackPicture> pictures_;
};

}  // namespace ff3d::mvd
