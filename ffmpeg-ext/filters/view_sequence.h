// mvdmerge's packed=t: gathers the parts of each instant from one input that brings them in turn.
#pragma once

#include <vector>

#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// The layers of MV-HEVC share a time and say which eye they are. Any other frames are counted off.
class ViewSequence {
public:
    ViewSequence(AVFilterContext* context, int parts);

    AVRational frame_rate() const;
    // Returns the part `leader` of the next whole instant. Else it asks for more, or passes on the end, and
    // returns nothing.
    Frame next(int leader);
    // Another part of that instant.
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
    bool has_several_layers_ = false, has_remarked_ = false;
    std::optional<int> first_layer_;
};

}  // namespace ff3d::av
