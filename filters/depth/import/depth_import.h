// Converts a user's depth maps, whatever their samples mean, to the 16-bit disparity codes of a scene.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "core/scene.h"
#include "filters/depth/import/depth_kernels.h"

namespace ff3d {

enum class DepthKind {
    kInverse,  // black to white spans the disparity range
    kLinear,   // distance
    kPixels,   // disparity itself
};

// The fields are mvdmerge's options; a length of 0 is "not given".
struct DepthMeaning {
    DepthKind kind = DepthKind::kInverse;
    double zscale = 1;
    bool invert = false;
    std::optional<double> invalid{};
    std::optional<double> dmin{};
    std::optional<double> dmax{};
    double focal = 0;
    double baseline = 0;
    double znear = 0;
    double zfar = 0;

    // Throws if the options contradict each other or leave something open.
    void validate(bool has_maps) const;
};

// Finds the minimum and the maximum of the values, without outliers. An outlier covers only a few pixels and
// lies far beyond the rest. Resizing leaves such values around holes.
ValueSurvey survey_without_strays(const DepthSamples& map, const SampleReading& reading, Executor& executor);

class DepthImporter {
public:
    // maps[i] belongs to view i, and is empty if that has no depth. Fills the scene's depth planes, and
    // sets its range, unknown codes and camera. Returns a warning if the values do not look like what they
    // are said to be.
    std::string run(std::span<const DepthSamples> maps, const DepthMeaning& meaning, Scene& scene,
                    Executor& executor);

private:
    PlaneBuffer<uint16_t> oversized_;
};

}  // namespace ff3d
