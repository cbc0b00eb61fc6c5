#include "formats/jpeg/encoder.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "formats/jpeg/dct.h"
#include "formats/jpeg/trellis.h"

namespace ff3d::jpeg {
namespace {

// Calls body(block, index) for all blocks of a component.
template <class Body>
void for_blocks(Component& component, Executor& executor, const Body& body) {
    executor.for_bands(component.grid.height, [&](int begin, int end) {
        for (int index = begin * component.grid.width; index < end * component.grid.width; ++index)
            body(component.blocks[index], index);
    });
}

void transform(const Plane<uint8_t>& plane, Component& component, Executor& executor) {
    component.grid = {ceil_div(plane.width, kBlockSide), ceil_div(plane.height, kBlockSide)};
    component.blocks.resize(component.grid.area());
    for_blocks(component, executor, [&](Block& block, int index) {
        const int left = index % component.grid.width * kBlockSide,
                  top = index / component.grid.width * kBlockSide;
        Matrix samples;
        for (int y = 0; y < kBlockSide; ++y) {
            const uint8_t* row = plane.clamped_row(top + y);
            for (int x = 0; x < kBlockSide; ++x)
                samples[kBlockSide * y + x] = row[std::min(left + x, plane.width - 1)] - 128;
        }
        forward_dct(samples);
        std::ranges::copy(samples, block.begin());
    });
}

struct BlockClass {
    double blocks = 0;
    std::array<double, kBlockArea> kept{};

    // A coefficient that was kept errs evenly over its step. Those that became 0 are smaller the more of them
    // there are, as in a Laplace distribution; where nearly all did, the lower frequencies say more.
    double noise(const Steps& steps) const {
        constexpr double kDecay = 0.75;
        std::array<double, kBlockArea> scales{};
        double sum = 0;
        for (int i = 0; i < kBlockArea; ++i) {
            const double step = std::max<int>(steps[i], 1);
            scales[i] = step / 2 / -std::log((kept[i] + 0.5) / (blocks + 1));
            if (i > 0 && 20 * kept[i] < blocks) {
                const int left = i % kBlockSide > 0 ? i - 1 : i - kBlockSide,
                          above = i >= kBlockSide ? i - kBlockSide : left;
                scales[i] = std::min(scales[i], kDecay * (scales[left] + scales[above]) / 2);
            }
            sum += 1 / (12 / (step * step) + 1 / (2 * scales[i] * scales[i]));
        }
        return sum / kBlockArea;
    }
};

}  // namespace

Bytes encode(const Picture& picture, double quality, Rounding rounding, Executor& executor) {
    Coefficients result{picture.size};
    for (int index = 0; index < picture.format.colour_planes(); ++index) {
        Component& component = result.components.emplace_back();
        if (index == 0)
            component.sampling = {1 << picture.format.chroma_shift_x, 1 << picture.format.chroma_shift_y};
        component.steps = standard_steps(quality, index > 0);
        transform(picture.plane(index).as<uint8_t>(), component, executor);
        if (rounding == Rounding::kTrellis) {
            const Trellis trellis(component);
            for_blocks(component, executor, [&](Block& block, int) { block = trellis.quantise(block); });
        } else {
            for_blocks(component, executor,
                       [&](Block& block, int) { block = round_to_steps(block, component.steps); });
        }
    }
    return write_coefficients(result);
}

// Busy and flat blocks differ too much for one distribution, so they are sorted by how many coefficients they
// kept.
double estimate_noise(const Component& component) {
    std::array<BlockClass, 8> classes{};
    for (const Block& block : component.blocks) {
        const auto busy =
            static_cast<unsigned>(kBlockArea - 1 - std::count(block.begin() + 1, block.end(), 0));
        BlockClass& kind = classes[std::bit_width(busy)];
        kind.blocks += 1;
        for (int i = 0; i < kBlockArea; ++i) kind.kept[i] += block[i] != 0 ? 1 : 0;
    }
    double sum = 0;
    for (const BlockClass& kind : classes) sum += kind.blocks * kind.noise(component.steps);
    return sum / static_cast<double>(component.blocks.size());
}

}  // namespace ff3d::jpeg
