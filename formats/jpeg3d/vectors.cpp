#include "formats/jpeg3d/vectors.h"

#include <array>
#include <bit>

#include "formats/jpeg3d/range_coder.h"

namespace ff3d::jpeg3d {
namespace {

int magnitude_bits(int value) {
    return static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(value))));
}

// Its number of bits in unary, the bits below the top one, and its sign.
class NumberModel {
public:
    template <class Coder>
    int code(Coder& coder, int value) {
        int bits = 0;
        while (bits < kMaxBits && coder.code(longer_[bits], bits < magnitude_bits(value))) ++bits;
        if (bits == 0) return 0;
        int magnitude = 1;
        for (int bit = bits - 2; bit >= 0; --bit)
            magnitude = 2 * magnitude + (coder.code(digits_[bit], (std::abs(value) >> bit & 1) != 0) ? 1 : 0);
        return coder.code(negative_, value < 0) ? -magnitude : magnitude;
    }

private:
    static constexpr int kMaxBits = 18;
    std::array<BitModel, kMaxBits> longer_{}, digits_{};
    BitModel negative_;
};

// The decoder ignores the values that it is given, and fills the field.
template <class Coder>
void code_field(Coder& coder, VectorField& field) {
    std::array<BitModel, 16> as_left{};
    std::array<BitModel, 4> as_above{};
    std::array<BitModel, 2> as_above_right{};
    std::array<BitModel, 4> soft{};
    BitModel from_above;
    NumberModel across, down;
    const auto flags = [](auto... conditions) {
        int value = 0;
        ((value = 2 * value + (conditions ? 1 : 0)), ...);
        return value;
    };
    for (int y = 0; y < field.grid().height; ++y) {
        for (int x = 0; x < field.grid().width; ++x) {
            const Vector left = x > 0 ? field.at(x - 1, y) : y > 0 ? field.at(0, y - 1) : Vector{};
            const auto in_row_above = [&](int step) { return y > 0 ? field.nearest(x + step, y - 1) : left; };
            const Vector above = in_row_above(0), before = in_row_above(-1), after = in_row_above(1);
            Vector& vector = field.at(x, y);
            if (coder.code(as_left[flags(left == above, above == before, left == before, above == after)],
                           vector == left)) {
                vector = left;
            } else if (above != left &&
                       coder.code(as_above[flags(above == before, above == after)], vector == above)) {
                vector = above;
            } else if (after != left && after != above &&
                       coder.code(as_above_right[flags(left == above)], vector == after)) {
                vector = after;
            } else {
                const auto distance = [&](const Vector& other) { return std::abs(vector.x - other.x); };
                const Vector origin =
                    above != left && coder.code(from_above, distance(above) < distance(left)) ? above : left;
                vector.x =
                    std::clamp(origin.x + across.code(coder, vector.x - origin.x), -kMaxVector, kMaxVector);
                vector.y =
                    std::clamp(origin.y + down.code(coder, vector.y - origin.y), -kMaxVector, kMaxVector);
                vector.soft = coder.code(soft[flags(left.soft, above.soft)], vector.soft);
            }
        }
    }
}

}  // namespace

Bytes write_vectors(VectorField field) {
    RangeEncoder encoder;
    code_field(encoder, field);
    return encoder.finish();
}

VectorField read_vectors(ByteSpan bytes, Size picture) {
    VectorField field(picture);
    RangeDecoder decoder(bytes);
    code_field(decoder, field);
    return field;
}

float estimate_bits(const Vector& vector, const Vector& left, const Vector& above) {
    if (vector == left || vector == above) return left == above ? 0.2F : 1.3F;
    const Vector& origin = std::abs(vector.x - above.x) < std::abs(vector.x - left.x) ? above : left;
    return 5.5F + 1.5F * static_cast<float>(magnitude_bits(vector.x - origin.x)) +
           2.5F * static_cast<float>(magnitude_bits(vector.y - origin.y)) +
           (vector.soft != origin.soft ? 2.0F : 0.0F);
}

}  // namespace ff3d::jpeg3d
