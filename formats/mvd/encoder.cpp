#include "formats/mvd/encoder.h"

#include "core/depth_fill.h"
#include "formats/mvd/bands.h"
#include "formats/mvd/residual.h"
#include "formats/mvd/track_samples.h"
#include "formats/mvd/tuning.h"

namespace ff3d::mvd {

Encoder::Encoder(const Request& request, Description file, Coders& coders, Executor& executor)
    : request_(request),
      file_(std::move(file)),
      executor_(executor),
      tracks_(file_.tracks()),
      coded_(tracks_.size()),
      bytes_(tracks_.size()),
      meter_(coders, executor) {
    for (const TrackSettings& settings : plan_tracks(request, file_))
        encoders_.push_back(coders.open_encoder(settings));
    for (int index = 0; index < (is_global() ? 2 : 0); ++index) loopback_.emplace_back(coders, false);
    // One delay for all settings, so that any two files can be joined.
    file_.delay = file_.lossless ? 0 : std::max(encoders_[0]->delay(), 2);
}

void Encoder::require_same_tracks(const SceneInfo& scene, const Description& frame) const {
    if (frame.same_tracks(file_)) return;
    constexpr const char* kRule = ", and all frames of an .mvd file must have the same; ";
    const SceneInfo& first = file_.scene;
    require(!scene.incomplete, "frame ", next_number_, " lost parts to damage", kRule,
            "keep what is intact with -c copy");
    require(scene.view_count() == first.view_count(), "frame ", next_number_, " has ", scene.view_count(),
            " views where the first had ", first.view_count(), kRule,
            "give each clip dibr=views=", first.view_count());
    fail(Fault::kArgument, "frame ", next_number_, " has other depth maps than the first", kRule,
         "give each clip depth for all its views, with depthest or depthfuse=keep=1");
}

// Lossy coding would smear the unknown code into real depth, so it is filled first.
TrackPicture Encoder::depth_picture(const Scene& scene, int track) const {
    const int view = tracks_[track].views[0];
    PlaneBuffer<uint16_t> changed;
    if (file_.maps == Maps::kShared) {
        shrink_depth(fused_.plane(), changed.reshape(half_size(scene.info.size)), is_global());
    } else if (const auto unknown = scene.info.views[view].unknown; unknown && !file_.lossless) {
        Executor serial;
        DepthFiller(scene.depths[view], *unknown, scene.info.range.code(0))
            .fill(changed.reshape(scene.depths[view].size()), serial);
    }
    TrackPicture picture = encoders_[track]->new_picture(next_number_);
    depth_to_samples(changed.plane().empty() ? scene.depths[view] : changed.plane(),
                     picture.picture.plane(0));
    return picture;
}

void Encoder::add(const EncoderInput& input) {
    const Scene& scene = input.scene;
    const int views = scene.info.view_count();
    Instant instant{file_, input.frame, std::vector<TrackPicture>(views), std::vector<TrackPicture>(views)};
    instant.description.scene = stored_scene(scene.info, file_);
    require_same_tracks(scene.info, instant.description);
    if (file_.maps == Maps::kShared) {
        require_row(scene.info);
        input.fuse(scene, fused_.reshape(scene.info.size));
    }
    executor_.run(views + static_cast<int>(tracks_.size()), [&](int job) {
        if (job < views) {
            instant.views[job] = encoders_[0]->new_picture(next_number_);
            copy_picture(scene.textures[job], instant.views[job].picture);
        } else if (const Track& track = tracks_[job - views]; track.role == TrackRole::kDepth) {
            instant.depths[track.views[0]] = depth_picture(scene, job - views);
            if (weighs_depth(request_, file_)) instant.depth_offsets = plan_depth_offsets(scene);
        }
    });
    const TrackPicture base = instant.views[scene.info.base];
    instants_.emplace(next_number_++, std::move(instant));
    keep(0, encoders_[0]->send(base, {PictureType::kAny, input.frame}));
    follow_base();
}

void Encoder::keep(int track, std::vector<CodedPicture> coded) {
    for (CodedPicture& picture : coded) {
        picture.part.track = track;
        bytes_[track] += std::ssize(picture.part.data);
        if (track == 0) instants_.at(picture.number).type = picture.type;
        if (track < std::ssize(loopback_))
            loopback_[track].send({&picture.part, 1}, picture.type == PictureType::kI, picture.number,
                                  nullptr);
        coded_[track].push_back(std::move(picture));
    }
}

// Either the residual tracks, or all the other side tracks.
void Encoder::for_side_tracks(bool residuals, const std::function<void(int)>& job) {
    executor_.run(static_cast<int>(tracks_.size()) - 1, [&](int index) {
        if ((tracks_[index + 1].role == TrackRole::kResidual) == residuals) job(index + 1);
    });
}

void Encoder::meter(int64_t number, const Instant& instant) {
    if (!request_.is_trial && file_.mode == Mode::kSimulcast) return;
    if (instant.type == PictureType::kI &&
        (!metered_from_ || number >= *metered_from_ + tuning::kMeteringInterval))
        metered_from_ = number;
    if (metered_from_ && number < *metered_from_ + tuning::kFramesMetered)
        meter_.expect(number, instant.views);
}

void Encoder::follow_base() {
    for (; next_for_sides_ < next_number_ && instants_.at(next_for_sides_).type != PictureType::kAny;
         ++next_for_sides_) {
        Instant& instant = instants_.at(next_for_sides_);
        since_keyframe_ = instant.type == PictureType::kI ? 0 : since_keyframe_ + 1;
        meter(next_for_sides_, instant);
        send_side_tracks(next_for_sides_, instant);
        instant.depths.clear();
        if (is_global()) {
            instant.views[file_.scene.base] = {};
        } else {
            instant.views.clear();
        }
    }
    follow_decoders();
}

void Encoder::send_side_tracks(int64_t number, Instant& instant) {
    if (file_.sharing == Sharing::kBands) {
        std::vector<Picture> views;
        for (const int view : tracks_[1].views) views.push_back(instant.views[view].picture);
        const BandLayout layout(file_.scene);
        views_to_bands(layout, views, bands_.reshape(band_format(file_.scene.format), layout.size()),
                       executor_);
    }
    for_side_tracks(false, [&](int index) {
        const Track& track = tracks_[index];
        for (int slot = 0; slot < track.pictures(); ++slot) {
            TrackPicture picture =
                (track.role == TrackRole::kDepth ? instant.depths : instant.views)[track.views[slot]];
            PictureParams params{instant.type};
            if (track.role == TrackRole::kDepth) params.offsets = instant.depth_offsets;
            if (track.role == TrackRole::kSharedViews)
                params = plan_shared_picture(slot, track.pictures(), since_keyframe_);
            if (track.role == TrackRole::kBands) {
                picture = encoders_[index]->new_picture(number);
                copy_picture(bands_.picture().crop({0, track.top, track.size.width, track.size.height}),
                             picture.picture);
            }
            params.frame = instant.frame;
            keep(index, encoders_[index]->send(picture, params));
        }
    });
}

void Encoder::follow_decoders() {
    while (is_global() && !loopback_[0].pictures().empty() && !loopback_[1].pictures().empty()) {
        const int64_t number = loopback_[0].pictures().front().number;
        const std::vector<TrackPicture> base = loopback_[0].take(number), depth = loopback_[1].take(number);
        require_intact(!depth.empty(), "the depth track did not decode as it was coded");
        Instant& instant = instants_.at(number);
        const SceneInfo& scene = instant.description.scene;
        predictor_.prepare(scene, base[0].picture.crop({0, 0, scene.size.width, scene.size.height}),
                           depth[0].picture.plane(0));
        for_side_tracks(true, [&](int index) {
            const TrackPicture residual = encoders_[index]->new_picture(number);
            for (int slot = 0; const int view : tracks_[index].views) {
                subtract_prediction(predictor_, file_.residual, view, instant.views[view].picture,
                                    residual_part(file_, residual.picture, slot++));
            }
            keep(index, encoders_[index]->send(residual, {instant.type, instant.frame}));
        });
        instant.views.clear();
    }
}

void Encoder::finish() {
    keep(0, encoders_[0]->flush());
    follow_base();
    for_side_tracks(false, [&](int index) { keep(index, encoders_[index]->flush()); });
    for (TrackReader& reader : loopback_) reader.drain();
    follow_decoders();
    for_side_tracks(true, [&](int index) { keep(index, encoders_[index]->flush()); });
}

std::optional<CodedInstant> Encoder::take() {
    for (size_t index = 0; index < tracks_.size(); ++index) {
        if (std::ssize(coded_[index]) < tracks_[index].pictures()) return std::nullopt;
    }
    const int64_t number = coded_[0].front().number;
    if (number >= next_for_sides_) return std::nullopt;
    const auto instant = instants_.extract(number);
    CodedInstant coded{{instant.mapped().description, {}}, {}, instant.mapped().frame};
    for (size_t index = 0; index < tracks_.size(); ++index) {
        for (int slot = 0; slot < tracks_[index].pictures(); ++slot, coded_[index].pop_front()) {
            require(coded_[index].front().number == number,
                    "x264 did not give all tracks the same picture types; try without -x264-params");
            coded.packet.parts.push_back(coded_[index].front().part);
            coded.pictures.push_back(std::move(coded_[index].front()));
        }
    }
    meter_.add(coded.packet, coded.pictures[0].type == PictureType::kI, number);
    return coded;
}

std::vector<double> Encoder::psnr() {
    meter_.finish();
    return meter_.psnr();
}

}  // namespace ff3d::mvd
