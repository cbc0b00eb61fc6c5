#include "formats/jpeg/scan.h"

#include <algorithm>

#include "core/limits.h"

namespace ff3d::jpeg {
namespace {

enum Marker {
    kBaseline = 0xC0,
    kExtended = 0xC1,
    kHuffmanTables = 0xC4,
    kFirstRestart = 0xD0,
    kQuantisation = 0xDB,
    kRestartInterval = 0xDD
};
constexpr int kEndOfBlock = 0x00, kSixteenZeros = 0xF0;
constexpr int kLongestCode = 16, kLongestValue = 12;

class BitReader {
public:
    explicit BitReader(ByteSpan data) : in_(data, "a JPEG's scan") {}

    int bit() {
        if (left_ == 0) {
            byte_ = in_.u8();
            require_intact(byte_ != 0xFF || in_.u8() == 0, "a JPEG's scan ends early");
            left_ = 8;
        }
        return byte_ >> --left_ & 1;
    }
    int value(int length) {
        require_intact(length <= kLongestValue, "a JPEG's coefficient is too large");
        int bits = 0;
        for (int index = 0; index < length; ++index) bits = bits << 1 | bit();
        return 2 * bits >= 1 << length ? bits : bits + 1 - (1 << length);
    }
    void skip_marker() {
        left_ = 0;
        in_.u16();
    }

private:
    ByteReader in_;
    int byte_ = 0, left_ = 0;
};

class BitWriter {
public:
    void put(uint32_t bits, int length) {
        held_ = held_ << length | (bits & ((1U << length) - 1));
        for (count_ += length; count_ >= 8; count_ -= 8) {
            const auto byte = static_cast<uint8_t>(held_ >> (count_ - 8));
            out_.push_back(byte);
            if (byte == 0xFF) out_.push_back(0);
        }
    }
    void pad(bool bit) { put(bit ? 0xFF : 0, (8 - count_) % 8); }
    void marker(int number) { out_.insert(out_.end(), {0xFF, static_cast<uint8_t>(number)}); }
    Bytes finish() { return std::move(out_); }

private:
    Bytes out_;
    uint32_t held_ = 0;
    int count_ = 0;
};

struct Code {
    uint32_t bits = 0;
    int length = 0;
};

}  // namespace

Scan::Scan(ByteSpan jpeg) {
    const Header header = read_header(jpeg);
    const auto frame = std::ranges::find_if(header.segments, [](const Segment& segment) {
        return segment.marker == kBaseline || segment.marker == kExtended;
    });
    require_intact(header.is_ordinary() && frame != header.segments.end(), "this is no sequential JPEG");
    check_size(header.size, "the JPEG");
    std::array<Steps, 4> steps{};
    read_tables(header, steps);

    ByteReader frame_in(frame->data, "a JPEG's frame header"), scan_in(header.scans, "a JPEG's scan header");
    frame_in.take(6);
    scan_in.u16();
    start_ = static_cast<size_t>(header.scans.data() - jpeg.data()) + 2 + scan_in.u16();
    require_intact(scan_in.u8() == std::ssize(header.sampling) && start_ <= jpeg.size(),
                   "the JPEG has several scans");
    Size finest{1, 1};
    for (const Size& sampling : header.sampling) {
        // One component alone has no coding units of several blocks.
        Component& component =
            components_.emplace_back(Component{header.sampling.size() == 1 ? Size{1, 1} : sampling});
        finest = {std::max(finest.width, component.sampling.width),
                  std::max(finest.height, component.sampling.height)};
        component.steps = steps[frame_in.take(3)[2] & 3];
        const int numbers = scan_in.take(2)[1];
        table_numbers_.push_back({numbers >> 4 & 3, 4 + (numbers & 3)});
    }
    for (Component& component : components_) {
        component.grid = {
            ceil_div(header.size.width, kBlockSide * finest.width) * component.sampling.width,
            ceil_div(header.size.height, kBlockSide * finest.height) * component.sampling.height};
        component.blocks.resize(component.grid.area());
    }
}

void Scan::read_tables(const Header& header, std::array<Steps, 4>& steps) {
    for (const Segment& segment : header.segments) {
        ByteReader in(segment.data, "a JPEG's table");
        if (segment.marker == kRestartInterval) restart_interval_ = in.u16();
        while (segment.marker == kQuantisation && !in.done()) {
            const int name = in.u8();
            for (const int index : kZigzag) steps[name & 3][index] = name >> 4 != 0 ? in.u16() : in.u8();
        }
        while (segment.marker == kHuffmanTables && !in.done()) {
            const int name = in.u8();
            HuffmanTable& table = tables_[(name >> 4 != 0 ? 4 : 0) + (name & 3)];
            size_t total = 0;
            for (int length = 1; length <= kLongestCode; ++length) total += table.count[length] = in.u8();
            const ByteSpan symbols = in.take(total);
            table.symbols.assign(symbols.begin(), symbols.end());
        }
    }
}

template <class Restart, class Visit>
void Scan::for_each_block(const Restart& restart, const Visit& visit) const {
    const Component& first = components_[0];
    const int across = first.grid.width / first.sampling.width,
              units = across * (first.grid.height / first.sampling.height);
    std::array<int, 3> last_dc{};
    for (int unit = 0; unit < units; ++unit) {
        if (restart_interval_ > 0 && unit > 0 && unit % restart_interval_ == 0) {
            restart(kFirstRestart + (unit / restart_interval_ - 1) % 8);
            last_dc = {};
        }
        for (size_t index = 0; index < components_.size(); ++index) {
            const Size sampling = components_[index].sampling;
            for (int part = 0; part < sampling.area(); ++part) {
                const int x = unit % across * sampling.width + part % sampling.width,
                          y = unit / across * sampling.height + part / sampling.width;
                visit(index, y * components_[index].grid.width + x, last_dc[index]);
            }
        }
    }
}

void Scan::read(ByteSpan data) {
    BitReader in(data);
    const auto symbol = [&](int number) -> int {
        const HuffmanTable& table = tables_[number];
        // `code` counts from the first one of its length.
        for (int length = 1, code = 0, shorter = 0; length <= kLongestCode; ++length) {
            code = code << 1 | in.bit();
            if (code < table.count[length]) return table.symbols[shorter + code];
            code -= table.count[length];
            shorter += table.count[length];
        }
        fail(Fault::kData, "a JPEG's scan has a code that its table lacks");
    };
    for_each_block([&](int) { in.skip_marker(); },
                   [&](size_t component, int index, int& dc) {
                       Block& block = components_[component].blocks[index];
                       dc += in.value(symbol(table_numbers_[component][0]));
                       require_intact(std::abs(dc) <= kMaxCoefficient, "a JPEG's coefficient is too large");
                       block[0] = static_cast<int16_t>(dc);
                       for (int place = 1; place < kBlockArea; ++place) {
                           const int run_and_length = symbol(table_numbers_[component][1]);
                           if (run_and_length == kEndOfBlock) break;
                           place += run_and_length >> 4;
                           require_intact(place < kBlockArea, "a JPEG's block is too long");
                           block[kZigzag[place]] = static_cast<int16_t>(in.value(run_and_length & 15));
                       }
                   });
}

Bytes Scan::write(bool padding) const {
    std::array<std::array<Code, 256>, 8> codes{};
    for (size_t number = 0; number < tables_.size(); ++number) {
        uint32_t bits = 0;
        for (int length = 1, next = 0; length <= kLongestCode; ++length, bits <<= 1) {
            for (int index = 0; index < tables_[number].count[length]; ++index)
                codes[number][tables_[number].symbols[next++]] = {bits++, length};
        }
    }
    BitWriter out;
    const auto put = [&](int table, int run, int value) {
        const auto length = static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(value))));
        const Code code = length <= kLongestValue ? codes[table][run << 4 | length] : Code{};
        require_intact(code.length > 0, "a JPEG's coefficient has no code");
        out.put(code.bits, code.length);
        out.put(value < 0 ? value - 1 : value, length);
    };
    const auto restart = [&](int marker) {
        out.pad(padding);
        out.marker(marker);
    };
    for_each_block(restart, [&](size_t component, int index, int& dc) {
        const Block& block = components_[component].blocks[index];
        const auto [dc_table, ac_table] = table_numbers_[component];
        put(dc_table, 0, block[0] - dc);
        dc = block[0];
        int run = 0;
        for (int place = 1; place < kBlockArea; ++place, ++run) {
            if (block[kZigzag[place]] == 0) continue;
            for (; run > 15; run -= 16) put(ac_table, kSixteenZeros >> 4, 0);
            put(ac_table, run, block[kZigzag[place]]);
            run = -1;
        }
        if (run > 0) put(ac_table, kEndOfBlock, 0);
    });
    out.pad(padding);
    return out.finish();
}

}  // namespace ff3d::jpeg
