#include "formats/mvd/assembler.h"

#include "formats/mvd/bands.h"
#include "formats/mvd/residual.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::mvd {
namespace {

// H.264 gives grey as YUV, whose luma is all we read.
bool matches(const Picture& picture, const Track& track, const PictureFormat& views) {
    if (picture.empty() || picture.size.width < track.size.width || picture.size.height < track.size.height)
        return false;
    if (track.role == TrackRole::kDepth) return true;
    if (track.role == TrackRole::kBands) return picture.format.same_storage(band_format(views));
    return views.model == ColourModel::kGray ? picture.format.bits == views.bits
                                             : picture.format.same_storage(views);
}

}  // namespace

DecodedInstant::DecodedInstant(Description description, std::vector<std::vector<TrackPicture>> pictures,
                               HostHandle packet)
    : description_(std::move(description)),
      pictures_(std::move(pictures)),
      packet_(std::move(packet)),
      info_(description_.scene) {
    const std::vector<Track> tracks = description_.tracks();
    for (size_t index = 0; index < tracks.size(); ++index) {
        const auto fits = [&](const TrackPicture& one) {
            return matches(one.picture, tracks[index], info_.format);
        };
        if (std::ssize(pictures_[index]) == tracks[index].pictures() &&
            std::ranges::all_of(pictures_[index], fits))
            continue;
        pictures_[index].clear();
        lost_ += concat(lost_.empty() ? "" : ", ", tracks[index].name());
    }
    require_intact(!pictures_[0].empty(),
                   "the base view does not have the size and format that the file describes");
    info_.incomplete = !lost_.empty();
    info_.views.clear();
    const std::vector<Sources> all = find_sources();
    const bool shares_a_map =
        description_.maps == Maps::kShared && !all[description_.scene.base].depth.empty();
    for (const Sources& sources : all) {
        if (sources.texture.empty()) continue;
        if (sources.view == description_.scene.base) info_.base = info_.view_count();
        const ViewInfo& view = description_.scene.views[sources.view];
        info_.views.push_back(shares_a_map || !sources.depth.empty() ? view : ViewInfo{view.position});
        sources_.push_back(sources);
    }
}

std::vector<DecodedInstant::Sources> DecodedInstant::find_sources() const {
    const std::vector<Track> tracks = description_.tracks();
    std::vector<Sources> sources(description_.scene.views.size());
    for (int view = 0; Sources & one : sources) one.view = view++;
    bool has_all_bands = true;
    for (size_t index = 0; index < tracks.size(); ++index)
        has_all_bands =
            has_all_bands && (tracks[index].role != TrackRole::kBands || !pictures_[index].empty());
    for (size_t index = 0; index < tracks.size(); ++index) {
        const Track& track = tracks[index];
        for (int slot = 0; slot < std::ssize(track.views) && !pictures_[index].empty(); ++slot) {
            Sources& view = sources[track.views[slot]];
            const Picture& picture =
                pictures_[index][track.role == TrackRole::kSharedViews ? slot : 0].picture;
            if (track.role == TrackRole::kDepth) {
                view.depth = picture;
            } else if (track.role != TrackRole::kResidual) {
                if (track.role != TrackRole::kBands || has_all_bands) view.texture = picture;
            } else if (!sources[description_.scene.base].depth.empty()) {
                view.texture = picture;
                view.residual_slot = slot;
            }
        }
    }
    return sources;
}

Picture Assembler::joined_bands(const DecodedInstant& instant) {
    const Description& description = instant.description();
    const Picture& first = instant.pictures_[1][0].picture;
    if (description.band_rows == 0) return first;
    const Picture& whole = bands_.reshape(first.format, BandLayout(description.scene).size());
    for (size_t index = 0; const Track& track : description.tracks()) {
        const Size size = track.size;
        if (track.role == TrackRole::kBands)
            copy_picture(instant.pictures_[index][0].picture.crop({0, 0, size.width, size.height}),
                         whole.crop({0, track.top, size.width, size.height}));
        ++index;
    }
    return whole;
}

void Assembler::fill(const DecodedInstant& instant, const Scene& scene, Executor& executor) {
    const Description& description = instant.description();
    const SceneInfo& info = scene.info;
    if (const Picture& depth = instant.sources_[info.base].depth;
        description.maps == Maps::kShared && !depth.empty())
        predictor_.prepare(description.scene, scene.base(), depth.plane(0));
    const bool from_bands = description.sharing == Sharing::kBands;
    executor.run(info.view_count(), [&](int index) {
        const DecodedInstant::Sources& from = instant.sources_[index];
        Picture decoded = from.texture;
        decoded.format = info.format;
        if (from.residual_slot >= 0) {
            return add_prediction(predictor_, description.residual, from.view,
                                  residual_part(description, decoded, from.residual_slot),
                                  scene.textures[index], scene.depths[index]);
        }
        if (!from.depth.empty()) {
            samples_to_depth(from.depth.plane(0), scene.depths[index]);
        } else if (!scene.depths[index].empty()) {
            predictor_.project_depth(from.view, scene.depths[index]);
        }
        if (index != info.base && !from_bands)
            copy_picture(decoded.crop({0, 0, info.size.width, info.size.height}), scene.textures[index]);
    });
    if (!from_bands || info.view_count() == 1) return;
    std::vector<Picture> views = scene.textures;
    views.erase(views.begin() + info.base);
    bands_to_views(BandLayout(description.scene), joined_bands(instant), views, executor);
}

}  // namespace ff3d::mvd
