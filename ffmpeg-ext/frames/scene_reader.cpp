#include "ffmpeg-ext/frames/scene_reader.h"

#include <utility>

#include "core/checksum.h"
#include "core/flat_scene.h"
#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "ffmpeg-ext/common/side_data.h"

namespace ff3d::av {

void refuse_stereo_frame(const AVFrame& frame) {
    const AVStereo3D* tag = stereo_tag(frame);
    const AVStereo3DType type = tag != nullptr ? tag->type : AV_STEREO3D_2D;
    if (type == AV_STEREO3D_SIDEBYSIDE || type == AV_STEREO3D_TOPBOTTOM) {
        fail(Fault::kArgument, "the input is frame-packed stereo; open it first with mvdmerge=in=vv:packed=",
             type == AV_STEREO3D_SIDEBYSIDE ? 'h' : 'v', ", and add :half=1 if its views are squeezed");
    }
    if (type == AV_STEREO3D_FRAMESEQUENCE &&
        av_frame_get_side_data(&frame, AV_FRAME_DATA_VIEW_ID) == nullptr) {
        fail(Fault::kArgument,
             "the input is tagged as having both eyes in turn. In a 3D Blu-ray that is H.264 MVC, of which "
             "FFmpeg decodes one eye only: convert it to side by side with an MVC decoder first. If the "
             "frames do alternate, use "
             "mvdmerge=in=vv:packed=t");
    }
}

void refuse_plain_frame(const AVFrame& frame) {
    refuse_stereo_frame(frame);
    if (const AVStereo3D* tag = stereo_tag(frame); tag != nullptr && tag->type == AV_STEREO3D_FRAMESEQUENCE) {
        fail(Fault::kArgument,
             "the input has its views in separate frames; join them first, as in "
             "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv, or with -view_ids -1 before the input and "
             "mvdmerge=in=vv:packed=t");
    }
    fail(Fault::kArgument,
         "the input is plain 2D video; add depthest before this filter, or join it with its depth or its "
         "other views first, with mvdmerge. "
         "A phone's JPEG with depth needs -f photo3d before -i; an MVD file that is not named .mvd may need "
         "-f mvd; an EXR file needs -c:v exr3d before -i, and a "
         "Z channel or -depth_channel; and filters that make frames of their own go inside mvdapply");
}

const Scene& SceneReader::read_plain(AVFrame& frame, Executor& executor) {
    ++number_;
    samples_.reset();
    drop_3d_side_data(frame);
    scene_ = lone_view(picture_of(frame));
    thumbnail_ = make_thumbnail(scene_.base(), executor);
    checksum_ = 0;
    return scene_;
}

const Scene& SceneReader::read(AVFrame& frame, Executor& executor) {
    const AVFrameSideData* side_data = av_frame_get_side_data(&frame, AV_FRAME_DATA_MVD);
    if (side_data == nullptr) refuse_plain_frame(frame);
    ++number_;
    samples_ = std::make_shared<Samples>();
    samples_->payload.reset(allocated(av_buffer_ref(side_data->buf)));
    const std::span<uint8_t> payload = mvd_side_data(frame);
    drop_3d_side_data(frame);
    const std::string mixer = take_mixed_mark(frame);
    const Picture base = picture_of(frame);
    if (is_flat_mark(payload)) {
        samples_->flat_depth = flat_depths_.take();
        scene_ = flat_scene(read_scene_info(payload), base, *samples_->flat_depth);
        thumbnail_ = make_thumbnail(base, executor);
        checksum_ = 0;
        return scene_;
    }
    OpenedPayload opened = open_payload(payload);
    scene_ = std::move(opened.scene);
    // Given no matrix to convert to, a scaler drops the tag and keeps the values.
    if (base.format.model == ColourModel::kYuv && scene_.info.format.model == ColourModel::kYuv &&
        base.format.matrix == kMatrixUnspecified) {
        scene_.info.format.matrix = opened.base_thumbnail.format.matrix = kMatrixUnspecified;
        for (Picture& texture : scene_.textures) texture.format.matrix = kMatrixUnspecified;
    }
    const BaseChange change = check_base(base, opened.base_thumbnail, read_checksums(payload), executor);
    if (check_ && !mixer.empty() && !std::exchange(warned_, true)) {
        log(log_context_, AV_LOG_WARNING, mixer,
            " has mixed the pictures of two scenes, but kept only the first one's depth; put it inside "
            "mvdapply");
    }
    bring_along(base, change != BaseChange::kNone && base.format != scene_.info.format, executor);
    return scene_;
}

BaseChange SceneReader::check_base(const Picture& base, const Thumbnail& stored, BaseChecksums sums,
                                   Executor& executor) {
    const SceneInfo& info = scene_.info;
    checksum_ = sums.original != 0 ? ff3d::checksum(base, executor) : 0;
    if (checksum_ != 0 && checksum_ == sums.original && base.size == info.size &&
        base.format.same_storage(info.format)) {
        thumbnail_ = stored;
        thumbnail_.format = base.format;
        return BaseChange::kNone;
    }
    thumbnail_ = make_thumbnail(base, executor);
    const BaseChange change = classify_change(stored, thumbnail_);
    if (!check_) return change;
    constexpr const char* kAdvice = "; put it inside mvdapply, or before mvdmerge (check=0 goes on)";
    require(change != BaseChange::kGeometry, "frame ", number_,
            ": a filter has cropped, flipped, rotated or mixed the base view alone", kAdvice,
            number_ == 0 ? ". If the input has a rotation tag, give -noautorotate" : "");
    require(change != BaseChange::kColour || info.view_count() == 1, "frame ", number_,
            ": a filter has changed the colours of the base view alone", kAdvice);
    // The other views follow a conversion only as far as size and format tell of it.
    const bool only_converted =
        checksum_ == sums.converted && (base.size != info.size || base.format != info.format);
    if (checksum_ != 0 && !only_converted && !std::exchange(warned_, true)) {
        log(log_context_, AV_LOG_WARNING, "frame ", number_,
            ": a filter has changed the base view alone, so the eyes no longer match; put it inside "
            "mvdapply");
    }
    return change;
}

void SceneReader::bring_along(const Picture& base, bool convert, Executor& executor) {
    if (!convert) {
        scene_.info.format = base.format;
        for (Picture& texture : scene_.textures) texture.format = base.format;
    }
    if (!convert && base.size == scene_.info.size) {
        scene_.textures[scene_.info.base] = base;
        return;
    }
    SceneInfo info = scene_.info.resized(base.size);
    info.format = base.format;
    const size_t bytes = payload_size(info);
    samples_->converted = converted_.take();
    Scene result = lay_out_scene(info, base, {samples_->converted->reserve(bytes + kAlignment), bytes});
    for (int view = 0; view < info.view_count(); ++view) {
        if (view != info.base) converter_.convert(scene_.textures[view], result.textures[view]);
        if (result.depths[view].size() == scene_.depths[view].size()) {
            result.depths[view] = scene_.depths[view];
        } else {
            resize_depth(scene_.depths[view], result.depths[view], executor);
        }
    }
    scene_ = std::move(result);
}

}  // namespace ff3d::av
