// An Operation, on one pixel.
#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

const int kEmit = 1, kShine = 2, kCompare = 3, kCorrect = 4, kKeep = 5, kDescend = 6, kEncode = 7, kDecode = 8;
const int kAmplitude = 0, kSsb = 1, kPhase = 2, kDpac = 3, kBinary = 4;
const float kFullAmplitude = 4194304, kReference = 2, kMomentum = 0.8;

layout(binding = 0) buffer Wave { float wave[]; };
layout(binding = 1) readonly buffer Source { uint source[]; };
layout(binding = 2) buffer Other { float other[]; };
layout(push_constant) uniform Constants {
    int verb, slot, layer, fresh;
    uint seed;
    int encoding;
    uint carrier;
    float gain;
    ivec2 window;
    int first_strip, height;
};

uint scramble(uint value) {
    value = (value ^ value >> 16) * 0x85EBCA6Bu;
    value = (value ^ value >> 13) * 0xC2B2AE35u;
    return value ^ value >> 16;
}

vec2 turned_by(uint fraction) { return phasor(float(int(fraction)) / 4294967296.0); }
float amplitude_of(uint surface) { return gain * float(surface >> 8) / kFullAmplitude; }

vec2 light_of(uint surface, ivec2 place) {
    return amplitude_of(surface) * (seed == 0 ? vec2(1, 0) : turned_by(scramble(scramble(place.y << 16 | place.x) + seed)));
}

float level_of(vec2 value) { return fract(0.5 + (value == vec2(0) ? 0 : atan(value.y, value.x)) / kTurn); }

vec2 encode(vec2 value, ivec2 place) {
    vec2 with_reference = (value + vec2(kReference, 0)) / (kReference + 1);
    float power = min(dot(value, value), 1), side = (place.x + place.y) % 2 == 0 ? 1 : -1;
    float dither = (2 * float(bitfieldReverse(uint(place.x)) >> 28 << 1 | place.y >> 1 & 1) - 31) / 32;
    switch (encoding) {
        case kAmplitude: return vec2(min(dot(with_reference, with_reference), 1), 0);
        case kSsb: return vec2(clamp(0.5 + value.x / 2, 0, 1), 0);
        case kPhase: return vec2(level_of(value), 0);
        case kDpac: return vec2(level_of(times(value + vec2(1e-20, 0), vec2(sqrt(power), side * sqrt(1 - power)))), 0);
        case kBinary: return vec2(value.x > dither ? 1 : 0, 0);
    }
    return value;
}

vec2 decode(vec2 value) {
    switch (encoding) {
        case kAmplitude: return vec2(value.x * (kReference + 1) * (kReference + 1) / kReference - kReference, 0);
        case kSsb:
        case kBinary: return vec2(4 * value.x - 2, 0);
        case kPhase:
        case kDpac: return phasor(value.x - 0.5);
    }
    return value;
}

void main() {
    if (cell() >= height) return;
    ivec2 place = ivec2((first_strip + strip()) * kStripWidth + lane(), cell());
    int at = (strip() * height + cell()) * kCellFloats + lane();
    bool inside = all(lessThan(place, window));
    uint front = source[at], behind = source[at + kStripWidth];
    bool in_layer = inside && int(front & 255) == layer;
    vec2 value = LOAD(wave, at), second = LOAD(other, at), start = fresh != 0 ? vec2(0) : value;
    switch (verb) {
        case kEmit:
            if (in_layer || (inside && int(behind & 255) >= layer)) start = light_of(in_layer ? front : behind, place);
            STORE(wave, at, start);
            break;
        case kShine: STORE(wave, at, start + (in_layer ? light_of(front, place) : vec2(0))); break;
        case kCompare:
            if (in_layer) STORE(other, at, value * (amplitude_of(front) / (length(value) + 1e-12) - 1));
            break;
        case kCorrect: STORE(wave, at, start + (in_layer ? second : vec2(0))); break;
        case kKeep: STORE(other, at, (fresh != 0 ? vec2(0) : second) + gain * value); break;
        case kDescend:
            float push = kMomentum * second.y + gain / kTurn * times(value, phasor(0.5 - second.x)).y;
            STORE(other, at, vec2(second.x + push, push));
            break;
        case kEncode: STORE(wave, at, encode(gain * times(value, turned_by(carrier * place.y)), place)); break;
        case kDecode: STORE(wave, at, inside ? gain * times(decode(second), turned_by(-(carrier * place.y))) : vec2(0)); break;
    }
}
