#include "formats/mvd/trial.h"

#include <cmath>

#include "formats/mvd/tuning.h"

namespace ff3d::mvd {
namespace {

using namespace tuning;  // NOLINT(google-build-using-namespace): they are this file's vocabulary

// Two strips of the full width, so that disparity and motion stay what they are.
SceneBuffer sample_of(const Scene& scene) {
    const Size size = scene.info.size;
    const int strip = round_up(std::max(round_to_int(kTrialShareOfRows * size.height), kFewestTrialRows) / 2,
                               2 * kMacroblock);
    const bool whole = 3 * strip > size.height;
    SceneInfo info = scene.info;
    info.size.height = whole ? size.height : 2 * strip;
    for (ViewInfo& view : info.views) view.depth_size.height = view.has_depth() ? info.size.height : 0;
    SceneBuffer sample(info);
    for (int part = 0; part < (whole ? 1 : 2); ++part) {
        const int rows = whole ? size.height : strip,
                  top = whole ? 0 : ((part + 1) * size.height / 3 - strip / 2) & ~1;
        for (int view = 0; view < info.view_count(); ++view) {
            copy_picture(scene.textures[view].crop({0, top, size.width, rows}),
                         sample.scene().textures[view].crop({0, part * strip, size.width, rows}));
            const DepthPlane& map = scene.depths[view];
            for (int y = 0; y < rows && !map.empty(); ++y)
                std::copy_n(map.row((top + y) * map.height / size.height), map.width,
                            sample.scene().depths[view].row(part * strip + y));
        }
    }
    return sample;
}

TrialResult run_trial(Request request, Description file, std::span<const EncoderInput> sample,
                      int frames_per_keyframe, Coders& coders, Executor& executor) {
    request.is_trial = true;
    file.scene = stored_scene(sample[0].scene.info, file);
    file.band_rows = 0;
    Encoder encoder(request, file, coders, executor);
    for (const EncoderInput& input : sample) encoder.add(input);
    encoder.finish();
    double key_bytes = 0, other_bytes = 0;
    for (bool first = true; const std::optional<CodedInstant> instant = encoder.take(); first = false) {
        for (const Part& part : instant->packet.parts)
            (first ? key_bytes : other_bytes) += static_cast<double>(part.data.size());
    }
    const std::vector<double> psnr = encoder.psnr();
    const auto others = static_cast<double>(std::max<size_t>(sample.size() - 1, 1));
    return {key_bytes + other_bytes / others * (frames_per_keyframe - 1), std::ranges::min(psnr),
            gap_below_base(psnr, file.scene.base)};
}

}  // namespace

bool choice_needs_frames(const Request& request, const Scene& first) {
    const std::vector<Description> if_short = candidates(request, first, 1);
    return if_short.size() > 1 || if_short != candidates(request, first, kDefaultKeyframeInterval);
}

Description best_candidate(std::span<const Description> candidates,
                           const std::function<TrialResult(const Description&)>& run) {
    if (candidates.size() == 1) return candidates[0];
    const TrialResult anchor = run(candidates[0]);
    // As a share of the anchor's bytes at an equal worst view. Six steps halve the bytes.
    const auto cost_of = [&](const TrialResult& result) {
        return result.bytes / anchor.bytes *
               std::exp2((anchor.worst_db - result.worst_db) / (6 * kDbPerStep));
    };
    Description best = candidates[0];
    double least_cost = kMaxTrialCost;
    for (Description file : candidates.subspan(1)) {
        TrialResult result = run(file);
        if (cost_of(result) < least_cost && result.gap_db > kMaxTrialGapDb) {
            file.view_offset -=
                static_cast<int>(std::ceil((result.gap_db - kMaxTrialGapDb / 2) / kDbPerStep));
            result = run(file);
        }
        if (cost_of(result) >= least_cost || result.gap_db > kMaxTrialGapDb) continue;
        least_cost = cost_of(result);
        best = file;
    }
    return best;
}

Description choose_storage(const Request& request, std::span<const EncoderInput> start, bool is_whole,
                           Coders& coders, Executor& executor) {
    const int interval = request.keyframe_interval > 0 ? request.keyframe_interval : kDefaultKeyframeInterval;
    const int frames_per_keyframe = is_whole ? std::min(interval, static_cast<int>(start.size())) : interval;
    std::vector<Description> files = candidates(request, start[0].scene, frames_per_keyframe);
    // A title says nothing of the film, and frames that differ are for the encoder to complain of.
    const auto is_unlike = [&](const EncoderInput& input) {
        Description frame = files[0];
        frame.scene = stored_scene(input.scene.info, frame);
        return input.scene.info.flat || !input.scene.info.rig.is_row || !frame.same_tracks(files[0]);
    };
    if (files.size() == 1 || std::ranges::any_of(start, is_unlike)) return files[0];

    // The last frames, as the first may be a fade.
    std::deque<SceneBuffer> buffers;
    std::vector<EncoderInput> sample;
    for (const EncoderInput& input :
         start.last(std::min<size_t>({start.size(), kTrialFrames, static_cast<size_t>(frames_per_keyframe)})))
        sample.push_back({buffers.emplace_back(sample_of(input.scene)).scene(), input.frame, input.fuse});
    return best_candidate(files, [&](const Description& file) {
        return run_trial(request, file, sample, frames_per_keyframe, coders, executor);
    });
}

}  // namespace ff3d::mvd
