// The base class of objects that watch a stock filter through the hooks.
#pragma once

#include <array>
#include <memory>
#include <string_view>

#include "ffmpeg-ext/common/errors.h"

namespace ff3d::av {

struct Command {
    std::string target, name, argument;
    double time = NAN;  // in seconds; NaN for now
};

// Watches one filter, through the hooks of hooks.h. It lives as long as the filter.
class FilterObserver {
public:
    explicit FilterObserver(AVFilterContext& filter) : filter_(filter) {}
    FilterObserver(const FilterObserver&) = delete;
    FilterObserver& operator=(const FilterObserver&) = delete;
    virtual ~FilterObserver() = default;

    virtual void frame_arrives(int /*input*/, AVFrame& /*frame*/) {}
    virtual void frame_leaves(int /*output*/, AVFrame& /*frame*/) {}
    virtual bool waits() { return false; }
    // These three must not throw.
    virtual void reads(int /*input*/, const AVFrame& /*frame*/) {}
    virtual void reports(const std::array<double, 4>& /*values*/) {}
    virtual double agree(double decision) { return decision; }
    virtual int pass_command(const Command& /*command*/) { return AVERROR(ENOSYS); }

protected:
    AVFilterContext& filter() const { return filter_; }

private:
    AVFilterContext& filter_;
};

inline std::string_view kind_of(const AVFilterContext& filter) { return filter.filter->name; }

// Null if there is none.
inline FilterObserver* observer_of(AVFilterContext* filter) {
    return static_cast<FilterObserver*>(observer_slot(filter));
}

// Takes the place of the filter's present observer.
inline void observe(AVFilterContext& filter, std::unique_ptr<FilterObserver> observer) {
    delete observer_of(&filter);
    observer_slot(&filter) = observer.release();
}

}  // namespace ff3d::av
