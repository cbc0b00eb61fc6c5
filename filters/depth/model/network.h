// A neural network that estimates depth from one picture.
#pragma once

#include <vector>

#include "core/geometry.h"

namespace ff3d {

// Planes of floats, one after the other, with no gaps between their rows.
struct FloatImage {
    Size size;
    std::vector<float> samples;
};

class DepthNetwork {
public:
    DepthNetwork() = default;
    DepthNetwork(const DepthNetwork&) = delete;
    DepthNetwork& operator=(const DepthNetwork&) = delete;
    virtual ~DepthNetwork() = default;

    // Returns the input size nearest to `wanted` that the network accepts.
    virtual Size input_size(Size wanted) const = 0;
    // From R', G' and B', each from 0 to 1, to finite inverse depth of any scale, offset and size. Several
    // threads may call it at once.
    virtual FloatImage run(FloatImage picture) const = 0;
};

}  // namespace ff3d
