// Accessors for a frame's MVD, stereo and spherical side data.
#pragma once

#include <span>

#include "core/scene.h"
#include "ffmpeg-ext/common/options.h"

namespace ff3d::av {

// A payload or a flat mark, as core/payload.h reads them; empty for a plain frame.
std::span<uint8_t> mvd_side_data(const AVFrame& frame);

// Removes the MVD and stereo side data. It leaves a mark in the frame's metadata, by which an output knows
// that the input's stereo tags no longer hold.
void drop_3d_side_data(AVFrame& frame);
bool has_passed_ff3d(const AVFrame& frame);
// Adds to that mark that the frame's two views are squeezed to half their size.
void mark_squeezed(AVFrame& frame);
bool is_squeezed(const AVFrame& frame);

// Notes that this stock filter has mixed another scene into the base view alone.
void mark_mixed(AVFrame& frame, const char* filter);
// Removes that note, and returns the filter's name. It is empty if there was no note.
std::string take_mixed_mark(AVFrame& frame);

// Null if the frame has none.
const AVStereo3D* stereo_tag(const AVFrame& frame);

void drop_spherical_tag(AVFrame& frame);
// Whether the picture spans 360 degrees. `option` is the value of wrap_option().
bool wraps(int option, const AVFrame& frame);
constexpr AVOption wrap_option(size_t offset) {
    AVOption option =
        bool_option("wrap", "the picture spans 360 degrees (auto: as its spherical tag says)", offset, false);
    option.default_val.i64 = -1;
    option.min = -1;
    return option;
}

// Makes the frame a flat scene among scenes like `neighbour`.
void mark_flat(AVFrame& frame, const SceneInfo& neighbour);

}  // namespace ff3d::av
