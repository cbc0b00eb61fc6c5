#include "ffmpeg-ext/codecs/mvd_plan.h"

#include <cmath>

#include "formats/mvd/bands.h"
#include "formats/mvd/prediction.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::av {
namespace {

struct Allotment {
    int quantiser_offset;
    double rate_weight;  // its part of -b:v, beside 1 for the base view
};

// What others are predicted from deserves more bits than what corrects them.
Allotment allotment_of(const mvd::Description& description, const mvd::Track& track) {
    const bool global = description.mode == mvd::Mode::kGlobal;
    switch (track.role) {
        case mvd::TrackRole::kDepth: return {0, global ? 0.15 : 0.2};
        case mvd::TrackRole::kResidual:
            return description.residual == mvd::Residual::kFull ? Allotment{8, 0.3}
                                                                : Allotment{5, 0.06 * track.views.size()};
        case mvd::TrackRole::kSharedViews: return {0, 0.7 * track.views.size()};
        case mvd::TrackRole::kBands:
            // The bands of n views are scaled down by the root of n, and six quantiser steps are a factor
            // of 2.
            return {static_cast<int>(std::lround(-3 * std::log2(mvd::BandLayout(description.scene).rows()))),
                    0.7 * track.views.size()};
        default: return {0, 1};
    }
}

// Views that lie far apart leave so much to the residual that they are better coded alone.
bool base_shows_most(const SceneInfo& scene) {
    constexpr double kMaxShareOfWidth = 0.12;
    const double base = scene.views[scene.base].position;
    const double distance = std::max(base - scene.views.front().position, scene.views.back().position - base);
    // A flat first frame, as in a fade, says nothing of those that follow.
    const double spread = scene.range.max - scene.range.min;
    return spread > 0 && spread * distance <= kMaxShareOfWidth * scene.size.width;
}

void require_fit(mvd::Mode asked, const SceneInfo& scene, bool lossless) {
    const int views = scene.view_count();
    require(!lossless || asked == mvd::Mode::kSimulcast, "-mode ", mvd::mode_name(asked),
            " is lossy; leave it out with -lossless 1");
    if (asked == mvd::Mode::kGlobal) {
        require_row(scene);
        require(views > 1,
                "-mode global needs two views or more, and the frames have one; use -mode simulcast");
        require(scene.has_depth(),
                "-mode global needs depth, and no view has any; add the filter depthest, or use -mode ",
                views > 2 ? "interview" : "simulcast");
    }
    require(asked != mvd::Mode::kInterview || views > 2,
            "-mode interview needs three views or more, and the frames have ", views,
            "; a pair gains from depthest and -mode global");
}

bool may_be_interview(const Wishes& wishes, const SceneInfo& scene, bool lossless) {
    return wishes.mode ? wishes.mode == mvd::Mode::kInterview
                       : !lossless && !scene.has_depth() && scene.view_count() > 2;
}

// Empty if neither way is likely to beat simulcast.
std::optional<mvd::Sharing> best_sharing(const Scene& scene, int frames_per_keyframe, int longest) {
    constexpr double kMaxBandCost = 0.97;
    constexpr int kLongestBesideBands = 6;
    const bool alike = mvd::BandLayout(scene.info).fits() && mvd::band_cost(scene) <= kMaxBandCost;
    if (frames_per_keyframe <= (alike ? std::min(longest, kLongestBesideBands) : longest))
        return mvd::Sharing::kSequence;
    return alike ? std::optional(mvd::Sharing::kBands) : std::nullopt;
}

}  // namespace

int longest_sequence(const Wishes& wishes, const SceneInfo& scene, bool lossless) {
    // With more views, x264's 16 references no longer reach back to the same view.
    constexpr int kMostViewsInReach = 12;
    if (wishes.sharing || !may_be_interview(wishes, scene, lossless)) return 0;
    return scene.view_count() <= kMostViewsInReach ? 25 : 2;
}

void choose_mode(const Wishes& wishes, const Scene& scene, int frames_per_keyframe, mvd::Description& file) {
    const SceneInfo& info = scene.info;
    if (wishes.mode) require_fit(*wishes.mode, info, file.lossless);
    if (!may_be_interview(wishes, info, file.lossless)) {
        const bool predictable = !file.lossless && info.view_count() > 1 && info.rig.is_row &&
                                 info.has_depth() && base_shows_most(info);
        file.mode = wishes.mode.value_or(predictable ? mvd::Mode::kGlobal : mvd::Mode::kSimulcast);
        return;
    }
    const mvd::BandLayout bands(info);
    require(wishes.sharing != mvd::Sharing::kBands || bands.fits(),
            "the bands of these views would be a picture of ", bands.size().width, 'x', bands.size().height,
            ", too large for H.264; use -sharing sequence");
    std::optional<mvd::Sharing> sharing = wishes.sharing;
    if (!sharing)
        sharing = best_sharing(scene, frames_per_keyframe, longest_sequence(wishes, info, file.lossless));
    if (!sharing && wishes.mode) sharing = bands.fits() ? mvd::Sharing::kBands : mvd::Sharing::kSequence;
    file.mode = sharing ? mvd::Mode::kInterview : mvd::Mode::kSimulcast;
    file.sharing = sharing.value_or(mvd::Sharing{});
}

SceneInfo stored_scene(const SceneInfo& scene, const mvd::Description& file) {
    SceneInfo stored = scene;
    stored.format = file.scene.format;
    for (int index = 0; index < stored.view_count(); ++index) {
        ViewInfo& view = stored.views[index];
        if (!file.lossless) view.unknown.reset();
        if (file.mode == mvd::Mode::kGlobal &&
            (view.has_depth() || (index == scene.base && scene.has_depth())))
            view.depth_size = mvd::half_size(scene.size);
    }
    return stored;
}

std::vector<TrackSettings> plan_tracks(const mvd::Description& description, const TrackSettings& common,
                                       int depth_offset) {
    const std::vector<mvd::Track> tracks = description.tracks();
    double total_weight = 0;
    for (const mvd::Track& track : tracks) total_weight += allotment_of(description, track).rate_weight;
    std::vector<TrackSettings> plan;
    for (const mvd::Track& track : tracks) {
        TrackSettings settings = common;
        settings.role = track.role;
        settings.is_base = plan.empty();
        settings.predictive = description.mode == mvd::Mode::kGlobal;
        settings.size = track.size;
        settings.pictures = track.pictures();
        // A sequence of views follows the order of display, and all tracks must have one order.
        settings.reorders =
            description.mode != mvd::Mode::kInterview || description.sharing == mvd::Sharing::kBands;
        if (!settings.is_base && track.role != mvd::TrackRole::kSharedViews &&
            track.role != mvd::TrackRole::kBands)
            settings.threads = ceil_div(common.threads, ceil_div(static_cast<int>(tracks.size()), 2));
        const Allotment allotment = allotment_of(description, track);
        settings.rate_share = allotment.rate_weight / total_weight;
        int offset = allotment.quantiser_offset;
        if (track.role == mvd::TrackRole::kDepth) {
            settings.format = mvd::stored_depth_format(common.format, description.lossless);
            offset += depth_offset;
        }
        if (track.role == mvd::TrackRole::kBands) settings.format = mvd::band_format(common.format);
        // Unlike its constant quality, x264's quantiser counts six steps further for each further bit.
        const int deeper =
            track.role == mvd::TrackRole::kBands ? 6 * (settings.format.bits - common.format.bits) : 0;
        // Quantiser 0 is another coding, without B-pictures, so an offset neither leaves nor reaches it.
        if (settings.qp > 0)
            settings.qp = std::clamp(settings.qp + offset + deeper, 1, kMaxQuantiser + deeper);
        if (settings.crf >= 1) settings.crf = std::clamp(settings.crf + offset, 1.0, 1.0 * kMaxQuantiser);
        plan.push_back(settings);
    }
    return plan;
}

// The same view of an earlier instant is a distant reference, which a skipped block can inherit only in a
// B-picture. So most instants are B-pictures, and end in a P-picture to keep their packets together. Every
// fourth renews the references, and all live off a finely coded keyframe.
SharedPicture plan_shared_picture(int slot, int pictures, int64_t since_keyframe) {
    if (since_keyframe == 0)
        return slot == 0 ? SharedPicture{AV_PICTURE_TYPE_I, -3} : SharedPicture{AV_PICTURE_TYPE_P, -7};
    if (since_keyframe % 4 == 0) return {AV_PICTURE_TYPE_P, 0};
    return {(pictures - 1 - slot) % (kMaxBPictures + 1) == 0 ? AV_PICTURE_TYPE_P : AV_PICTURE_TYPE_B, 3};
}

}  // namespace ff3d::av
