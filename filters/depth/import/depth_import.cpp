#include "filters/depth/import/depth_import.h"

#include <cmath>
#include <mutex>

#include "core/error.h"
#include "core/rows.h"

namespace ff3d {
namespace {

double white(const DepthSamples& map) { return map.bits == kFloatBits ? 1 : (1 << map.bits) - 1; }

// Reads inverse depth as its code, distance as its reciprocal, and disparity as itself.
SampleReading reading_of(const DepthSamples& map, const DepthMeaning& meaning) {
    double gain = 1;
    double bias = 0;
    if (map.limited_range && map.bits != kFloatBits) {
        const double unit = 1 << (map.bits - 8);
        gain = white(map) / (219 * unit);
        bias = -16 * unit * gain;
    }
    const double scale = meaning.zscale * (meaning.kind == DepthKind::kInverse ? kMaxCode / white(map) : 1);
    gain *= scale;
    bias *= scale;
    if (meaning.invert) {
        const double mirror = meaning.kind == DepthKind::kInverse ? kMaxCode : white(map) * scale;
        gain = -gain;
        bias = (meaning.kind == DepthKind::kPixels ? 0 : mirror) - bias;
    }
    SampleReading reading{static_cast<float>(gain), static_cast<float>(bias),
                          meaning.kind == DepthKind::kLinear};
    if (meaning.invalid) {
        const double invalid = *meaning.invalid;
        require(map.bits == kFloatBits ||
                    (invalid >= 0 && invalid <= white(map) && invalid == std::floor(invalid)),
                "invalid=", invalid, " is no sample of this ", map.bits, "-bit depth, which runs from 0 to ",
                white(map));
        reading.invalid = static_cast<float>(invalid);
    }
    return reading;
}

ValueSurvey survey(const DepthSamples& map, const SampleReading& reading, Executor& executor) {
    ValueSurvey total;
    std::mutex mutex;
    executor.for_bands(map.size.height, [&](int begin, int end) {
        ValueSurvey band;
        for (int y = begin; y < end; ++y) band.add(survey_depth_row(map, y, reading));
        const std::lock_guard lock(mutex);
        total.add(band);
    });
    return total;
}

// On a grid: the extremes that hold over a whole cross of known samples.
ValueSurvey survey_patches(const DepthSamples& map, const SampleReading& reading) {
    constexpr int kReach = 2;
    const int step = std::max(map.size.width / 240, 2);
    ValueSurvey patches;
    for (int y = kReach; y < map.size.height - kReach; y += step) {
        for (int x = kReach; x < map.size.width - kReach; x += step) {
            ValueSurvey cross;
            for (const auto [dx, dy] :
                 {std::array{0, 0}, {-kReach, 0}, {kReach, 0}, {0, -kReach}, {0, kReach}}) {
                const std::optional<float> value = reference::read_value(map, x + dx, y + dy, reading);
                cross.add(value ? ValueSurvey{*value, *value} : ValueSurvey{.has_unknown = true});
            }
            if (!cross.has_unknown) patches.add({cross.max, cross.min});
        }
    }
    return patches;
}

// Covers [min, max] with ends that are 0 or powers of two, so that the range seldom changes in a clip.
DisparityRange enclosing_range(double min, double max) {
    const auto bound = [](double value) {
        return value > 0 ? std::exp2(std::clamp(std::ceil(std::log2(value)), 0.0, 14.0)) : 0.0;
    };
    return {0 - bound(-min), bound(max)};
}

// The scene's range, and the values that land on its two ends.
struct Scale {
    DisparityRange range;
    double at_min = 0;
    double at_max = kMaxCode;
};

Scale choose_scale(const DepthMeaning& meaning, const ValueSurvey& values, int width) {
    const auto given_or = [&](DisparityRange range) {
        return DisparityRange{meaning.dmin.value_or(range.min), meaning.dmax.value_or(range.max)};
    };
    const double per_reciprocal = meaning.focal * meaning.baseline;
    const double farthest = meaning.zfar > 0 ? 1 / meaning.zfar : 0;
    if (meaning.kind == DepthKind::kPixels) {
        const DisparityRange range = given_or(enclosing_range(values.min, values.max));
        return {range, range.min, range.max};
    }
    if (meaning.kind == DepthKind::kInverse) {
        if (meaning.znear > 0) return {{per_reciprocal * farthest, per_reciprocal / meaning.znear}};
        return {given_or(comfortable_range(width))};
    }
    if (per_reciprocal == 0) {
        if (meaning.znear > 0) return {given_or(comfortable_range(width)), farthest, 1 / meaning.znear};
        return {given_or(comfortable_range(width)), meaning.zfar > 0 ? farthest : values.min, values.max};
    }
    const double nearest = meaning.znear > 0 ? per_reciprocal / meaning.znear
                                             : enclosing_range(0, values.max * per_reciprocal).max;
    const DisparityRange range =
        given_or({per_reciprocal * farthest, std::max(nearest, per_reciprocal * farthest)});
    return {range, range.min / per_reciprocal, range.max / per_reciprocal};
}

std::string doubts(const DepthMeaning& meaning, const ValueSurvey& values, int width) {
    if (meaning.kind == DepthKind::kInverse && values.max > 1.1 * kMaxCode) {
        const double peak = values.max / (kMaxCode * meaning.zscale);
        return concat("the depth reaches ", peak, ", and is clipped to white at 1; add zscale=", 1 / peak,
                      ", or depth=pixels if it holds disparities, or depth=linear if it holds distances");
    }
    if (meaning.kind == DepthKind::kPixels && values.max > static_cast<float>(width)) {
        return concat("the disparity reaches ", values.max,
                      " pixels, which is more than the view is wide; scale it with zscale. ",
                      "FFmpeg divides a PFM file by the scale in its header, so give that");
    }
    return "";
}

}  // namespace

ValueSurvey survey_without_strays(const DepthSamples& map, const SampleReading& reading, Executor& executor) {
    // In spans of the rest, with 0 counted in. Nearer than this, a thin thing may be real.
    constexpr float kFarBeyond = 1.5;
    ValueSurvey values = survey(map, reading, executor);
    const ValueSurvey patches = survey_patches(map, reading);
    const float span = std::max(patches.max, 0.0F) - std::min(patches.min, 0.0F);
    if (!(patches.min <= patches.max && span > 0)) return values;
    if (values.max > patches.max + kFarBeyond * span)
        values.max = patches.max + (patches.max - patches.min) / 50;
    if (values.min < patches.min - kFarBeyond * span)
        values.min = patches.min - (patches.max - patches.min) / 50;
    return values;
}

void DepthMeaning::validate(bool has_maps) const {
    require(zscale > 0, "zscale is ", zscale, ", but must be above 0");
    require((focal > 0) == (baseline > 0), "focal and baseline go together; add ",
            focal > 0 ? "baseline" : "focal");
    require(znear >= 0 && zfar >= 0, "znear and zfar may be negative only together, and with cameras");
    require(znear == 0 || zfar == 0 || znear < zfar, "znear (", znear, ") must be less than zfar (", zfar,
            ")");
    const bool distances = znear > 0 || zfar > 0;
    require(!distances || kind != DepthKind::kPixels,
            "znear and zfar do not apply to depth=pixels; use dmin and dmax");
    require(!distances || focal == 0 || (!dmin && !dmax),
            "give either dmin and dmax, or focal, baseline, znear and zfar");
    if (kind == DepthKind::kInverse && has_maps) {
        require(!distances || focal > 0,
                "znear and zfar need focal and baseline; or give dmin and dmax instead");
        require(znear > 0 || (focal == 0 && zfar == 0) || (dmin && dmax),
                "focal and baseline need znear and zfar to scale inverse depth; ",
                "for maps that hold distances add depth=linear");
    }
}

std::string DepthImporter::run(std::span<const DepthSamples> maps, const DepthMeaning& meaning, Scene& scene,
                               Executor& executor) {
    std::vector<ValueSurvey> surveys(maps.size());
    ValueSurvey all;
    for (size_t view = 0; view < maps.size(); ++view) {
        const DepthSamples& map = maps[view];
        const bool plain = meaning.kind == DepthKind::kInverse && !meaning.invalid && map.bits != kFloatBits;
        if (map.empty() || plain) continue;
        const bool sets_range = meaning.kind != DepthKind::kInverse && meaning.znear == 0 &&
                                !(meaning.kind == DepthKind::kPixels && meaning.dmin && meaning.dmax);
        surveys[view] =
            (sets_range ? survey_without_strays : survey)(map, reading_of(map, meaning), executor);
        all.add(surveys[view]);
    }
    const Scale scale = choose_scale(meaning, all, scene.info.size.width);
    require(scale.range.min <= scale.range.max, "dmin (", scale.range.min, ") is above dmax (",
            scale.range.max, "); give both, and add invert=1 if black is near");
    scene.info.range = scene.info.has_depth() ? scale.range : DisparityRange{};
    scene.info.focal = meaning.focal;
    scene.info.baseline = meaning.baseline;

    ValueCoding coding{0, 0};
    if (const double span = scale.at_max - scale.at_min; span > 0 && std::isfinite(span)) {
        coding = {static_cast<float>(kMaxCode / span), static_cast<float>(-scale.at_min * kMaxCode / span)};
    }
    for (size_t view = 0; view < maps.size(); ++view) {
        const DepthSamples& map = maps[view];
        if (map.empty()) continue;
        const SampleReading reading = reading_of(map, meaning);
        // The invalid sample's own code is the one that no known sample needs.
        const bool own_code = meaning.invalid && meaning.kind == DepthKind::kInverse;
        const int unknown =
            own_code ? round_clamped(reading.invalid * reading.gain + reading.bias, kMaxCode) : 0;
        coding.unknown = surveys[view].has_unknown ? unknown : -1;
        scene.info.views[view].unknown =
            coding.unknown >= 0 ? std::optional<uint16_t>(unknown) : std::nullopt;

        const DepthPlane& stored = scene.depths[view];
        const DepthPlane codes = map.size == stored.size() ? stored : oversized_.reshape(map.size);
        executor.for_bands(codes.height, [&](int begin, int end) {
            for (int y = begin; y < end; ++y) code_depth_row(map, y, reading, coding, codes.row(y));
        });
        if (codes.data != stored.data) resize_depth(codes, stored, executor);
    }
    return doubts(meaning, all, scene.info.size.width);
}

}  // namespace ff3d
