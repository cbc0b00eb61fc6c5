// Kernels of the fast prefilter. It blurs a row by a width that depends on depth, as a cascade of three-tap
// filters, each of which doubles the variance. The cascade's stages are called rungs. A pixel enters at the
// rung from which the remaining ones give it the right blur. Rows have margins.
#pragma once

#include <cstdint>
#include <span>

namespace ff3d {

// Rung r > 0 has the variance kFirstVariance * 2^(r - 1). Between two rungs the variance is linear.
inline constexpr float kFirstVariance = 0.25F;
inline constexpr int kTopRung = 14;

// sigma = code * per_code + offset, in samples; it is negative behind the screen.
struct Defocus {
    float per_code = 0;
    float offset = 0;
};

struct RungSpan {
    float lowest = 0;
    float highest = 0;
    int outlines = 0;
};

// Neighbours whose sigma differs by more than this lie on an outline.
inline constexpr float kOutlineSigma = 0.75F;

// Gives each pixel its rung, with the sign of its sigma, and lists the right-hand pixels of outlines. The
// margins of `codes` repeat its edges.
RungSpan find_rungs(const uint16_t* codes, int width, Defocus defocus, float* rungs, int32_t* outlines);

// A row with premultiplied alpha: how much of each pixel is covered so far, and the colours times that.
inline constexpr int kMaxChannels = 4;
struct Cover {
    float* alpha = nullptr;
    std::span<float* const> channels;
};

struct CascadeStep {
    int reach = 0;    // of the two outer taps
    float share = 0;  // their weight
    int rung = 0;     // whose pixels enter after the blur
    // The compositing order. Pixels in front of the screen go under what has entered already, which is
    // nearer. Pixels behind the screen go over it. At rung 0, all that is in front goes over it too.
    bool in_front = false;
    const float* rungs = nullptr;
    std::span<const float* const> colours;
};

// Blurs `from` by one step, and adds the pixels of that rung. The margins of `from` repeat its edges.
void cascade_step(const CascadeStep& step, const Cover& from, int width, const Cover& to);

// colour = near + (1 - near_alpha) * colour
void lay_over(const float* near_alpha, const float* near, int width, float* colour);
// colour = far / far_alpha
void uncover(const float* far_alpha, const float* far, int width, float* colour);

namespace reference {
RungSpan find_rungs(const uint16_t* codes, int width, Defocus defocus, float* rungs, int32_t* outlines);
void cascade_step(const CascadeStep& step, const Cover& from, int width, const Cover& to);
void lay_over(const float* near_alpha, const float* near, int width, float* colour);
void uncover(const float* far_alpha, const float* far, int width, float* colour);
}  // namespace reference

// Keeps a division by a cover of 0 finite.
inline constexpr float kLeastCover = 1e-12F;

}  // namespace ff3d
