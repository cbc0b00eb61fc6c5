// libFuzzer's entry points. scripts/fuzz sets the variables.
#include <cstdlib>
#include <fstream>

#include "tests/fuzz/targets.h"

namespace {

const ff3d::fuzz::Target& target() {
    static const ff3d::fuzz::Target& chosen = ff3d::fuzz::targets().at(std::getenv("FF3D_FUZZ_TARGET"));
    return chosen;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
    for (int number = 0; const ff3d::Bytes& seed : target().seeds())
        std::ofstream(ff3d::concat(std::getenv("FF3D_FUZZ_CORPUS"), "/seed", number++), std::ios::binary)
            << ff3d::text_of(seed);
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    try {
        target().parse({data, size});
    } catch (const ff3d::Error&) {
        // A refusal is a right answer.
    }
    return 0;
}
// NOLINTEND(readability-identifier-naming)
