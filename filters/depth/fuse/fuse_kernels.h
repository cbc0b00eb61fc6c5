// Kernels that combine depth maps which were projected to one view. Rows have margins.
#pragma once

#include <cstdint>
#include <span>

namespace ff3d {

struct FusionInput {
    const uint16_t* seen;    // kHole where the map does not show this pixel
    const uint16_t* filled;  // the same with its holes filled from the background
    int weight;
    int guess_weight;  // what it counts in its holes
};

// For each pixel, finds the code that has the most weight within `tolerance` of it, and takes the weighted
// mean of that cluster. In a tie the nearest surface wins. With a tolerance of 65535 this is the plain
// weighted mean.
void fuse_row(std::span<const FusionInput> maps, int tolerance, int width, uint16_t* to);

namespace reference {
void fuse_row(std::span<const FusionInput> maps, int tolerance, int width, uint16_t* to);
}

}  // namespace ff3d
