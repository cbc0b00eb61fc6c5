#include "ffmpeg-ext/filters/scene_filter.h"

#include "filters/edit/depth_map.h"

namespace ff3d::av {

void SceneFilter::copy_views(const Scene& from, const Scene& to) {
    executor().run(from.info.view_count(), [&](int view) {
        if (view != from.info.base) copy_picture(from.textures[view], to.textures[view]);
    });
}

// Bars lie on the screen plane, or as near to it as the range allows.
void SceneFilter::fill_adapted(const Scene& from, const Scene& adapted, const Timing& timing, Scene& to) {
    Scene result = adapted_result_.reshape(describe(adapted.info));
    result.textures[result.info.base] = adapted.base();
    fill(adapted, timing, result);
    to.info.range = result.info.range;
    copy_views(from, to);
    const Rect area = surround_.area();
    const Size size = from.info.size, shared{std::min(area.width, size.width), area.height};
    executor().run(to.info.view_count(), [&](int view) {
        if (view != to.info.base)
            copy_picture(result.textures[view].crop({std::max(-area.x, 0), 0, shared.width, shared.height}),
                         to.textures[view].crop({std::max(area.x, 0), area.y, shared.width, shared.height}));
        if (to.depths[view].empty()) return;
        const std::optional<uint16_t> unknown = to.info.views[view].unknown = result.info.views[view].unknown;
        const Placement placement = Placement::stretch(size, to.depths[view].size())
                                        .after(Placement::shift(area.x, area.y))
                                        .after(Placement::stretch(result.depths[view].size(), area.size()));
        place_codes(result.depths[view], placement, known_code(to.info.range, unknown, 0), to.depths[view]);
    });
}

void SceneFilter::filter(Frame frame) {
    if (mvd_side_data(*frame).empty()) refuse_plain_frame(*frame);
    const Moment moment = moment_of(input(), *frame);
    process(std::move(frame), moment);
}

void SceneFilter::process(Frame frame, const Moment& moment) {
    const Scene& from = mvd_side_data(*frame).empty() ? reader_.read_plain(*frame, executor())
                                                      : reader_.read(*frame, executor());
    const bool continuous = continuity_.follows(reader_.thumbnail(), moment.time, moment.duration);
    if (from.info.flat) {
        mark_flat(*frame, can_use(from.info) ? describe(from.info) : from.info);
        return send(std::move(frame));
    }
    // What damage has made useless passes through, as the decoder has already warned.
    const bool passes = from.info.incomplete && !can_use(from.info);
    Scene& to = writer_.begin(passes ? from.info : describe(from.info), *frame);
    if (passes) {
        copy_attachments(from, to, executor());
    } else if (const Scene& adapted = surround_.adapt(from, wraps(-1, *frame), true, executor());
               &adapted != &from) {
        fill_adapted(from, adapted, {moment, continuous}, to);
    } else {
        fill(from, {moment, continuous}, to);
    }
    writer_.finish(*frame, reader_, executor());
    send(std::move(frame));
}

}  // namespace ff3d::av
