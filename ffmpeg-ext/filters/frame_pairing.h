// Synchronises a filter's inputs.
#pragma once

#include <functional>
#include <vector>

#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// For each frame of a filter's leading input, finds the frame of every other input that is nearest in time.
// Unlike framesync, it leaves the leader's timestamps and time base as they are.
class FramePairing {
public:
    enum class Rule {
        kNearest,
        kNearestOrWarn,  // the same, with a warning where kCounted may have been meant
        kCounted,        // the nth frame meets the nth
        kLatest,  // a frame counts from its time until the next one's, however long that is, as subtitles do
    };

    // With `shortest` the output ends with the first input that does; otherwise an input's last frame stays.
    FramePairing(AVFilterContext* context, int leader, bool shortest, Rule rule = Rule::kNearest)
        : context_(context), leader_(leader), shortest_(shortest), rule_(rule), inputs_(context->nb_inputs) {}

    // Returns the leader's next frame once all other inputs have a partner for it. Otherwise it returns null,
    // after requesting the missing frames. At the end it calls `flush` and forwards EOF.
    Frame next(const std::function<void()>& flush = [] {});
    // The partner of the frame that next() returned.
    const AVFrame& partner(int input) const { return *inputs_[input].frame; }
    // The same under Rule::kLatest, where it is null until the input has begun.
    const AVFrame* latest(int input) const { return inputs_[input].frame.get(); }
    // Whether the partner is only the last frame, repeated.
    bool has_run_out(int input) const { return inputs_[input].run_out; }

private:
    struct Input {
        Frame frame;
        int64_t frames = 0;
        double delay = 0;               // added to its times
        std::optional<int64_t> lead{};  // of the leader's count of frames over this one's, at first
        bool doubted = false;
        bool ended = false;
        bool run_out = false;
    };
    void compare_starts(int index, double leader_start);
    bool advance(int index, double time);
    bool advance_by_one(int index);
    void doubt_times(int index);
    bool advance_to_latest(int index, double time);
    bool ends_before(int index, double time) const;
    void finish(int status, int64_t pts) const;

    AVFilterContext* context_;
    int leader_;
    bool shortest_;
    Rule rule_;
    int64_t leader_frames_ = 0;
    std::vector<Input> inputs_;
};

}  // namespace ff3d::av
