// An endless pattern from 0 to 1 with detail at every scale, smooth enough to be sampled anywhere.
#pragma once

#include <cmath>
#include <cstdint>

namespace ff3d {

class TextureRow {
public:
    static constexpr int kPeriod = 1024;

    explicit TextureRow(double v);

    double at(double u) const {
        const double whole = std::floor(u);
        const auto left = static_cast<int64_t>(whole);
        const double first = column(left);
        return first + (column(left + 1) - first) * (u - whole);
    }

private:
    double column(int64_t u) const {
        const int64_t index = u & (kPeriod - 1);
        return above_[index] + (below_[index] - above_[index]) * down_;
    }

    const float* above_;
    const float* below_;
    float down_;
};

}  // namespace ff3d
