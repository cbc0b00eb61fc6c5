// The encoder's choices: the mode, and what each track is given.
#pragma once

#include <optional>
#include <vector>

#include "ffmpeg-ext/codecs/track_encoder.h"
#include "formats/mvd/description.h"

namespace ff3d::av {

// What the user asked for; empty for auto.
struct Wishes {
    std::optional<mvd::Mode> mode;
    std::optional<mvd::Sharing> sharing;
};

// A sequence of views gains at keyframes and loses between them. This is the longest clip, or distance
// between keyframes, for which it may be chosen; 0 if the length does not matter.
int longest_sequence(const Wishes& wishes, const SceneInfo& scene, bool lossless);

// Sets the file's mode and sharing. Throws, saying what is missing, if the scene cannot serve the wishes.
void choose_mode(const Wishes& wishes, const Scene& scene, int frames_per_keyframe, mvd::Description& file);

// The scene as a file of that mode describes it.
SceneInfo stored_scene(const SceneInfo& scene, const mvd::Description& file);

// `common` has the user's settings, as they apply to the base view.
std::vector<TrackSettings> plan_tracks(const mvd::Description& description, const TrackSettings& common,
                                       int depth_offset);

struct SharedPicture {
    AVPictureType type;
    int quantiser_offset;
};
// For the `slot`th of the pictures of an instant in the interview mode's shared track.
SharedPicture plan_shared_picture(int slot, int pictures, int64_t since_keyframe);

}  // namespace ff3d::av
