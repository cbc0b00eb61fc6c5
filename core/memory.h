// Aligned memory allocation.
#pragma once

#include <cstddef>

namespace ff3d {

inline constexpr int kAlignment = 64;

// Returns zeroed memory that is aligned to kAlignment. Large blocks ask the system for huge pages, which
// means fewer page faults and TLB misses. Throws std::bad_alloc.
void* allocate_block(size_t bytes);
void release_block(void* block);

}  // namespace ff3d
