#include "ffmpeg-ext/hooks/hooks.h"

#include <algorithm>

#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/hooks/join_observer.h"
#include "ffmpeg-ext/hooks/mix_observer.h"
#include "ffmpeg-ext/hooks/scale_observer.h"

using namespace ff3d::av;  // NOLINT(google-build-using-namespace): these have C linkage

int ff3d_filter_initialized(AVFilterContext* context) {
    return guard(context, [&] {
        const std::string_view kind = kind_of(*context);
        if (kind == "scale" || kind == "zscale") observe_scaler(*context);
        if (kind == "concat" || kind == "tpad") observe_join(*context);
        if (kind == "buffer" || kind == "movie") observe_source(*context);
        observe_mixer(*context);
        return 0;
    });
}

void ff3d_filter_freed(AVFilterContext* context) { observe(*context, nullptr); }

int ff3d_frame_passes(AVFilterLink* link, AVFrame* frame) {
    int result = 0;
    if (FilterObserver* observer = observer_of(link->src))
        result = guard(link->src, [&] { return observer->frame_leaves(FF_OUTLINK_IDX(link), *frame), 0; });
    if (FilterObserver* observer = observer_of(link->dst); observer != nullptr && result >= 0)
        result = guard(link->dst, [&] { return observer->frame_arrives(FF_INLINK_IDX(link), *frame), 0; });
    return result;
}

int ff3d_filter_waits(AVFilterContext* context) {
    FilterObserver* observer = observer_of(context);
    return observer != nullptr ? guard(context, [&] { return observer->waits() ? 1 : 0; }) : 0;
}

void ff3d_filter_reads(AVFilterContext* context, unsigned input, const AVFrame* frame) {
    if (FilterObserver* observer = observer_of(context)) observer->reads(static_cast<int>(input), *frame);
}

void ff3d_report(AVFilterContext* context, double first, double second, double third, double fourth) {
    if (FilterObserver* observer = observer_of(context)) observer->reports({first, second, third, fourth});
}

double ff3d_agree(AVFilterContext* context, double decision) {
    FilterObserver* observer = observer_of(context);
    return observer != nullptr ? observer->agree(decision) : decision;
}

int ff3d_pass_command(AVFilterContext* context, const char* target, const char* command, const char* argument,
                      double time) {
    FilterObserver* observer = observer_of(context);
    if (observer == nullptr) return AVERROR(ENOSYS);
    return guard(context, [&] {
        return observer->pass_command({target, command, text_or_empty(argument), time});
    });
}

int ff3d_take_graph(const AVClass* owner, AVDictionary** options, const char* arguments) {
    if (owner == nullptr || std::string_view(owner->class_name) != "mvdapply") return 0;
    std::string_view rest = arguments;
    rest.remove_prefix(std::min(rest.find_first_not_of(" \n\t\r"), rest.size()));
    for (const std::string_view other : {"inputs=", "check=", "enable=", "threads="}) {
        if (rest.starts_with(other)) return 0;
    }
    if (constexpr std::string_view kKey = "graph="; rest.starts_with(kKey)) rest.remove_prefix(kKey.size());
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): it ends where `arguments` does
    const int result = av_dict_set(options, "graph", rest.data(), 0);
    return result < 0 ? result : 1;
}
