// The speed presets of depth estimation.
#pragma once

namespace ff3d {

// depthest's option of that name.
enum class EstimatePreset { kFast, kMedium, kSlow };

}  // namespace ff3d
