#include "filters/hologram/layers.h"

namespace ff3d::hologram {

double Layers::distance(int layer) const {
    const int count = source_.count();
    return optics_.far + (optics_.near - optics_.far) * (count > 1 ? 1.0 * layer / (count - 1) : 0.5);
}

void Layers::walk_to_hologram(Operation at_each_layer, int colour) {
    const std::vector<LayerSource::Layer>& layers = source_.layers();
    for (size_t index = 0; index < layers.size(); ++index) {
        const bool last = index + 1 == layers.size();
        const double from = distance(layers[index].number),
                     to = last ? 0 : distance(layers[index + 1].number);
        at_each_layer.layer = layers[index].number;
        // The first also clears the rest of the field.
        if (index > 0) at_each_layer.left = layers[index].left, at_each_layer.right = layers[index].right;
        at_each_layer.fresh = index == 0 ? 1 : 0;
        const Transfer step = optics_.step(grid_, colour, from - to, from);
        engine_.apply_and_propagate(at_each_layer, last ? optics_.through_band(step, colour) : step);
    }
}

// Leaves each layer's error.
void Layers::walk_from_hologram(const Operation& at_hologram, int colour) {
    Operation before = at_hologram;
    double from = 0;
    for (const LayerSource::Layer& layer : std::vector(source_.layers().rbegin(), source_.layers().rend())) {
        const double to = distance(layer.number);
        engine_.apply_and_propagate(before,
                                    optics_.through_band(optics_.step(grid_, colour, from - to, to), colour));
        before = {.opcode = Opcode::kCompare,
                  .other = Slot::kError,
                  .layer = layer.number,
                  .left = layer.left,
                  .right = layer.right};
        from = to;
    }
    engine_.apply(before);
}

void Layers::synthesise(const Beam& beam, bool occlusion) {
    walk_to_hologram(
        {.opcode = occlusion ? Opcode::kEmit : Opcode::kShine, .seed = beam.seed, .gain = beam.gain},
        beam.colour);
}

void Layers::refine(int colour, const Operation& encode, int iterations) {
    if (iterations == 0) return;
    // A phase panel cannot show the wave at all, so there the panel's own values are refined, from a
    // double-phase start.
    const bool by_phase = optics_.encoding == Encoding::kPhase;
    Operation recall{.opcode = Opcode::kDecode, .other = Slot::kHologram};
    if (by_phase) {
        Operation start = encode;
        start.encoding = Encoding::kDpac;
        start.carrier = 0;
        engine_.apply(start);
        recall.encoding = Encoding::kPhase;
        recall.gain = 1 / encode.gain;
    }
    engine_.apply({.opcode = Opcode::kKeep, .other = Slot::kHologram, .fresh = 1});
    for (int iteration = 0; iteration < iterations; ++iteration) {
        walk_from_hologram(recall, colour);
        walk_to_hologram({.opcode = Opcode::kCorrect, .other = Slot::kError}, colour);
        engine_.apply({.opcode = by_phase ? Opcode::kDescend : Opcode::kKeep,
                       .other = Slot::kHologram,
                       .gain = by_phase ? 1.2F : 0.7F});
    }
    engine_.apply(recall);
}

}  // namespace ff3d::hologram
