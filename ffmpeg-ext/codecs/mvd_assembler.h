#pragma once

#include <string>
#include <vector>

#include "ffmpeg-ext/frames/scene_writer.h"
#include "formats/mvd/description.h"
#include "formats/mvd/prediction.h"

namespace ff3d::av {

// Makes an MVD frame of the decoded pictures of one instant.
class MvdAssembler {
public:
    // By track: all of its pictures, or none.
    using Pictures = std::vector<std::vector<Frame>>;

    // Drops the pictures that are not what the description says. Returns the names of the tracks without any.
    static std::string find_losses(const mvd::Description& description, Pictures& pictures);

    // The base view must be there. The scene has what else can be had.
    Frame assemble(const mvd::Description& description, Pictures pictures, Executor& executor);

private:
    SceneWriter writer_;
    mvd::Predictor predictor_;
};

}  // namespace ff3d::av
