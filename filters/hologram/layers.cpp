#include "filters/hologram/layers.h"

#include <bit>

namespace ff3d::hologram {

double Layers::distance(int layer) const {
    return optics_.far + (optics_.near - optics_.far) * (count_ > 1 ? 1.0 * layer / (count_ - 1) : 0.5);
}

void Layers::upload(const Object& object, int colour, Executor& executor) {
    std::array<std::atomic<bool>, kMaxLayers> used{};
    const float* amplitudes = object.amplitudes().data();
    const Size size = object.size();
    const auto steps = static_cast<uint32_t>(count_ - 1);
    engine_.write(Slot::kSource, [&](float* source) {
        executor.run(ceil_div(size.height, kStripWidth), [&](int band) {
            std::array<bool, kMaxLayers> seen{};
            const int top = band * kStripWidth, bottom = std::min(top + kStripWidth, size.height);
            const auto pack = [&](const Object::Surface& surface, int left, int y, float* cell) {
                const uint16_t* values =
                    surface.colours.picture().plane(plane_of(colour)).as<uint16_t>().row(y) + left;
                const uint16_t* codes = surface.depth.plane().row(y) + left;
                for (int x = 0; x < std::min(kStripWidth, size.width - left); ++x) {
                    const auto layer = static_cast<int>((codes[x] * steps + 32768) >> 16);
                    seen[layer] = true;
                    cell[x] = std::bit_cast<float>(pack_source(amplitudes[values[x]], layer));
                }
            };
            for (int left = 0; left < size.width; left += kStripWidth) {
                for (int y = top; y < bottom; ++y) {
                    float* cell = source + grid_.offset(left, y);
                    pack(object.front(), left, y, cell);
                    if (object.has_behind()) {
                        pack(object.behind(), left, y, cell + kStripWidth);
                    } else {
                        std::copy_n(cell, kStripWidth, cell + kStripWidth);
                    }
                }
            }
            for (int layer = 0; layer < count_; ++layer) {
                if (seen[layer]) used[layer] = true;
            }
        });
    });
    used_.clear();
    for (int layer = 0; layer < count_; ++layer) {
        if (used[layer]) used_.push_back(layer);
    }
}

void Layers::walk_to_hologram(Operation at_each_layer, int colour) {
    for (size_t index = 0; index < used_.size(); ++index) {
        const bool last = index + 1 == used_.size();
        const double from = distance(used_[index]), to = last ? 0 : distance(used_[index + 1]);
        at_each_layer.layer = used_[index];
        at_each_layer.fresh = index == 0 ? 1 : 0;
        const Transfer step = optics_.step(grid_, colour, from - to, from);
        engine_.apply_and_propagate(at_each_layer, last ? optics_.through_band(step, colour) : step);
    }
}

// Leaves each layer's error.
void Layers::walk_from_hologram(const Operation& at_hologram, int colour) {
    Operation before = at_hologram;
    double from = 0;
    for (const int layer : std::vector(used_.rbegin(), used_.rend())) {
        const double to = distance(layer);
        engine_.apply_and_propagate(before,
                                    optics_.through_band(optics_.step(grid_, colour, from - to, to), colour));
        before = {.verb = Verb::kCompare, .other = Slot::kError, .layer = layer};
        from = to;
    }
    engine_.apply(before);
}

void Layers::synthesise(const Beam& beam, bool occlusion) {
    walk_to_hologram({.verb = occlusion ? Verb::kEmit : Verb::kShine, .seed = beam.seed, .gain = beam.gain},
                     beam.colour);
}

void Layers::refine(int colour, int iterations) {
    if (iterations == 0) return;
    // A phase panel cannot show the wave at all, so there the panel's own values are refined, from a
    // double-phase start.
    const bool by_phase = optics_.encoding == Encoding::kPhase;
    Operation recall{.verb = Verb::kDecode, .other = Slot::kHologram};
    if (by_phase) {
        const float gain = optics_.encode(colour).gain;
        engine_.apply({.verb = Verb::kEncode, .encoding = Encoding::kDpac, .gain = gain});
        recall.encoding = Encoding::kPhase;
        recall.gain = 1 / gain;
    }
    engine_.apply({.verb = Verb::kKeep, .other = Slot::kHologram, .fresh = 1});
    for (int iteration = 0; iteration < iterations; ++iteration) {
        walk_from_hologram(recall, colour);
        walk_to_hologram({.verb = Verb::kCorrect, .other = Slot::kError}, colour);
        engine_.apply({.verb = by_phase ? Verb::kDescend : Verb::kKeep,
                       .other = Slot::kHologram,
                       .gain = by_phase ? 1.2F : 0.7F});
    }
    engine_.apply(recall);
}

}  // namespace ff3d::hologram
