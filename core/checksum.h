// Tells whether any sample of a picture has changed. The value is the same on every CPU.
#pragma once

#include <cstdint>
#include <span>

#include "core/executor.h"
#include "core/picture.h"

namespace ff3d {

// Hashes planes of any pixel format, whose widths are given in bytes. The result is never 0, which stands for
// "no checksum".
uint64_t checksum(std::span<const Plane<uint8_t>> planes, Executor& executor);
uint64_t checksum(const Picture& picture, Executor& executor);

}  // namespace ff3d
