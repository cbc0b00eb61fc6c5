#include "filters/hologram/line_pieces.h"

#include <bit>

namespace ff3d::hologram {

Size LinePass::groups() const {
    // A device may allow no more than 65535 in each direction.
    constexpr int kMostInARow = 1 << 15;
    const int all = ceil_div(count * (points / piece), pieces_in_group), rows = ceil_div(all, kMostInARow);
    return {ceil_div(all, rows), rows};
}

std::vector<LinePass> plan_line_passes(const FftPlan& plan, bool along_rows, int shared_points,
                                       Direction before, Direction after) {
    // The transform's last passes work within blocks that fit. The first, if any are left, work across those
    // blocks.
    LinePass within{.points = plan.length, .piece = 1}, across = within;
    for (const int radix : std::vector(plan.radices.rbegin(), plan.radices.rend())) {
        LinePass& pass = across.piece == 1 && within.piece * radix <= shared_points ? within : across;
        pass.piece *= radix;
        pass.radices = pass.radices << 3 | radix;
    }
    across.stride = within.piece;
    for (LinePass* pass : {&within, &across}) {
        // Enough points to keep a group busy; and neighbouring columns together, since they share cache
        // lines.
        constexpr int kBusyPoints = 512, kNeighbours = 8;
        const int wanted = std::max(ceil_div(kBusyPoints, pass->piece), along_rows ? 1 : kNeighbours);
        pass->pieces_in_group = static_cast<int>(
            std::bit_floor(static_cast<unsigned>(std::min(wanted, shared_points / pass->piece))));
    }
    // Rows are changed as a spectrum, which the last passes make; columns as pixels, which the first passes
    // take.
    const bool is_whole = across.piece == 1;
    LinePass middle = is_whole || along_rows ? within : across, outer = along_rows ? across : within;
    middle.before = before;
    middle.changes = 1;
    middle.after = after;
    std::vector<LinePass> passes{middle};
    if (outer.before = before; !is_whole && before != Direction::kNone) passes.insert(passes.begin(), outer);
    if (outer.before = after; !is_whole && after != Direction::kNone) passes.push_back(outer);
    return passes;
}

}  // namespace ff3d::hologram
