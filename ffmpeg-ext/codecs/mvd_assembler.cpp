#include "ffmpeg-ext/codecs/mvd_assembler.h"

#include "core/error.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "formats/mvd/bands.h"
#include "formats/mvd/residual.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::av {
namespace {

// H.264 gives grey as YUV, whose luma is all we read.
bool matches(const AVFrame& frame, const mvd::Track& track, const PictureFormat& views) {
    if (!is_view_format(frame.format) || frame.width < track.size.width || frame.height < track.size.height)
        return false;
    const PictureFormat format = format_of(frame.format);
    if (track.role == mvd::TrackRole::kDepth) return true;
    if (track.role == mvd::TrackRole::kBands) return format.same_storage(mvd::band_format(views));
    return views.model == ColourModel::kGray ? format.bits == views.bits : format.same_storage(views);
}

// What a view is made from.
struct Sources {
    const AVFrame* texture = nullptr;
    const AVFrame* depth = nullptr;
    int residual_slot = -1;  // if `texture` is a residual
};

std::vector<Sources> find_sources(const mvd::Description& description,
                                  const MvdAssembler::Pictures& pictures) {
    const std::vector<mvd::Track> tracks = description.tracks();
    std::vector<Sources> sources(description.scene.views.size());
    for (size_t index = 0; index < tracks.size(); ++index) {
        const mvd::Track& track = tracks[index];
        for (int slot = 0; slot < static_cast<int>(track.views.size()) && !pictures[index].empty(); ++slot) {
            Sources& view = sources[track.views[slot]];
            if (track.role == mvd::TrackRole::kDepth) {
                view.depth = pictures[index][0].get();
            } else if (track.role == mvd::TrackRole::kBands) {
                view.texture = pictures[index][0].get();
            } else if (track.role != mvd::TrackRole::kResidual) {
                view.texture = pictures[index][slot].get();
            } else if (sources[description.scene.base].depth != nullptr) {
                view = {pictures[index][0].get(), nullptr, slot};
            }
        }
    }
    return sources;
}

}  // namespace

std::string MvdAssembler::find_losses(const mvd::Description& description, Pictures& pictures) {
    const std::vector<mvd::Track> tracks = description.tracks();
    std::string lost;
    for (size_t index = 0; index < tracks.size(); ++index) {
        const auto fits = [&](const Frame& frame) {
            return matches(*frame, tracks[index], description.scene.format);
        };
        if (static_cast<int>(pictures[index].size()) == tracks[index].pictures() &&
            std::ranges::all_of(pictures[index], fits))
            continue;
        pictures[index].clear();
        lost += concat(lost.empty() ? "" : ", ", tracks[index].name());
    }
    return lost;
}

Frame MvdAssembler::assemble(const mvd::Description& description, Pictures pictures, Executor& executor) {
    const SceneInfo& described = description.scene;
    AVFrame& base = *pictures[0][0];
    base.width = described.size.width;
    base.height = described.size.height;
    if (described.format.model == ColourModel::kGray) base.format = pixel_format_of(described.format);

    const std::vector<Sources> sources = find_sources(description, pictures);
    SceneInfo info = described;
    info.incomplete = std::ranges::any_of(pictures, &std::vector<Frame>::empty);
    info.views.clear();
    std::vector<int> kept;
    for (int view = 0; view < described.view_count(); ++view) {
        if (sources[view].texture == nullptr) continue;
        if (view == described.base) info.base = info.view_count();
        const bool has_depth = sources[view].depth != nullptr || sources[view].residual_slot >= 0;
        info.views.push_back(has_depth ? described.views[view] : ViewInfo{described.views[view].position});
        kept.push_back(view);
    }
    const Scene& scene = writer_.begin(info, base);
    if (const AVFrame* depth = sources[described.base].depth;
        depth != nullptr && description.mode == mvd::Mode::kGlobal) {
        predictor_.prepare(described, scene.base(), picture_of(*depth).plane(0));
    }
    const bool from_bands = description.sharing == mvd::Sharing::kBands;
    executor.run(info.view_count(), [&](int index) {
        const Sources& from = sources[kept[index]];
        if (from.depth != nullptr)
            mvd::samples_to_depth(picture_of(*from.depth).plane(0), scene.depths[index]);
        Picture decoded = picture_of(*from.texture);
        decoded.format = scene.info.format;
        if (from.residual_slot >= 0) {
            mvd::add_prediction(predictor_, description.residual, kept[index],
                                mvd::residual_part(description, decoded, from.residual_slot),
                                scene.textures[index], scene.depths[index]);
        } else if (index != info.base && !from_bands) {
            copy_picture(decoded.crop({0, 0, info.size.width, info.size.height}), scene.textures[index]);
        }
    });
    if (from_bands && !pictures[1].empty()) {
        std::vector<Picture> views = scene.textures;
        views.erase(views.begin() + info.base);
        mvd::bands_to_views(mvd::BandLayout(described), picture_of(*pictures[1][0]), views, executor);
    }
    writer_.finish(base, executor);
    return std::move(pictures[0][0]);
}

}  // namespace ff3d::av
