// Limits which SIMD instruction sets the kernels use.
#pragma once

namespace ff3d {

enum class InstructionSet { kPortable, kSse4, kAvx2, kBest };

// Keeps every kernel of this process at or below an instruction set.
void limit_instruction_set(InstructionSet highest);

}  // namespace ff3d
