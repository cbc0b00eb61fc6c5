#include "formats/mvd/plan.h"

#include <cmath>

#include "formats/mvd/bands.h"
#include "formats/mvd/prediction.h"
#include "formats/mvd/tuning.h"

namespace ff3d::mvd {
namespace {

using namespace tuning;  // NOLINT(google-build-using-namespace): they are this file's vocabulary

// In pixels: by how much the nearest and the farthest depth part on the way to the farthest view.
double spread_of(const SceneInfo& scene) {
    const double base = scene.views[scene.base].position;
    const double distance = std::max(base - scene.views.front().position, scene.views.back().position - base);
    return (scene.range.max - scene.range.min) * distance;
}

// A first frame without a range, as in a fade, says nothing of those that follow.
bool base_shows_most(const SceneInfo& scene) {
    return scene.rig.is_row && scene.has_depth() && spread_of(scene) > 0 &&
           spread_of(scene) <= kMaxSpreadOfWidth * scene.size.width;
}

void require_fit(const Request& request, const SceneInfo& scene) {
    const Mode mode = request.mode.value_or(Mode::kSimulcast);
    const int views = scene.view_count();
    require(!request.lossless || mode == Mode::kSimulcast, "-mode ", mode_name(mode),
            " is lossy; leave it out with -lossless 1");
    require(!request.lossless || request.maps != Maps::kShared,
            "-maps shared is lossy; leave it out with -lossless 1");
    require(mode != Mode::kGlobal || request.maps != Maps::kOwn, "-mode global always has one shared map");
    if (mode == Mode::kGlobal || request.maps == Maps::kShared) require_row(scene);
    if (mode == Mode::kGlobal) {
        require(views > 1,
                "-mode global needs two views or more, and the frames have one; use -mode simulcast");
        require(scene.has_depth(),
                "-mode global needs depth, and no view has any; add the filter depthest, or use -mode ",
                views > 2 ? "interview" : "simulcast");
    }
    require(mode != Mode::kInterview || views > 2,
            "-mode interview needs three views or more, and the frames have ", views,
            "; use -mode simulcast");
    if (request.sharing != Sharing::kBands) return;
    const BandLayout bands(scene);
    require(bands.fits(), "the bands of these views would be a picture of ", bands.size(),
            ", too large for H.264; use -sharing sequence");
}

// A map of half the height would blend the two fields of interlaced video.
bool may_share_maps(const Request& request, const SceneInfo& scene) {
    const int extra_bits = scene.format.bits - 8;
    const double quantiser =
        request.rate.qp >= 0 ? request.rate.qp - 6 * extra_bits : request.rate.crf.value_or(kMaxQuantiser);
    return !request.lossless && !request.interlaced && quantiser >= kFinestQuantiserForSharing &&
           base_shows_most(scene);
}

Maps choose_maps(const Request& request, const SceneInfo& scene) {
    if (!scene.has_depth()) return Maps::kOwn;
    const bool several = std::ranges::count_if(scene.views, &ViewInfo::has_depth) > 1;
    return request.maps.value_or(!request.mode && several && may_share_maps(request, scene) ? Maps::kShared
                                                                                            : Maps::kOwn);
}

// Empty if neither way is likely to beat simulcast.
std::optional<Sharing> best_sharing(const Scene& scene, int frames_per_keyframe) {
    const int longest =
        scene.info.view_count() <= kMostViewsInReach ? kLongestSequence : kLongestSequenceOfManyViews;
    const bool alike = BandLayout(scene.info).fits() && band_cost(scene) <= kMaxBandCost;
    if (frames_per_keyframe <= (alike ? std::min(longest, kLongestSequenceBesideBands) : longest))
        return Sharing::kSequence;
    return alike ? std::optional(Sharing::kBands) : std::nullopt;
}

// FFmpeg picks the video track with the largest area, and counts the default track as this much larger. So
// the bands are cut into tracks that stay below that.
int band_rows_per_track(const SceneInfo& scene) {
    constexpr int64_t kDefaultTrackBonus = 5'000'000;
    const BandLayout layout(scene);
    const int64_t row = layout.size().area() / layout.rows();
    const auto most =
        static_cast<int>(std::max<int64_t>((scene.size.area() + kDefaultTrackBonus - 1) / row, 1));
    return most >= layout.rows() ? 0 : ceil_div(layout.rows(), ceil_div(layout.rows(), most));
}

Description describe(const Request& request, const SceneInfo& scene, Mode mode, Sharing sharing = {}) {
    Description file{scene, mode};
    file.lossless = request.lossless;
    file.maps = mode == Mode::kGlobal ? Maps::kShared : choose_maps(request, scene);
    file.sharing = sharing;
    if (sharing == Sharing::kBands) file.band_rows = band_rows_per_track(scene);
    if (mode == Mode::kGlobal) {
        file.residual = request.residual;
        // Chosen by a trial, the mode must leave the views as good as the base view.
        if (request.mode)
            file.view_offset = file.residual == Residual::kFull ? kFullResidualOffset : kHolesResidualOffset;
    }
    file.view_offset = request.view_offset.value_or(file.view_offset);
    file.scene = stored_scene(scene, file);
    return file;
}

}  // namespace

std::vector<Description> candidates(const Request& request, const Scene& scene, int frames_per_keyframe) {
    const SceneInfo& info = scene.info;
    require_fit(request, info);
    if (request.mode == Mode::kInterview) {
        const Sharing fallback = BandLayout(info).fits() ? Sharing::kBands : Sharing::kSequence;
        return {describe(request, info, Mode::kInterview,
                         request.sharing ? *request.sharing
                                         : best_sharing(scene, frames_per_keyframe).value_or(fallback))};
    }
    std::vector<Description> files{describe(request, info, request.mode.value_or(Mode::kSimulcast))};
    // At a given bit rate, a short trial could not show that the views come out alike.
    if (request.mode || request.lossless || request.interlaced || !request.rate.is_constant_quality() ||
        request.two_pass || request.view_offset)
        return files;
    if (info.view_count() > 1 && request.maps != Maps::kOwn && may_share_maps(request, info))
        files.push_back(describe(request, info, Mode::kGlobal));
    if (const auto sharing = info.view_count() > 2 ? best_sharing(scene, frames_per_keyframe) : std::nullopt)
        files.push_back(describe(request, info, Mode::kInterview, *sharing));
    return files;
}

SceneInfo stored_scene(const SceneInfo& scene, const Description& file) {
    SceneInfo stored = scene;
    stored.flat = false;
    stored.source_jpeg = nullptr;
    for (int index = 0; index < stored.view_count(); ++index) {
        ViewInfo& view = stored.views[index];
        if (!file.lossless) view.unknown.reset();
        if (file.maps == Maps::kShared && (view.has_depth() || (index == scene.base && scene.has_depth())))
            view.depth_size = half_size(scene.size);
    }
    return stored;
}

// The same view of an earlier instant is a distant reference, which a skipped block can inherit only in a
// B-picture. So most instants are B-pictures, and end in a P-picture to keep their packets together.
PictureParams plan_shared_picture(int slot, int pictures, int64_t since_keyframe) {
    if (since_keyframe == 0)
        return slot == 0 ? PictureParams{PictureType::kI, {}, {kSequenceKeyOffset}}
                         : PictureParams{PictureType::kP, {}, {kSequenceBesideKeyOffset}};
    if (since_keyframe % kSequenceRenewal == 0) return {PictureType::kP, {}, {0}};
    return {(pictures - 1 - slot) % (kMaxBPictures + 1) == 0 ? PictureType::kP : PictureType::kB,
            {},
            {kSequenceBOffset}};
}

std::vector<float> plan_depth_offsets(const Scene& scene) {
    // A macroblock of the map covers so many pixels each way; every fourth row of them is enough for a mean.
    constexpr int kSide = 2 * kMacroblock, kRowStep = 4;
    const SamplePlane luma = scene.base().plane(0);
    const int columns = ceil_div(luma.width, kSide), rows = ceil_div(luma.height, kSide);
    const double pixels_per_level = spread_of(scene.info) / luma.max_value();
    std::vector<float> offsets;
    luma.visit([&](auto plane) {
        for (int block = 0; block < columns * rows; ++block) {
            const int left = block % columns * kSide, top = block / columns * kSide;
            const int right = std::min(left + kSide, plane.width - 1);
            int64_t squares = 0, count = 1;
            for (int y = top; y < std::min(top + kSide, plane.height); y += kRowStep) {
                const auto* row = plane.row(y);
                int32_t sum = 0;
                for (int x = left; x < right; ++x) sum += (row[x + 1] - row[x]) * (row[x + 1] - row[x]);
                squares += sum;
                count += right - left;
            }
            const double visibility =
                std::sqrt(static_cast<double>(squares + 1) / static_cast<double>(count)) * pixels_per_level;
            offsets.push_back(static_cast<float>(
                std::clamp(-kStepsPerDoubledVisibility * std::log2(visibility / kNeutralVisibility + 1e-9),
                           kFinestDepthOffset, kCoarsestDepthOffset)));
        }
    });
    return offsets;
}

}  // namespace ff3d::mvd
