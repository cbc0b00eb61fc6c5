#pragma once

#include "core/scene.h"
#include "core/thumbnail.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// Makes MVD frames, with payloads from a pool.
class SceneWriter {
public:
    // Returns the scene for the caller to fill. Its base view is `frame`, whose size and format it takes.
    Scene& begin(SceneInfo info, const AVFrame& frame);
    // Attaches the scene to that frame.
    void finish(AVFrame& frame, Executor& executor) {
        finish(frame, make_thumbnail(scene_.base(), executor));
    }
    void finish(AVFrame& frame, const Thumbnail& thumbnail);

private:
    std::unique_ptr<AVBufferPool, FreeWith<av_buffer_pool_uninit>> pool_;
    size_t size_ = 0;
    Buffer payload_;
    Scene scene_;
};

}  // namespace ff3d::av
