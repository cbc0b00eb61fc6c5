#include "core/cpu.h"

#include <hwy/targets.h>

#include <atomic>
#include <cstdint>

namespace ff3d {

void limit_instruction_set(InstructionSet highest) {
    static std::atomic<InstructionSet> current = InstructionSet::kBest;
    if (current.exchange(highest) == highest) return;
    // Highway gives better targets lower bits.
    const auto better_than = [](int64_t target) { return target - 1; };
    switch (highest) {
        case InstructionSet::kPortable: hwy::DisableTargets(better_than(HWY_EMU128)); break;
        case InstructionSet::kSse4: hwy::DisableTargets(better_than(HWY_SSE4)); break;
        case InstructionSet::kAvx2: hwy::DisableTargets(better_than(HWY_AVX2)); break;
        case InstructionSet::kBest: hwy::DisableTargets(0); break;
    }
}

}  // namespace ff3d
