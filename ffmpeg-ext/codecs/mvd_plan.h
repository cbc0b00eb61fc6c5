// The encoder's choices: the mode, and what each track is given.
#pragma once

#include <optional>
#include <vector>

#include "ffmpeg-ext/codecs/track_encoder.h"
#include "formats/mvd/description.h"

namespace ff3d::av {

// Inter-view prediction gains at keyframes and loses between them. This is the longest clip, or distance
// between keyframes, for which auto chooses it; 0 if the scene is not for it.
int interview_break_even(const SceneInfo& scene, bool lossless);

// `asked` is empty for auto. Throws, saying what is missing, if the scene cannot serve it.
mvd::Mode choose_mode(std::optional<mvd::Mode> asked, const SceneInfo& scene, bool lossless,
                      int frames_per_keyframe);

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
