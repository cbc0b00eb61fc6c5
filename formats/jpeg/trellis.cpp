#include "formats/jpeg/trellis.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "formats/jpeg/dct.h"

namespace ff3d::jpeg {
namespace {

constexpr int kEndOfBlock = 0x00;
constexpr int kSixteenZeros = 0xF0;

constexpr std::array<uint8_t, kBlockArea> kZigzag = [] {
    std::array<uint8_t, kBlockArea> order{};
    int next = 0;
    for (int diagonal = 0; diagonal < 15; ++diagonal) {
        for (int along = 0; along <= diagonal; ++along) {
            const int y = diagonal % 2 == 1 ? along : diagonal - along, x = diagonal - y;
            if (x < kBlockSide && y < kBlockSide) order[next++] = kBlockSide * y + x;
        }
    }
    return order;
}();

int category_of(int level) {
    return static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(level))));
}

}  // namespace

Block round_to_steps(const Block& exact, const Steps& steps) {
    Block levels;
    for (int i = 0; i < kBlockArea; ++i) {
        const float ratio = static_cast<float>(exact[i]) / static_cast<float>(kForwardGain * steps[i]);
        levels[i] =
            static_cast<int16_t>(std::max(static_cast<int>(ratio + std::copysign(0.5F, ratio)), -1023));
    }
    return levels;
}

Trellis::Trellis(const Component& exact) : steps_(exact.steps) {
    constexpr size_t kSampledBlocks = 4000;
    // A step that shares no factor with the width visits every column.
    size_t stride = exact.blocks.size() / kSampledBlocks + 1;
    while (std::gcd(stride, static_cast<size_t>(exact.grid.width)) != 1) ++stride;
    std::array<double, 256> counts{};
    double kept = 1e-9, kept_log_steps = 0;
    for (size_t index = 0; index < exact.blocks.size(); index += stride) {
        const Block levels = round_to_steps(exact.blocks[index], steps_);
        int run = 0;
        for (int place = 1; place < kBlockArea; ++place, ++run) {
            if (levels[kZigzag[place]] == 0) continue;
            counts[kSixteenZeros] += run >> 4;
            counts[(run & 15) << 4 | category_of(levels[kZigzag[place]])] += 1;
            kept += 1;
            kept_log_steps += std::log(steps_[kZigzag[place]]);
            run = -1;
        }
        counts[kEndOfBlock] += run > 0 ? 1 : 0;
    }
    const double total = std::accumulate(counts.begin(), counts.end(), 1.0);
    std::ranges::transform(counts, symbol_bits_.begin(), [&](double count) {
        return static_cast<float>(std::clamp(std::log2(total / (count + 0.1)), 1.0, 16.0));
    });
    // What another quality would trade for a bit follows the steps of the coefficients that are in use.
    constexpr double kErrorPerBitAndStep = 0.12;
    error_per_bit_ = static_cast<float>(kErrorPerBitAndStep * std::exp(2 * kept_log_steps / kept) *
                                        kForwardGain * kForwardGain);
}

float Trellis::bits_for(int run, int level) const {
    const int category = category_of(level);
    return static_cast<float>(run >> 4) * symbol_bits_[kSixteenZeros] +
           symbol_bits_[(run & 15) << 4 | category] + static_cast<float>(category);
}

Block Trellis::quantise(const Block& exact) const {
    // The cheapest way to code all up to a coefficient that is kept. Costs are relative to dropping
    // everything.
    struct Node {
        int place;
        int level;
        int previous;
        float cost;
    };
    const Block rounded = round_to_steps(exact, steps_);
    std::array<Node, kBlockArea> nodes;
    nodes[0] = {0, 0, 0, 0};
    int count = 1;
    for (int place = 1; place < kBlockArea; ++place) {
        const int at = kZigzag[place], nearest = std::abs(rounded[at]);
        if (nearest == 0) continue;
        Node best{place, 0, 0, std::numeric_limits<float>::max()};
        // A lower level saves bits only if it falls into a lower category.
        const int lowest =
            nearest > 1 && std::has_single_bit(static_cast<unsigned>(nearest)) ? nearest - 1 : nearest;
        for (int level = lowest; level <= nearest; ++level) {
            const auto value = static_cast<float>(level * kForwardGain * steps_[at]);
            const float gain = value * (2 * static_cast<float>(std::abs(exact[at])) - value);
            // Dropping many in a row to reach this one hardly ever pays.
            constexpr int kMostDropped = 6;
            for (int from = std::max(count - 1 - kMostDropped, 0); from < count; ++from) {
                const float cost =
                    nodes[from].cost - gain + error_per_bit_ * bits_for(place - nodes[from].place - 1, level);
                if (cost < best.cost) best = {place, exact[at] < 0 ? -level : level, from, cost};
            }
        }
        nodes[count++] = best;
    }
    const auto ending_at = [&](const Node& node) {
        return node.cost + (node.place < kBlockArea - 1 ? error_per_bit_ * symbol_bits_[kEndOfBlock] : 0);
    };
    Block levels{rounded[0]};
    for (const Node* node = std::ranges::min_element(nodes.data(), nodes.data() + count, {}, ending_at);
         node->place > 0; node = &nodes[node->previous])
        levels[kZigzag[node->place]] = static_cast<int16_t>(node->level);
    return levels;
}

}  // namespace ff3d::jpeg
