#include "ffmpeg-ext/frames/slice_executor.h"

#include "core/cpu.h"

namespace ff3d::av {

void follow_cpu_flags() {
    const int flags = av_get_cpu_flags();
    InstructionSet highest = flags == 0 ? InstructionSet::kPortable : InstructionSet::kBest;
#if defined(__x86_64__) || defined(__i386__)
    if ((flags & AV_CPU_FLAG_AVX512) == 0) highest = InstructionSet::kAvx2;
    if ((flags & AV_CPU_FLAG_AVX2) == 0) highest = InstructionSet::kSse4;
    if ((flags & AV_CPU_FLAG_SSE42) == 0) highest = InstructionSet::kPortable;
#endif
    limit_instruction_set(highest);
}

}  // namespace ff3d::av
