// Serialises a scene to the payload of the MVD side data, and reads it back. ff3d/mvd.h describes the layout.
#pragma once

#include <cstdint>
#include <span>

#include "core/scene.h"
#include "core/thumbnail.h"

namespace ff3d {

// Returns the bytes that the payload takes. It validates `info`, so that nothing is allocated for a scene
// beyond the limits.
size_t payload_size(const SceneInfo& info);

// Places the planes of a scene in `payload`, for the caller to fill. The base view stays outside.
Scene lay_out_scene(const SceneInfo& info, const Picture& base, std::span<uint8_t> payload);

// Writes the header of the payload that `scene` was laid out in. The scene's range and unknown codes may have
// changed since then.
void seal_payload(const Scene& scene, const Thumbnail& base_thumbnail, std::span<uint8_t> payload,
                  uint64_t base_checksum = 0);

struct OpenedPayload {
    Scene scene;  // its base view is empty
    Thumbnail base_thumbnail;
};

// Parses a payload. It checks every offset, so that damage gives an error and never a read out of bounds.
OpenedPayload open_payload(std::span<uint8_t> payload);

// The base view's checksums, as FF3DMvdHeader describes them; 0 for none.
struct BaseChecksums {
    uint64_t original = 0;
    uint64_t converted = 0;
};
BaseChecksums read_checksums(std::span<const uint8_t> payload);
// Records the checksum of a base view that a stock scaler has converted. The payload must have an original
// checksum.
void write_converted_checksum(uint64_t checksum, std::span<uint8_t> payload);

// The side data of a flat scene: a payload without samples, which describes the 3D frames around it.
std::vector<uint8_t> write_flat_mark(const SceneInfo& neighbour);
bool is_flat_mark(std::span<const uint8_t> side_data);

// Reads the description in a payload or a flat mark, without the source JPEG.
SceneInfo read_scene_info(std::span<const uint8_t> side_data);

// Owns the samples of a whole scene.
class SceneBuffer {
public:
    SceneBuffer() = default;
    explicit SceneBuffer(const SceneInfo& info) { reshape(info); }

    Scene& reshape(const SceneInfo& info);
    Scene& scene() { return scene_; }
    const Scene& scene() const { return scene_; }

private:
    PictureBuffer base_;
    Storage<uint8_t> payload_;
    Scene scene_;
};

}  // namespace ff3d
