// Turns an AVFrame with MVD side data into a Scene.
#pragma once

#include "core/base_change.h"
#include "core/payload.h"
#include "core/pool.h"
#include "ffmpeg-ext/common/handles.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/side_data.h"
#include "ffmpeg-ext/frames/converter.h"

namespace ff3d::av {

// Reads MVD frames. If a stock filter has resized or converted the base view, this does the same to the other
// views and the maps.
class SceneReader {
public:
    // `check` is the option of that name.
    SceneReader(void* log_context, bool check) : log_context_(log_context), check_(check) {}

    // Takes the MVD and stereo side data off the frame. The scene is valid while the frame is, until the
    // next call.
    const Scene& read(AVFrame& frame, Executor& executor);
    // Takes a frame without MVD side data as one view without depth.
    const Scene& read_plain(AVFrame& frame, Executor& executor);
    // The thumbnail and checksum of the base view that was read last.
    const Thumbnail& thumbnail() const { return thumbnail_; }
    uint64_t checksum() const { return checksum_; }
    // Returns a reference that keeps the last scene's samples alive beyond the next call, except for its base
    // view.
    std::shared_ptr<const void> hold() const { return samples_; }

private:
    struct Samples {
        Buffer payload;
        std::shared_ptr<Storage<uint8_t>> converted;
        std::shared_ptr<PlaneBuffer<uint16_t>> flat_depth;
    };
    BaseChange check_base(const Picture& base, const Thumbnail& stored, BaseChecksums sums,
                          Executor& executor);
    void bring_along(const Picture& base, bool convert, Executor& executor);

    void* log_context_;
    bool check_;
    bool warned_ = false;
    int64_t number_ = -1;
    std::shared_ptr<Samples> samples_;
    Scene scene_;
    Thumbnail thumbnail_;
    uint64_t checksum_ = 0;
    Pool<Storage<uint8_t>> converted_;
    Pool<PlaneBuffer<uint16_t>> flat_depths_;
    Converter converter_;
};

constexpr AVOption check_option(size_t offset) {
    return bool_option("check", "stop or warn if a filter has changed the base view alone", offset, true);
}

// Throws, saying how to open it, if the frame is tagged as holding both eyes.
void refuse_stereo_frame(const AVFrame& frame);
// Throws the error for 2D input, which says how to make 3D of it.
[[noreturn]] void refuse_plain_frame(const AVFrame& frame);

}  // namespace ff3d::av
