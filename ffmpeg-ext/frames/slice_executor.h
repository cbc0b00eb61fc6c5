// Executors that run on FFmpeg's slice threads.
#pragma once

#include <algorithm>

#include "core/executor.h"
#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

// Applies -cpuflags to ff3d's kernels.
void follow_cpu_flags();

// Runs jobs on the slice threads of a filter graph.
class FilterExecutor : public Executor {
public:
    explicit FilterExecutor(AVFilterContext* context) : context_(context) { follow_cpu_flags(); }
    int threads() const override { return ff_filter_get_nb_threads(context_); }

protected:
    void dispatch(int count, const Job& job) override {
        const auto call = [](AVFilterContext*, void* argument, int index, int) {
            (*static_cast<const Job*>(argument))(index);
            return 0;
        };
        ff_filter_execute(context_, call, const_cast<Job*>(&job), nullptr, count);
    }

private:
    AVFilterContext* context_;
};

// Runs jobs on the slice threads of a codec.
class CodecExecutor : public Executor {
public:
    explicit CodecExecutor(AVCodecContext* context) : context_(context) { follow_cpu_flags(); }
    int threads() const override { return std::max(context_->thread_count, 1); }

protected:
    void dispatch(int count, const Job& job) override {
        const auto call = [](AVCodecContext*, void* argument, int index, int) {
            (*static_cast<const Job*>(argument))(index);
            return 0;
        };
        context_->execute2(context_, call, const_cast<Job*>(&job), nullptr, count);
    }

private:
    AVCodecContext* context_;
};

}  // namespace ff3d::av
