// mvdmerge's packed=t: groups the frames of one input in which the views alternate.
#pragma once

#include <vector>

#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// The layers of MV-HEVC are grouped by their timestamp, and say which eye they are. Any other frames are
// grouped by counting.
class ViewSequence {
public:
    ViewSequence(AVFilterContext* context, int parts);

    AVRational frame_rate() const;
    // Returns the part `leader` of the next complete group. Otherwise it requests a frame or forwards EOF,
    // and returns null.
    Frame next(int leader);
    // Another part of that group.
    const AVFrame& part(int index) const { return *instant_[index]; }

private:
    void add(Frame frame);
    void skip_incomplete_instant();
    void put_in_order();
    void require_a_whole_instant() const;

    AVFilterContext* context_;
    int parts_;
    bool is_rate_of_parts_;  // whether the input's rate is known to count each part
    std::vector<Frame> gathered_, instant_;
    int skipped_in_a_row_ = 0;
    bool has_several_layers_ = false, has_warned_ = false;
    std::optional<int> first_layer_;
};

}  // namespace ff3d::av
