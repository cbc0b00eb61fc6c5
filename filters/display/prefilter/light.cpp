#include "filters/display/prefilter/light.h"

#include <cmath>

#include "core/colour.h"
#include "core/rows.h"

namespace ff3d {
namespace {

constexpr int kSteps = 8192;
// Room for whiter than white.
constexpr double kMaxRoot = 1.125;

}  // namespace

Light::Light(const PictureFormat& format, bool linear) : format_(format) {
    if (!linear) return;
    const double black = rgb_to_samples(format)({0, 0, 0})[0];
    const double span = rgb_to_samples(format)({1, 1, 1})[0] - black;
    for (int sample = 0; sample <= format.max_value(); ++sample) {
        const double coded = (sample - black) / span;
        to_light_.push_back(static_cast<float>(srgb_to_light(coded)));
    }
    for (int step = 0; step <= kSteps + 1; ++step) {
        const double light = std::pow(step * kMaxRoot / kSteps, 2);
        from_light_.push_back(static_cast<float>(black + span * light_to_srgb(light)));
    }
}

void Light::load(const Picture& picture, int plane, int y, float* row) const {
    load_row(picture.plane(plane), y, row);
    if (!applies_to(plane)) return;
    std::transform(row, row + picture.size.width, row, [this](float sample) {
        return to_light_[std::min(static_cast<size_t>(sample), to_light_.size() - 1)];
    });
}

void Light::store(float* row, const Picture& picture, int plane, int y) const {
    if (applies_to(plane)) {
        std::transform(row, row + picture.size.width, row, [this](float light) {
            const float place = std::min(
                std::sqrt(std::max(light, 0.0F)) * static_cast<float>(kSteps / kMaxRoot), float{kSteps});
            const auto step = static_cast<int>(place);
            return from_light_[step] +
                   (from_light_[step + 1] - from_light_[step]) * (place - static_cast<float>(step));
        });
    }
    store_row(row, picture.plane(plane), y);
}

}  // namespace ff3d
