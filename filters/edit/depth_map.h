// A depth map on its way through an edit, and the two things that every edit of one is made of. Neither
// invents a value between two others.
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

// Each sample of `to` takes the nearest one of `from`, which `placement` maps onto it; `outside` if there is
// none.
void place_codes(const DepthPlane& from, const Placement& placement, uint16_t outside, const DepthPlane& to);

// The code for that disparity, or its neighbour if it means "unknown".
uint16_t known_code(const DisparityRange& range, std::optional<uint16_t> unknown, double disparity);

// Writes the codes of `from` as those of `range`, in a plane of the same size, which may be the same one.
// With `zero_is_unknown` nothing else becomes 0; a map that has an unknown code needs that.
void recode(const DepthMap& from, const DisparityRange& range, bool zero_is_unknown, const DepthPlane& to);

}  // namespace ff3d
