// Attaches a Scene to an AVFrame, as MVD side data.
#pragma once

#include "ffmpeg-ext/frames/scene_reader.h"

namespace ff3d::av {

// Makes MVD frames, with payloads from a pool.
class SceneWriter {
public:
    // Returns the scene for the caller to fill. Its base view is `frame`, whose size and format it takes.
    Scene& begin(SceneInfo info, const AVFrame& frame);
    // Attaches the scene to that frame.
    void finish(AVFrame& frame, Executor& executor);
    // The same, faster, where the base view is still the one that `reader` has read.
    void finish(AVFrame& frame, const SceneReader& reader, Executor& executor);

private:
    void attach(AVFrame& frame, const Thumbnail& thumbnail, uint64_t known_checksum, Executor& executor);

    std::unique_ptr<AVBufferPool, FreeWith<av_buffer_pool_uninit>> pool_;
    size_t size_ = 0;
    Buffer payload_;
    Scene scene_;
};

}  // namespace ff3d::av
