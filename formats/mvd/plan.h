// The encoder's planning: which modes can store a scene, and the rate and settings of each track.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "formats/mvd/coder.h"

namespace ff3d::mvd {

// The user's options. What is empty is for the encoder to choose.
struct Request {
    std::optional<Mode> mode{};
    std::optional<Sharing> sharing{};
    std::optional<Maps> maps{};
    Residual residual = Residual::kFull;
    bool lossless = false;
    bool interlaced = false;
    Rate rate{};
    std::optional<int> view_offset{};
    int depth_offset = 0;
    int keyframe_interval = 0;  // 0 for x264's own
    double frame_rate = 25;
    int threads = 1;
    bool adapts_quantiser = true;  // false under -tune psnr
    bool two_pass = false;
    // In a second pass, the bytes that each track took in the first.
    std::vector<int64_t> first_pass_bytes{};
    bool is_trial = false;
};

// Lists the ways to store such scenes that the request allows. The first is the one to take without a trial.
// Throws, saying what is missing, if the scene does not suit the request.
std::vector<Description> candidates(const Request& request, const Scene& scene, int frames_per_keyframe);

// The scene as a file like `file` describes it.
SceneInfo stored_scene(const SceneInfo& scene, const Description& file);

std::vector<TrackSettings> plan_tracks(const Request& request, const Description& file);

// Returns the picture type and the quantiser offset of the `slot`th view in a frame of the interview mode's
// sequence.
PictureParams plan_shared_picture(int slot, int pictures, int64_t since_keyframe);

// Whether the depth track gets plan_depth_offsets().
bool weighs_depth(const Request& request, const Description& file);
// Quantiser offsets for the macroblocks of the scene's shared map, by how much its errors would show.
std::vector<float> plan_depth_offsets(const Scene& scene);

}  // namespace ff3d::mvd
