#include <algorithm>
#include <cmath>

#include "filters/display/prefilter/defocus_kernels.h"

namespace ff3d::reference {

RungSpan find_rungs(const uint16_t* codes, int width, Defocus defocus, float* rungs, int32_t* outlines) {
    const auto sigma = [&](int x) {
        return static_cast<float>(codes[x]) * defocus.per_code + defocus.offset;
    };
    RungSpan span;
    for (int x = 0; x < width; ++x) {
        float rung = sigma(x) * sigma(x) / kFirstVariance;
        if (rung > 1) {
            int exponent = 0;
            const float mantissa = std::frexp(rung, &exponent);
            rung = static_cast<float>(exponent) + 2 * mantissa - 1;
        }
        rungs[x] = std::copysign(std::min<float>(rung, kTopRung), sigma(x));
        span = {std::min(span.lowest, rungs[x]), std::max(span.highest, rungs[x]), span.outlines};
        if (std::abs(sigma(x) - sigma(x - 1)) > kOutlineSigma) outlines[span.outlines++] = x;
    }
    return span;
}

void cascade_step(const CascadeStep& step, const Cover& from, int width, const Cover& to) {
    for (int x = 0; x < width; ++x) {
        const auto blurred = [&](const float* row) {
            return row[x] + (row[x - step.reach] + row[x + step.reach] - (row[x] + row[x])) * step.share;
        };
        const float rung = step.in_front ? step.rungs[x] : std::min(step.rungs[x], 0.0F);
        float entering = step.in_front && rung <= 0
                             ? 0
                             : std::max(1 - std::abs(rung - static_cast<float>(step.rung)), 0.0F);
        const float before = blurred(from.alpha);
        float kept = before;
        if (step.in_front) {
            entering = std::min(entering, std::max(1 - before, 0.0F));
        } else {
            kept = std::min(before, 1 - entering);
        }
        to.alpha[x] = kept + entering;
        for (size_t channel = 0; channel < step.colours.size(); ++channel) {
            const float scale = step.in_front ? 1 : kept / std::max(before, kLeastCover);
            to.channels[channel][x] =
                blurred(from.channels[channel]) * scale + step.colours[channel][x] * entering;
        }
    }
}

void lay_over(const float* near_alpha, const float* near, int width, float* colour) {
    for (int x = 0; x < width; ++x) colour[x] = near[x] + (1 - near_alpha[x]) * colour[x];
}

void uncover(const float* far_alpha, const float* far, int width, float* colour) {
    for (int x = 0; x < width; ++x) colour[x] = far[x] / std::max(far_alpha[x], kLeastCover);
}

}  // namespace ff3d::reference
