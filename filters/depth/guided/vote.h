// Gives a pixel the depth that most of its look-alikes have: a median weighted by colour, and then the mean
// of those who agree with it. Unlike a weighted mean, it never invents a depth between two surfaces.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace ff3d {

inline constexpr int kMaxVoters = 25;
inline constexpr int kMedianRounds = 5;

// Penalties add up, and each 8 of them halve a voter's weight.
inline constexpr int kMaxPenalty = 800;
constexpr float weight_of_penalty(int penalty) { return std::bit_cast<float>((127 << 23) - (penalty << 20)); }

// Element x of each row votes for pixel x. Rows have margins.
struct Voter {
    const uint16_t* codes = nullptr;
    const uint8_t* doubts = nullptr;  // penalties of the single codes
    std::array<const uint8_t*, 3> colour{};
    int penalty = 0;
    // If given, the vote is code + slope * distance.
    const int16_t* slopes = nullptr;
    float distance = 0;
};

struct Ballot {
    std::span<const Voter> voters;
    std::array<const uint8_t*, 3> colour{};
    int colour_penalty = 0;  // for 16 levels of difference; those of chroma count twice
    float tolerance = 0;     // codes within which votes agree
    // If given, a pixel without doubt keeps its own code, unless `overrule` is set and the vote disagrees.
    const uint16_t* own_codes = nullptr;
    const uint8_t* own_doubts = nullptr;
    bool overrule = false;
    float quantile = 0.5F;  // a lower one favours the background
};

void vote_row(const Ballot& ballot, int width, uint16_t* to);

namespace reference {
void vote_row(const Ballot& ballot, int width, uint16_t* to);
}

}  // namespace ff3d
