#include "ffmpeg-ext/filters/scene_filter.h"

namespace ff3d::av {

void SceneFilter::copy_views(const Scene& from, const Scene& to) {
    executor().run(from.info.view_count(), [&](int view) {
        if (view != from.info.base) copy_picture(from.textures[view], to.textures[view]);
    });
}

void SceneFilter::filter(Frame frame) {
    const Scene& from = reader_.read(*frame, executor());
    const Moment moment = moment_of(input(), *frame);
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
    } else {
        fill(from, {moment, continuous}, to);
    }
    writer_.finish(*frame, reader_, executor());
    send(std::move(frame));
}

}  // namespace ff3d::av
