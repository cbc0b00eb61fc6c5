#include "formats/jpeg3d/coefficient_coder.h"

#include "formats/jpeg/dct.h"
#include "formats/jpeg/scan.h"
#include "formats/jpeg3d/mixer.h"

namespace ff3d::jpeg3d {
namespace {

using jpeg::Block;
using jpeg::kBlockSide;

// The inner coefficients come first, because with them a neighbour's edge predicts the top row and the left
// column.
enum Group { kInner, kTopRow, kLeftColumn, kDc, kGroups };
constexpr int kLongestValue = 13;
// The kinds of bit in a value, after one for each bit of its length.
enum Step { kSign = 14, kLowBit = 17, kTopBit = 18, kSteps = 32 };
constexpr int kClasses = 16;
constexpr Block kNoBlock{};

// Two classes for each doubling.
int class_of(int magnitude) {
    const auto length = static_cast<int>(std::bit_width(static_cast<unsigned>(magnitude)));
    return magnitude < 4 ? magnitude
                         : std::min(2 * length - 2 + (magnitude >> (length - 2) & 1), kClasses - 1);
}

int context(int first, int second, int third = 0) { return (third * kClasses + second) * kClasses + first; }
int context_at(int index, int value_class) { return index * kClasses + value_class; }

int sum_around(const Block& block, int index) {
    const int x = index % kBlockSide, y = index / kBlockSide;
    const auto at = [&](bool inside, int offset) {
        return inside && index + offset != 0 ? std::abs(block[index + offset]) : 0;
    };
    return at(x > 0, -1) + at(y > 0, -kBlockSide) + at(x < kBlockSide - 1, 1) +
           at(y < kBlockSide - 1, kBlockSide);
}

template <class Coder>
class ComponentCoder {
public:
    ComponentCoder(Coder& coder, const jpeg::Steps& steps) : coder_(coder), steps_(steps) {
        for (const int index : jpeg::kZigzag) {
            groups_[index == 0                ? kDc
                    : index < kBlockSide      ? kTopRow
                    : index % kBlockSide == 0 ? kLeftColumn
                                              : kInner]
                .push_back(index);
        }
    }

    // `sibling` has the same grid and has been coded, or is null.
    void code(jpeg::Component& component, const jpeg::Component* sibling) {
        const int width = component.grid.width;
        for (int index = 0; index < std::ssize(component.blocks); ++index) {
            above_ = index >= width ? &component.blocks[index - width] : &kNoBlock;
            left_ = index % width > 0 ? &component.blocks[index - 1] : &kNoBlock;
            diagonal_ = index >= width && index % width + 1 < width ? &component.blocks[index - width + 1]
                                                                    : &kNoBlock;
            sibling_ = sibling != nullptr ? &sibling->blocks[index] : &kNoBlock;
            known_ = {};
            for (const Group group : {kInner, kTopRow, kLeftColumn})
                code_group(component.blocks[index], group);
            code_dc(component.blocks[index][0]);
            component.blocks[index] = known_;
        }
    }

private:
    int count_in(const Block& block, Group group) const {
        return static_cast<int>(
            std::ranges::count_if(groups_[group], [&](int index) { return block[index] != 0; }));
    }

    // The value at `index` with which the picture would run on smoothly from the neighbour.
    int continuation(const Block& neighbour, int index, int stride) const {
        static constexpr jpeg::Matrix kBasis = jpeg::cosine_basis(false);
        int64_t sum = 0;
        for (int frequency = 0; frequency < kBlockSide; ++frequency) {
            const int at = index + frequency * stride;
            sum += (int64_t{kBasis[kBlockSide * frequency + kBlockSide - 1]} * neighbour[at] -
                    int64_t{kBasis[kBlockSide * frequency]} * known_[at]) *
                   steps_[at];
        }
        const int64_t unit = int64_t{kBasis[0]} * std::max<int>(steps_[index], 1);
        return static_cast<int>(std::clamp<int64_t>((sum + (sum < 0 ? -unit : unit) / 2) / unit,
                                                    -jpeg::kMaxCoefficient, jpeg::kMaxCoefficient));
    }

    int code_count(int count, Group group) {
        const int above = count_in(*above_, group), left = count_in(*left_, group),
                  inner = class_of(count_in(known_, kInner));
        int expected = 0;
        for (const int index : groups_[group]) {
            if (group != kInner) expected += std::min(std::abs(predict(index, group)), 2);
        }
        counts_.select({context(class_of(above), class_of(left), group),
                        context(class_of(above + left + count_in(*diagonal_, group)), inner, group),
                        context(class_of(count_in(*sibling_, group)), class_of(above + left), group),
                        context(expected, inner, group)},
                       group);
        const int length = group == kInner ? 6 : 3;
        int node = 1;
        for (int place = length - 1; place >= 0; --place)
            node = 2 * node + coder_.code(counts_.predict(node), (count >> place & 1) != 0);
        return node - (1 << length);
    }

    int predict(int index, Group group) const {
        if (group == kInner) return (*sibling_)[index];
        return group == kTopRow ? continuation(*above_, index, kBlockSide) : continuation(*left_, index, 1);
    }

    void code_group(const Block& block, Group group) {
        int remaining = code_count(count_in(block, group), group);
        for (const int index : groups_[group]) {
            if (remaining == 0) break;
            const int band = index % kBlockSide + index / kBlockSide, predicted = predict(index, group);
            const int outside = class_of(2 * std::abs((*above_)[index]) + 2 * std::abs((*left_)[index]) +
                                         std::abs((*diagonal_)[index]));
            const int inside = class_of(sum_around(known_, index)),
                      wide = class_of((sum_around(*above_, index) + sum_around(*left_, index)) / 2);
            const int rest = class_of(remaining), size = class_of(std::abs(predicted));
            values_.select(
                {context_at(index, outside), context_at(index, rest), context_at(index, size),
                 context(inside, outside, band), context(inside, rest, band), context(wide, rest, band),
                 context(size, outside, 4 * group + std::min(remaining - 1, 3))},
                group);
            known_[index] = static_cast<int16_t>(code_value(block[index], predicted));
            remaining -= known_[index] != 0 ? 1 : 0;
        }
    }

    void code_dc(int value) {
        const int from_above = continuation(*above_, 0, kBlockSide), from_left = continuation(*left_, 0, 1);
        const int predicted = above_ == &kNoBlock  ? from_left
                              : left_ == &kNoBlock ? from_above
                                                   : (from_above + from_left) / 2;
        const int plain = ((*above_)[0] + (*left_)[0]) / 2 - predicted;
        const int doubt = class_of(std::abs(from_above - from_left)), apart = class_of(std::abs(plain)),
                  busy = class_of(count_in(known_, kInner));
        const int low = class_of(sum_around(known_, 0)), last = class_of(std::abs(last_dc_error_));
        // No other coefficient has these contexts.
        constexpr int kOwn = kClasses - 1;
        values_.select(
            {context_at(0, doubt), context_at(0, busy), context_at(0, apart), context(doubt, busy, kOwn),
             context(low, last, kOwn), context(doubt, apart, kOwn), context(doubt, last, kOwn)},
            kDc);
        last_dc_error_ = code_value(value - predicted, plain);
        known_[0] = static_cast<int16_t>(predicted + last_dc_error_);
    }

    // Its length in unary, its sign, and the bits below the highest.
    int code_value(int value, int hint) {
        const auto bit = [&](int step, bool truth) { return coder_.code(values_.predict(step), truth); };
        const int magnitude = std::abs(value);
        int length = 0;
        while (length < kLongestValue && bit(length, magnitude >> length != 0)) ++length;
        if (length == 0) return 0;
        const bool negative = bit(kSign + (hint == 0 ? 0 : hint > 0 ? 1 : 2), value < 0);
        int result = 1;
        for (int place = length - 2; place >= 0; --place)
            result = 2 * result +
                     bit(place == length - 2 ? kTopBit + length : kLowBit, (magnitude >> place & 1) != 0);
        return negative ? -result : result;
    }

    Coder& coder_;
    jpeg::Steps steps_;
    std::array<std::vector<int>, kGroups> groups_;
    Mixer<4> counts_{size_t{kClasses} * kClasses * kGroups, kGroups, 64};
    Mixer<7> values_{size_t{kClasses} * kClasses * kClasses, kGroups, kSteps};
    const Block *above_ = nullptr, *left_ = nullptr, *diagonal_ = nullptr, *sibling_ = nullptr;
    Block known_{};  // what a decoder has of this block so far
    int last_dc_error_ = 0;
};

template <class Coder>
void code_components(Coder& coder, std::span<jpeg::Component> components) {
    const jpeg::Component* previous = nullptr;
    for (jpeg::Component& component : components) {
        ComponentCoder<Coder>(coder, component.steps)
            .code(component, previous != nullptr && previous->grid == component.grid ? previous : nullptr);
        previous = &component;
    }
}

}  // namespace

Bytes encode_coefficients(std::span<jpeg::Component> components) {
    RangeEncoder encoder;
    code_components(encoder, components);
    return encoder.finish();
}

void decode_coefficients(ByteSpan stream, std::span<jpeg::Component> components) {
    RangeDecoder decoder(stream);
    code_components(decoder, components);
}

}  // namespace ff3d::jpeg3d
