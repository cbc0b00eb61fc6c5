// A stateless hash, used as a random number generator.
#pragma once

#include <cstdint>

namespace ff3d {

// Turns a counter into noise. Having no state, it gives the same values in any order and on any thread.
constexpr uint32_t scramble(uint32_t value) {
    value = (value ^ value >> 16) * 0x85EBCA6BU;
    value = (value ^ value >> 13) * 0xC2B2AE35U;
    return value ^ value >> 16;
}

}  // namespace ff3d
