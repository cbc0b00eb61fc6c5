// The Huffman-coded scan of a sequential JPEG, read and written bit for bit. libjpeg cannot do that: it makes
// up the blocks that only fill a coding unit, and chooses the padding.
#pragma once

#include "formats/jpeg/coefficients.h"
#include "formats/jpeg/segments.h"

namespace ff3d::jpeg {

inline constexpr int kMaxCoefficient = 4095;

// For each place in the zigzag order, its index in a Block.
inline constexpr std::array<int, kBlockArea> kZigzag = [] {
    std::array<int, kBlockArea> order{};
    for (int sum = 0, next = 0; sum < 2 * kBlockSide - 1; ++sum) {
        for (int step = 0; step <= sum; ++step) {
            const int x = sum % 2 == 0 ? step : sum - step, y = sum - x;
            if (x < kBlockSide && y < kBlockSide) order[next++] = kBlockSide * y + x;
        }
    }
    return order;
}();

class Scan {
public:
    // Reads the headers, and makes blocks of zeros. Throws unless the first scan holds the whole picture.
    explicit Scan(ByteSpan jpeg);

    // Where the coded data starts in the JPEG.
    size_t start() const { return start_; }
    // Their grids include the blocks that only fill a coding unit.
    std::vector<Component>& components() { return components_; }

    void read(ByteSpan data);
    // `padding` is the bit that fills the last byte before a marker.
    Bytes write(bool padding) const;

private:
    struct HuffmanTable {
        std::array<int, 17> count{};  // of the codes of each length
        Bytes symbols;
    };
    void read_tables(const Header& header, std::array<Steps, 4>& steps);
    template <class Restart, class Visit>
    void for_each_block(const Restart& restart, const Visit& visit) const;

    std::vector<Component> components_;
    std::array<HuffmanTable, 8> tables_;             // four for DC, then four for AC
    std::vector<std::array<int, 2>> table_numbers_;  // DC and AC, for each component
    int restart_interval_ = 0;
    size_t start_ = 0;
};

}  // namespace ff3d::jpeg
