// Takes columns back from their spectrum, applies an Operation, and transforms them again.
#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_control_flow_attributes : require
#include "common.glsl"
#include "operation.glsl"

const bool kAlongRows = false;
#include "lines.glsl"

const float kFullAmplitude = 16384, kLevelsPerLayer = 256, kMomentum = 0.8;

layout(binding = 2) readonly buffer Source { int source[]; };
layout(binding = 3) buffer Other { float other[]; };
layout(push_constant) uniform Constants {
    Lines lines;
    Operation operation;
    int width, height;  // of the window
};

uint scramble(uint value) {
    value = (value ^ value >> 16) * 0x85EBCA6Bu;
    value = (value ^ value >> 13) * 0xC2B2AE35u;
    return value ^ value >> 16;
}

float amplitude_of(int surface) { return operation.gain * float(surface >> 16) / kFullAmplitude; }
// By how many layers the surface is nearer than the operation's.
float lead_of(int surface) { return float(surface & 0xFFFF) / kLevelsPerLayer - operation.layer; }
bool is_in_layer(int surface) { return lead_of(surface) >= -0.5 && lead_of(surface) < 0.5; }

vec2 light_of(int surface, ivec2 place) {
    uint noise = scramble(scramble(place.y << 16 | place.x) + operation.seed);
    return amplitude_of(surface) * (operation.seed == 0 ? vec2(1, 0) : turned_by(noise));
}

vec2 change(vec2 value, ivec2 place, int at) {
    bool inside = place.x < width && place.y < height;
    vec2 start = operation.fresh != 0 ? vec2(0) : value;
    switch (operation.opcode) {
        case kEmit:
            if (!inside) return start;
            int surface = lead_of(source[at]) < 1 ? source[at] : source[at + kStripWidth];
            return mix(start, light_of(surface, place), clamp(lead_of(surface) + 1, 0, 1));
        case kShine: return inside ? start + max(1 - abs(lead_of(source[at])), 0) * light_of(source[at], place) : start;
        case kCompare:
            if (inside && is_in_layer(source[at]))
                STORE(other, at, value * (amplitude_of(source[at]) / (length(value) + 1e-12) - 1));
            return value;
        case kCorrect: return inside && is_in_layer(source[at]) ? start + LOAD(other, at) : start;
        case kKeep:
            STORE(other, at, (operation.fresh != 0 ? vec2(0) : LOAD(other, at)) + operation.gain * value);
            return value;
        case kDescend:
            vec2 state = LOAD(other, at);
            float push = kMomentum * state.y + operation.gain / kTurn * times(value, phasor(0.5 - state.x)).y;
            STORE(other, at, vec2(state.x + push, push));
            return value;
        case kEncode: return encode(operation, value, place);
        case kDecode:
            vec2 light = times(decode(operation.encoding, LOAD(other, at)), turned_by(-(operation.carrier * place.y)));
            return inside ? operation.gain * light : vec2(0);
    }
    return value;
}

void main() { work_on(lines); }
