// Wave propagation on the CPU.
#pragma once

#include "filters/hologram/engine.h"

namespace ff3d::hologram {

std::unique_ptr<Engine> make_cpu_engine(Executor& executor);

}  // namespace ff3d::hologram
