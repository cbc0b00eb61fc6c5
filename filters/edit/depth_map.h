// A depth map during an edit, and the two operations that all edits of one consist of: moving its samples,
// and changing its range. Neither interpolates between depths.
#pragma once

#include <memory>
#include <optional>

#include "filters/edit/placement.h"

namespace ff3d {

struct DepthMap {
    DepthPlane codes;  // empty without a map
    DisparityRange range{};
    std::optional<uint16_t> unknown{};
    std::shared_ptr<const void> owner{};  // of the codes

    bool empty() const { return codes.empty(); }
};

// Warps a map by nearest neighbour. `placement` leads from `from` to `to`. Samples that nothing lands on get
// `outside`.
void place_codes(const DepthPlane& from, const Placement& placement, uint16_t outside, const DepthPlane& to);

// Returns the code for that disparity, or the one beside it if that code means "unknown".
uint16_t known_code(const DisparityRange& range, std::optional<uint16_t> unknown, double disparity);

// Converts the codes of `from` to another range. `to` has the same size, and may be the same plane. With
// `zero_is_unknown`, 0 is kept for unknown samples; a map that has an unknown code needs that.
void recode(const DepthMap& from, const DisparityRange& range, bool zero_is_unknown, const DepthPlane& to);

}  // namespace ff3d
