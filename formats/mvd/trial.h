// Chooses how a clip is stored. A predictive mode is taken only if coding a sample of the clip shows that it
// needs fewer bytes for an equally good worst view, and leaves no view clearly below the base view.
#pragma once

#include "formats/mvd/encoder.h"

namespace ff3d::mvd {

// Whether choose_storage() would gain from more frames than the first.
bool choice_needs_frames(const Request& request, const Scene& first);

// `start` is the first frames of the clip, and `is_whole` says that it has no more.
Description choose_storage(const Request& request, std::span<const EncoderInput> start, bool is_whole,
                           Coders& coders, Executor& executor);

struct TrialResult {
    double bytes = 0;  // from one keyframe to the next
    double worst_db = 0;
    double gap_db = 0;  // between that and the base view
};
// Picks a candidate by trial encodings, which `run` makes. The others are compared with the first.
Description best_candidate(std::span<const Description> candidates,
                           const std::function<TrialResult(const Description&)>& run);

}  // namespace ff3d::mvd
