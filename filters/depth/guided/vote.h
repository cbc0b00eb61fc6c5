// A colour-weighted median filter for depth. Each neighbour votes for its own depth, with more weight the
// closer its colour is. The result is the mean of the votes that agree with the median. Unlike a weighted
// mean, it never invents a depth between two surfaces.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace ff3d {

inline constexpr int kMaxVoters = 25;
inline constexpr int kMedianRounds = 5;
inline constexpr int kMaxDistance = 4;

// A voter's penalties add up, and each 8 of them halve its weight. They are counted from the least penalised
// voter's, and from 64 on the weight is 0.
inline constexpr int kMaxPenalty = 64;
alignas(16) inline constexpr std::array<uint8_t, 16> kWeightOfEighths{255, 234, 214, 197, 180, 165, 152, 139};
alignas(16) inline constexpr std::array<uint8_t, 16> kWeightOfHalvings{128, 64, 32, 16, 8, 4, 2, 1, 0};
// So that the weights of all voters add up in 15 bits.
inline constexpr int kWeightShift = 5;

// One neighbour of each pixel in a row: element x of each array votes for pixel x. Rows have margins.
struct MedianSample {
    const uint16_t* codes = nullptr;
    const uint8_t* doubts = nullptr;  // penalties of the single codes
    std::array<const uint8_t*, 3> colour{};
    int penalty = 0;
    // If given, the vote is code + slope * distance, for distances within kMaxDistance.
    const int16_t* slopes = nullptr;
    float distance = 0;

    // In 1/32768 of kMaxDistance.
    int16_t fixed_distance() const { return static_cast<int16_t>(distance * (32768.0F / kMaxDistance)); }
};

// The voters for a row, and the colours of the row's own pixels.
struct MedianWindow {
    std::span<const MedianSample> voters;
    std::array<const uint8_t*, 3> colour{};
    int colour_penalty = 0;  // up to 25, for 16 levels of difference; those of chroma count twice
    int tolerance = 0;       // codes within which votes agree
    // If given, a pixel without doubt keeps its own code, unless `overrule` is set and the vote disagrees.
    const uint16_t* own_codes = nullptr;
    const uint8_t* own_doubts = nullptr;
    bool overrule = false;
    float quantile = 0.5F;  // a lower one favours the background

    int16_t fixed_quantile() const { return static_cast<int16_t>(quantile * 32767); }
};

void vote_row(const MedianWindow& window, int width, uint16_t* to);

namespace reference {
void vote_row(const MedianWindow& window, int width, uint16_t* to);
}

}  // namespace ff3d
