// Aligned memory allocation.
#pragma once

#include <cstddef>

namespace ff3d {

inline constexpr int kAlignment = 64;

// Zeroed and aligned to kAlignment. Large blocks ask the system for huge pages, which makes first touch
// and passes down a picture markedly cheaper. Throws std::bad_alloc.
void* allocate_block(size_t bytes);
void release_block(void* block);

}  // namespace ff3d
