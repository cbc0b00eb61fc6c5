#include "ffmpeg-ext/hooks/mix_observer.h"

#include <algorithm>
#include <vector>

#include "core/checksum.h"
#include "core/payload.h"
#include "ffmpeg-ext/common/side_data.h"

namespace ff3d::av {
namespace {

class MixObserver : public FilterObserver {
public:
    explicit MixObserver(AVFilterContext& filter) : FilterObserver(filter), scenes_(filter.nb_inputs) {}

    // A scene that was split, as for a glow, is the same on all inputs from its first frame on.
    void frame_arrives(int input, AVFrame& frame) override {
        const std::span<uint8_t> payload = mvd_side_data(frame);
        if (scenes_[input] != 0 || payload.empty() || is_flat_mark(payload)) return;
        const auto bytes = static_cast<int>(payload.size());
        Executor serial;
        scenes_[input] = checksum(std::array{Plane<uint8_t>{payload.data(), bytes, bytes, 1}}, serial);
    }

    void frame_leaves(int /*output*/, AVFrame& frame) override {
        const auto is_another = [&](uint64_t scene) { return scene != 0 && scene != scenes_[0]; };
        if (!mvd_side_data(frame).empty() && std::ranges::any_of(scenes_, is_another))
            mark_mixed(frame, filter().filter->name);
    }

private:
    std::vector<uint64_t> scenes_;  // the checksum of each input's first payload; 0 until it has had one
};

}  // namespace

void observe_mixer(AVFilterContext& filter) {
    if (av_match_name(filter.filter->name, "blend,maskedmerge,overlay,xfade") != 0)
        observe(filter, std::make_unique<MixObserver>(filter));
}

}  // namespace ff3d::av
