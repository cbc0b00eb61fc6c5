#pragma once

#include "core/payload.h"
#include "ffmpeg-ext/common/handles.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/frames/converter.h"

namespace ff3d::av {

// Opens MVD frames, and brings their attachments along if stock filters resized or converted the base view.
class SceneReader {
public:
    // `check` is the option of that name.
    explicit SceneReader(bool check) : check_(check) {}

    // Takes the MVD and stereo side data off the frame. The scene is valid while the frame is, until the
    // next call.
    const Scene& read(AVFrame& frame, Executor& executor);
    // Of the base view that was read last.
    const Thumbnail& thumbnail() const { return thumbnail_; }

private:
    void bring_along(const Picture& base, bool convert, Executor& executor);

    bool check_;
    Buffer payload_;
    Scene scene_;
    Thumbnail thumbnail_;
    Storage<uint8_t> converted_;
    Converter converter_;
};

constexpr AVOption check_option(size_t offset) {
    return bool_option("check", "stop if a filter has cropped, flipped or recoloured the base view alone",
                       offset, true);
}

// Removes what says that a frame is 3D.
void drop_3d_side_data(AVFrame& frame);

}  // namespace ff3d::av
