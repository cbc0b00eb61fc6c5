// An adaptive binary arithmetic coder. The encoder and the decoder both have code(), so that one function can
// describe a syntax for both.
#pragma once

#include "formats/bytes.h"

namespace ff3d::jpeg3d {

// The chance of a 1, in 65536ths. It learns fast at first.
template <uint32_t kSlowest>
class AdaptiveChance {
public:
    uint32_t chance() const { return chance_; }
    void learn(bool bit) {
        chance_ = bit ? chance_ + (65535 - chance_) / pace_ : chance_ - chance_ / pace_;
        pace_ += pace_ < kSlowest ? 1 : 0;
    }

private:
    uint32_t chance_ = 32768;
    uint32_t pace_ = 2;
};
using BitModel = AdaptiveChance<64>;

// Narrows [low, high], and shifts out the bytes on which both agree, so there is no carry.
class Interval {
protected:
    uint32_t split(const auto& model) const {
        return low_ + static_cast<uint32_t>(uint64_t{high_ - low_} * model.chance() >> 16);
    }
    template <class Shift>
    void narrow(auto& model, bool bit, const Shift& shift) {
        const uint32_t middle = split(model);
        (bit ? high_ : low_) = middle + (bit ? 0 : 1);
        model.learn(bit);
        for (; (low_ ^ high_) >> 24 == 0; low_ <<= 8, high_ = high_ << 8 | 255) shift(low_ >> 24);
    }
    uint32_t high() const { return high_; }

private:
    uint32_t low_ = 0;
    uint32_t high_ = UINT32_MAX;
};

class RangeEncoder : Interval {
public:
    bool code(auto& model, bool bit) {
        narrow(model, bit, [&](uint32_t byte) { out_.u8(byte); });
        return bit;
    }
    Bytes finish() {
        out_.u8(high() >> 24);
        return out_.finish();
    }

private:
    ByteWriter out_;
};

// Reads zeros past the end.
class RangeDecoder : Interval {
public:
    explicit RangeDecoder(ByteSpan bytes) : bytes_(bytes) {
        for (int count = 0; count < 4; ++count) shift();
    }
    bool code(auto& model, bool /*unknown*/) {
        const bool bit = value_ <= split(model);
        narrow(model, bit, [&](uint32_t) { shift(); });
        return bit;
    }

private:
    void shift() { value_ = value_ << 8 | (next_ < bytes_.size() ? bytes_[next_++] : 0); }

    ByteSpan bytes_;
    size_t next_ = 0;
    uint32_t value_ = 0;
};

}  // namespace ff3d::jpeg3d
