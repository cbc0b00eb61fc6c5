#include "ffmpeg-ext/frames/scene_hasher.h"

#include <iomanip>

#include "ffmpeg-ext/common/errors.h"

namespace ff3d::av {

SceneHasher::SceneHasher(const char* name) {
    AVHashContext* hash = nullptr;
    if (av_hash_alloc(&hash, name) < 0) {
        std::string names;
        for (int index = 0; av_hash_names(index) != nullptr; ++index)
            names += concat(index > 0 ? ", " : "", av_hash_names(index));
        fail(Fault::kArgument, "hash=", name, " is not accepted; choose from ", names);
    }
    hash_.reset(hash);
}

std::string SceneHasher::hash_of(std::span<const SamplePlane> planes) const {
    av_hash_init(hash_.get());
    for (const SamplePlane& plane : planes) {
        for (int y = 0; y < plane.height; ++y)
            av_hash_update(hash_.get(), plane.data + y * plane.stride,
                           static_cast<size_t>(plane.width) * plane.sample_bytes());
    }
    std::array<uint8_t, 2 * AV_HASH_MAX_SIZE + 1> text{};
    av_hash_final_hex(hash_.get(), text.data(), text.size());
    return reinterpret_cast<const char*>(text.data());
}

void SceneHasher::tag(const Scene& scene, AVFrame& frame) const {
    const auto set = [&](const std::string& key, const std::string& value) {
        check(av_dict_set(&frame.metadata, concat("lavfi.mvd.", key).c_str(), value.c_str(), 0));
    };
    for (int view = 0; view < scene.info.view_count(); ++view) {
        std::vector<SamplePlane> planes;
        for (int plane = 0; plane < scene.info.format.planes(); ++plane)
            planes.push_back(scene.textures[view].plane(plane));
        set(concat("view", view), hash_of(planes));
        if (!scene.depths[view].empty())
            set(concat("depth", view), hash_of(std::array{as_samples(scene.depths[view])}));
    }
    if (scene.info.has_depth())
        set("range", concat(std::setprecision(17), scene.info.range.min, ' ', scene.info.range.max));
}

}  // namespace ff3d::av
