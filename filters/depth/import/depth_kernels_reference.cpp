#include <cmath>
#include <optional>

#include "core/rows.h"
#include "filters/depth/import/depth_kernels.h"

namespace ff3d::reference {

std::optional<float> read_value(const DepthSamples& map, int x, int y, const SampleReading& reading) {
    float sample = 0;
    map.visit_row(y, [&](const auto* row) { sample = row[x]; });
    const float value = sample * reading.gain + reading.bias;
    if (sample == reading.invalid || (reading.reciprocal ? !(value > 0) : !std::isfinite(sample)))
        return std::nullopt;
    return reading.reciprocal ? 1 / value : value;
}

ValueSurvey survey_depth_row(const DepthSamples& map, int y, const SampleReading& reading) {
    ValueSurvey survey;
    for (int x = 0; x < map.size.width; ++x) {
        const std::optional<float> value = read_value(map, x, y, reading);
        survey.add(value ? ValueSurvey{*value, *value} : ValueSurvey{.has_unknown = true});
    }
    return survey;
}

void code_depth_row(const DepthSamples& map, int y, const SampleReading& reading, const ValueCoding& coding,
                    uint16_t* codes) {
    for (int x = 0; x < map.size.width; ++x) {
        const std::optional<float> value = read_value(map, x, y, reading);
        const int code = round_clamped(value.value_or(0) * coding.scale + coding.offset, kMaxCode);
        if (coding.unknown >= 0 && !value) {
            codes[x] = coding.unknown;
        } else {
            codes[x] = code == coding.unknown ? coding.beside_unknown() : code;
        }
    }
}

}  // namespace ff3d::reference
