#pragma once

#include <vector>

#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// For each frame of a filter's leading input, finds the frame of every other input that is nearest in time.
// Unlike framesync, it leaves the leader's timestamps and time base as they are.
class FramePairing {
public:
    // With `shortest` the output ends with the first input that does; otherwise an input's last frame stays.
    FramePairing(AVFilterContext* context, int leader, bool shortest)
        : context_(context), leader_(leader), shortest_(shortest), inputs_(context->nb_inputs) {}

    // Returns the leader's next frame once all others have theirs. Else it asks for what is missing, or
    // passes on the end, and returns nothing.
    Frame next();
    // The partner of the frame that next() returned.
    const AVFrame& partner(int input) const { return *inputs_[input].frame; }

private:
    struct Input {
        Frame frame;
        int64_t frames = 0;
        double delay = 0;  // added to its times
        bool ended = false;
        bool warned = false;
    };
    void compare_starts(int index, double leader_start);
    bool advance(int index, double time);
    bool has_run_out(int index, double time) const;
    void finish(int status, int64_t pts) const;

    AVFilterContext* context_;
    int leader_;
    bool shortest_;
    std::vector<Input> inputs_;
};

}  // namespace ff3d::av
