// Makes a scene of the decoded pictures of one instant, which is all tracks' pictures for one frame.
#pragma once

#include "formats/mvd/coder.h"
#include "formats/mvd/prediction.h"

namespace ff3d::mvd {

class DecodedInstant {
public:
    // `pictures` are indexed by track. One that does not match the description counts as lost. Throws if the
    // base view is lost.
    DecodedInstant(Description description, std::vector<std::vector<TrackPicture>> pictures,
                   HostHandle packet);

    // Describes the views and maps that could be decoded.
    const SceneInfo& info() const { return info_; }
    const Description& description() const { return description_; }
    // The base view. It may be padded, and is YUV where the scene is grey.
    const TrackPicture& base() const { return pictures_[0][0]; }
    const HostHandle& packet() const { return packet_; }
    // The names of the tracks that gave nothing; empty if all is intact.
    const std::string& lost() const { return lost_; }

private:
    friend class Assembler;

    // What a view is made from.
    struct Sources {
        int view = 0;  // in the description
        Picture texture{}, depth{};
        int residual_slot = -1;  // if `texture` is a residual
    };
    std::vector<Sources> find_sources() const;

    Description description_;
    std::vector<std::vector<TrackPicture>> pictures_;
    HostHandle packet_;
    std::string lost_;
    SceneInfo info_;
    std::vector<Sources> sources_;  // for each view of info_
};

class Assembler {
public:
    // `scene` is as instant.info() describes it, and has its base view.
    void fill(const DecodedInstant& instant, const Scene& scene, Executor& executor);

private:
    Picture joined_bands(const DecodedInstant& instant);

    Predictor predictor_;
    PictureBuffer bands_;
};

}  // namespace ff3d::mvd
