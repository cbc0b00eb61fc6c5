// mvdextract's option `hash`.
#pragma once

#include "core/scene.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// Hashes each view and each map as FFmpeg's framehash would hash it as a picture of its own.
class SceneHasher {
public:
    // Throws, listing them, unless FFmpeg has a hash of that name.
    explicit SceneHasher(const char* name);

    // Sets the frame's metadata lavfi.mvd.viewN, lavfi.mvd.depthN and lavfi.mvd.range.
    void tag(const Scene& scene, AVFrame& frame) const;

private:
    std::string hash_of(std::span<const SamplePlane> planes) const;

    std::unique_ptr<AVHashContext, FreeWith<av_hash_freep>> hash_;
};

}  // namespace ff3d::av
