// Kernels that turn a user's depth samples into 16-bit codes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>

#include "core/geometry.h"

namespace ff3d {

inline constexpr int kFloatBits = 32;

// A non-owning view of a user's depth map, before conversion.
struct DepthSamples {
    const uint8_t* data = nullptr;
    ptrdiff_t stride = 0;  // in bytes
    Size size;
    int bits = 8;  // 8 to 16, or kFloatBits
    bool limited_range = false;

    bool empty() const { return data == nullptr; }
    DepthSamples crop(Rect area) const {
        const ptrdiff_t bytes = bits == kFloatBits ? 4 : (bits + 7) / 8;
        return {data + area.y * stride + area.x * bytes, stride, area.size(), bits, limited_range};
    }
    // Calls `function` with a typed pointer to a row.
    template <class Function>
    void visit_row(int y, const Function& function) const {
        const uint8_t* row = data + y * stride;
        if (bits == kFloatBits) return function(reinterpret_cast<const float*>(row));
        if (bits > 8) return function(reinterpret_cast<const uint16_t*>(row));
        function(row);
    }
};

// value = sample * gain + bias, then its reciprocal if asked. A sample is unknown if it equals `invalid`,
// if the reciprocal of a value that is not positive would be taken, or else if it is not finite.
struct SampleReading {
    float gain = 1;
    float bias = 0;
    bool reciprocal = false;
    float invalid = std::numeric_limits<float>::quiet_NaN();
};

// The minimum and the maximum of some values.
struct ValueSurvey {
    float min = std::numeric_limits<float>::infinity();
    float max = -std::numeric_limits<float>::infinity();
    bool has_unknown = false;

    void add(const ValueSurvey& other) {
        *this = {std::min(min, other.min), std::max(max, other.max), has_unknown || other.has_unknown};
    }
    bool operator==(const ValueSurvey&) const = default;
};

// code = value * scale + offset, clamped. A known value that would get the `unknown` code gets the code
// beside it.
struct ValueCoding {
    float scale = 1;
    float offset = 0;
    int unknown = -1;

    int beside_unknown() const { return unknown == 0 ? 1 : unknown - 1; }
};

ValueSurvey survey_depth_row(const DepthSamples& map, int y, const SampleReading& reading);
void code_depth_row(const DepthSamples& map, int y, const SampleReading& reading, const ValueCoding& coding,
                    uint16_t* codes);

namespace reference {
// The value of one sample; nothing if it is unknown.
std::optional<float> read_value(const DepthSamples& map, int x, int y, const SampleReading& reading);
ValueSurvey survey_depth_row(const DepthSamples& map, int y, const SampleReading& reading);
void code_depth_row(const DepthSamples& map, int y, const SampleReading& reading, const ValueCoding& coding,
                    uint16_t* codes);
}  // namespace reference

}  // namespace ff3d
