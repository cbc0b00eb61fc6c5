#include "ffmpeg-ext/frames/scene_reader.h"

#include "core/base_change.h"
#include "core/error.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {
namespace {

[[noreturn]] void refuse_plain_frame(const AVFrame& frame) {
    const AVFrameSideData* tag = av_frame_get_side_data(&frame, AV_FRAME_DATA_STEREO3D);
    const AVStereo3DType type =
        tag != nullptr ? reinterpret_cast<const AVStereo3D*>(tag->data)->type : AV_STEREO3D_2D;
    if (type == AV_STEREO3D_SIDEBYSIDE || type == AV_STEREO3D_TOPBOTTOM) {
        fail(Fault::kArgument, "the input is frame-packed stereo; open it first with mvdmerge=in=vv:packed=",
             type == AV_STEREO3D_SIDEBYSIDE ? 'h' : 'v', ", and add :half=1 if its views are squeezed");
    }
    if (type == AV_STEREO3D_FRAMESEQUENCE) {
        fail(Fault::kArgument,
             "the input has its views in separate frames; join them first, as in "
             "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv");
    }
    fail(Fault::kArgument,
         "the input is plain 2D video; join it with its depth or its other views first, with mvdmerge. "
         "An MVD file that is not named .mvd may need -f mvd, and filters that make frames of their own, "
         "such as tpad, go after rendering");
}

}  // namespace

void drop_3d_side_data(AVFrame& frame) {
    for (const AVFrameSideDataType type :
         {AV_FRAME_DATA_MVD, AV_FRAME_DATA_STEREO3D, AV_FRAME_DATA_VIEW_ID}) {
        av_frame_remove_side_data(&frame, type);
    }
}

const Scene& SceneReader::read(AVFrame& frame, Executor& executor) {
    const AVFrameSideData* side_data = av_frame_get_side_data(&frame, AV_FRAME_DATA_MVD);
    if (side_data == nullptr) refuse_plain_frame(frame);
    payload_.reset(allocated(av_buffer_ref(side_data->buf)));
    OpenedPayload opened = open_payload({side_data->data, side_data->size});
    drop_3d_side_data(frame);
    scene_ = std::move(opened.scene);

    const Picture base = picture_of(frame);
    thumbnail_ = make_thumbnail(base, executor);
    const BaseChange change = classify_change(opened.base_thumbnail, thumbnail_);
    constexpr const char* kAdvice =
        ". Put that filter before mvdmerge, on every input, or after the view is rendered; check=0 goes on "
        "regardless";
    require(!check_ || change != BaseChange::kGeometry,
            "a filter has cropped, flipped, rotated or replaced the base view, but not the depth and views "
            "that go with it "
            "(FFmpeg adds one itself for a rotation tag, unless you give -noautorotate)",
            kAdvice);
    require(!check_ || change != BaseChange::kColour || scene_.info.view_count() == 1,
            "a filter has changed the colours of the base view, but not those of the other views", kAdvice);
    bring_along(base, change != BaseChange::kNone && base.format != scene_.info.format, executor);
    return scene_;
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
    Scene result = lay_out_scene(info, base, {converted_.reserve(bytes + kAlignment), bytes});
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
