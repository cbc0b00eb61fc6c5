// plan_tracks() of plan.h: each track's quantiser or bit rate, and its settings for x264.
#include <cmath>
#include <numeric>

#include "formats/mvd/bands.h"
#include "formats/mvd/h264.h"
#include "formats/mvd/plan.h"
#include "formats/mvd/track_samples.h"
#include "formats/mvd/tuning.h"

namespace ff3d::mvd {
namespace {

using namespace tuning;  // NOLINT(google-build-using-namespace): they are this file's vocabulary

constexpr int kStepsPerBit = 6;

int quantiser_offset(const Request& request, const Description& file, const Track& track) {
    if (track.role == TrackRole::kDepth)
        return request.depth_offset +
               (file.maps == Maps::kShared && file.mode != Mode::kGlobal ? kSharedMapOffset : 0);
    // The bands of n views are scaled down by the root of n.
    if (track.role == TrackRole::kBands)
        return file.view_offset - round_to_int(kStepsPerBit / 2.0 * std::log2(BandLayout(file.scene).rows()));
    return track.views[0] == file.scene.base ? 0 : file.view_offset;
}

double rate_weight(const Description& file, const Track& track) {
    const auto views = static_cast<double>(track.views.size());
    switch (track.role) {
        case TrackRole::kDepth: return file.maps == Maps::kShared ? kSharedMapWeight : kOwnMapWeight;
        case TrackRole::kResidual:
            return file.residual == Residual::kFull ? kFullResidualWeight : kHolesResidualWeight * views;
        case TrackRole::kSharedViews: return kInterviewWeight * views;
        case TrackRole::kBands: {
            // Most of the detail is in the first bands.
            const double height = BandLayout(file.scene).size().height;
            return kInterviewWeight * views *
                   (std::sqrt((track.top + track.size.height) / height) - std::sqrt(track.top / height));
        }
        default: return 1;
    }
}

// They add up to 1.
std::vector<double> rate_shares(const Request& request, const Description& file,
                                const std::vector<Track>& tracks) {
    std::vector<double> shares;
    for (const Track& track : tracks) shares.push_back(rate_weight(file, track));
    const auto normalise = [&] {
        const double total = std::reduce(shares.begin(), shares.end());
        for (double& share : shares) share /= total;
    };
    normalise();
    const std::vector<int64_t>& used = request.first_pass_bytes;
    if (used.size() != shares.size()) return shares;
    const double base_fill = static_cast<double>(used[0]) / shares[0];
    for (size_t index = 1; index < shares.size() && base_fill > 0; ++index) {
        const double share = static_cast<double>(used[index] + 1) / base_fill;
        if (share < kUnderusedShare * shares[index]) shares[index] = share;
    }
    normalise();
    return shares;
}

// Quantiser 0 is another coding, without B-pictures, so an offset neither leaves nor reaches it.
Rate offset_rate(Rate rate, int offset, int base_bits, int bits) {
    // Unlike its constant quality, x264's quantiser counts six steps further for each further bit.
    if (rate.qp > 0)
        rate.qp = std::clamp(rate.qp + offset + kStepsPerBit * (bits - base_bits), 1,
                             kMaxQuantiser + kStepsPerBit * (bits - 8));
    if (rate.crf >= 1) rate.crf = std::clamp(*rate.crf + offset, 1.0, 1.0 * kMaxQuantiser);
    return rate;
}

void add(std::vector<X264Setting>& settings, const char* key, const auto& value) {
    settings.push_back({key, concat(value)});
}

// x264 takes offsets within a picture only with adaptive quantisation, which its constant quantiser turns
// off. So that is asked for as the constant quality which does the same.
void allow_offsets(TrackSettings& track, bool adapts) {
    add(track.x264_fixed, "aq-mode", 1);
    if (!adapts || track.rate.qp > 0) add(track.x264_fixed, "aq-strength", 0.001);
    if (track.rate.qp <= 0) return;
    track.rate = {.crf = track.rate.qp - kStepsPerBit * (track.format.bits - 8)};
    add(track.x264_fixed, "qcomp", 1);
    add(track.x264_fixed, "mbtree", 0);
}

void set_up_sequence(TrackSettings& track, const Request& request) {
    constexpr int kReferences = 16;
    track.x264_defaults.insert(track.x264_defaults.end(),
                               {{"ref", concat(kReferences)}, {"mbtree", "0"}, {"weightp", "0"}});
    track.x264_fixed.insert(track.x264_fixed.end(),
                            {{"bframes", concat(kMaxBPictures)}, {"b-pyramid", "normal"}});
    // x264 is told the frame rate, so that -crf means the same here, and would choose the level by that.
    add(track.x264_fixed, "level",
        lowest_level(track.size, request.frame_rate * track.pictures, kReferences));
    allow_offsets(track, request.adapts_quantiser);
}

void add_key_ratios(TrackSettings& track) {
    const bool constant = track.rate.qp > 0;
    const double finer = constant ? kKeyRatioUnderQp : 1;
    if (track.index == 0 && !constant) return;
    add(track.x264_defaults, "ipratio",
        track.index == 0 ? kBaseKeyRatio
                         : finer * (track.role == TrackRole::kDepth ? kDepthKeyRatio : kResidualKeyRatio));
    if (track.role != TrackRole::kDepth)
        add(track.x264_defaults, "pbratio", track.index == 0 ? kBaseBRatio : kResidualBRatio);
}

void set_up_x264(TrackSettings& track, const Request& request, const Description& file) {
    // Parameter sets stand before every keyframe, so that files of other settings can be joined.
    track.x264_fixed = {{"annexb", "0"}, {"repeat-headers", "1"}, {"open-gop", "0"}, {"intra-refresh", "0"}};
    // The other tracks are told each picture's type.
    if (track.index > 0)
        track.x264_fixed.insert(track.x264_fixed.end(),
                                {{"keyint", "infinite"}, {"scenecut", "0"}, {"b-adapt", "0"}});
    // Nobody looks at these, so their error is best kept small rather than pleasing.
    if (!track.holds_views()) track.x264_defaults = {{"psy", "0"}, {"aq-mode", "0"}};
    if (!request.first_pass_bytes.empty()) add(track.x264_defaults, "ratetol", kSecondPassTolerance);
    if (file.mode == Mode::kGlobal) add_key_ratios(track);
    if (track.role == TrackRole::kSharedViews) set_up_sequence(track, request);
    if (track.role == TrackRole::kDepth) add(track.x264_defaults, "deblock", 3);
    if (track.role == TrackRole::kDepth && weighs_depth(request, file)) allow_offsets(track, false);
    if (track.role == TrackRole::kBands)
        track.x264_defaults.insert(track.x264_defaults.end(),
                                   {{"deblock", "-1"}, {"ipratio", concat(kBandsKeyRatio)}});
}

}  // namespace

bool weighs_depth(const Request& request, const Description& file) {
    return file.maps == Maps::kShared && file.mode != Mode::kGlobal && request.rate.qp != 0;
}

std::vector<TrackSettings> plan_tracks(const Request& request, const Description& file) {
    const std::vector<Track> tracks = file.tracks();
    const std::vector<double> shares = rate_shares(request, file, tracks);
    const PictureFormat& views = file.scene.format;
    auto bits_per_second = static_cast<double>(request.rate.bits_per_second);
    for (const Track& track : tracks)
        bits_per_second -= 8 * kBlockOverheadBytes * track.pictures() * request.frame_rate;
    std::vector<TrackSettings> plan;
    for (const Track& track : tracks) {
        const auto index = static_cast<int>(plan.size());
        TrackSettings settings{index, track.role, views, track.size, track.pictures()};
        if (track.role == TrackRole::kDepth) settings.format = stored_depth_format(views, file.lossless);
        if (track.role == TrackRole::kBands) settings.format = band_format(views);
        // A sequence of views follows the order of display, and all tracks must have one order.
        settings.reorders = file.mode != Mode::kInterview || file.sharing == Sharing::kBands;
        settings.interlaced = request.interlaced && track.role == TrackRole::kView;
        settings.is_trial = request.is_trial;
        // Small tracks are coded side by side.
        const bool is_large =
            index == 0 || track.role == TrackRole::kSharedViews || track.role == TrackRole::kBands;
        settings.threads = is_large ? request.threads
                                    : ceil_div(request.threads, ceil_div(static_cast<int>(tracks.size()), 2));
        settings.rate = file.lossless ? Rate{0}
                                      : offset_rate(request.rate, quantiser_offset(request, file, track),
                                                    views.bits, settings.format.bits);
        settings.rate_share = shares[index];
        settings.rate.bits_per_second = std::llround(bits_per_second * shares[index] / track.pictures());
        set_up_x264(settings, request, file);
        plan.push_back(std::move(settings));
    }
    return plan;
}

}  // namespace ff3d::mvd
