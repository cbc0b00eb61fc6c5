#include "ffmpeg-ext/frames/scene_writer.h"

#include "core/checksum.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {

namespace {

AVBufferRef* allocate_payload(size_t size) noexcept {
    try {
        auto* data = static_cast<uint8_t*>(allocate_block(size));
        AVBufferRef* buffer = av_buffer_create(
            data, size, [](void*, uint8_t* block) { release_block(block); }, nullptr, 0);
        if (buffer == nullptr) release_block(data);
        return buffer;
    } catch (const std::bad_alloc&) {
        return nullptr;
    }
}

}  // namespace

Scene& SceneWriter::begin(SceneInfo info, const AVFrame& frame) {
    const Picture base = picture_of(frame);
    info.format = base.format;
    info.size = base.size;
    // The slack is for libswscale, which reads past the end of a row.
    const size_t size = payload_size(info) + kAlignment;
    if (!pool_ || size != size_) pool_.reset(allocated(av_buffer_pool_init(size, allocate_payload)));
    size_ = size;
    payload_.reset(allocated(av_buffer_pool_get(pool_.get())));
    scene_ = lay_out_scene(info, base, {payload_->data, size_});
    return scene_;
}

void SceneWriter::finish(AVFrame& frame, Executor& executor) {
    attach(frame, make_thumbnail(scene_.base(), executor), 0, executor);
}

void SceneWriter::finish(AVFrame& frame, const SceneReader& reader, Executor& executor) {
    attach(frame, reader.thumbnail(), reader.checksum(), executor);
}

void SceneWriter::attach(AVFrame& frame, const Thumbnail& thumbnail, uint64_t known_checksum,
                         Executor& executor) {
    // A lone view has no other that it could cease to match.
    uint64_t sum = 0;
    if (scene_.info.view_count() > 1)
        sum = known_checksum != 0 ? known_checksum : checksum(scene_.base(), executor);
    seal_payload(scene_, thumbnail, {payload_->data, size_}, sum);
    drop_3d_side_data(frame);
    allocated(av_frame_new_side_data_from_buf(&frame, AV_FRAME_DATA_MVD, payload_.get()));
    static_cast<void>(payload_.release());
}

}  // namespace ff3d::av
