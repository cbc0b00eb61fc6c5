#include <cstdlib>

#include "filters/render/row/edge_kernels.h"

namespace ff3d::reference {

int64_t squared_differences(const uint16_t* row, int width, int lag) {
    int64_t total = 0;
    for (int x = 0; x < width; ++x) {
        const int64_t difference = std::abs(row[x + lag] - row[x]) / 64;
        total += difference * difference;
    }
    return total;
}

void steepen_depth_row(const SteepeningRows& rows, int width, Steepening steepening, uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        const int centre = rows.centre[x];
        const auto slope = [&](int before, int after) {
            return std::min(centre - std::min(before, after), std::max(before, after) - centre);
        };
        const int limit = steepening.slope_limit() * std::max({slope(rows.centre[x - 1], rows.centre[x + 1]),
                                                               slope(rows.above[x], rows.below[x]), 0});
        int bulge = 0;
        int low = centre;
        int high = centre;
        for (const int neighbour : {rows.centre[x - steepening.radius], rows.centre[x + steepening.radius],
                                    rows.far_above[x], rows.far_below[x]}) {
            bulge += centre - neighbour;
            low = std::min(low, neighbour);
            high = std::max(high, neighbour);
        }
        bulge -= std::clamp(bulge, -steepening.noise, steepening.noise);
        to[x] = std::clamp(centre + 2 * bulge, std::max(low, centre - limit), std::min(high, centre + limit));
    }
}

void widen_depth_row(const uint16_t* const* rows, int width, Widening widening, uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        const int centre = rows[0][x];
        int nearest = centre;
        for (int k = -widening.columns; k <= widening.columns; ++k)
            nearest = std::max<int>(nearest, rows[0][x + k]);
        for (int k = -widening.rows; k <= widening.rows; ++k) nearest = std::max<int>(nearest, rows[k][x]);
        to[x] = std::max(std::min(centre + 2 * std::max(nearest - centre - widening.step, 0), nearest), 1);
    }
}

}  // namespace ff3d::reference
