// Copies bands of 16 rows to strips of their own, or back.
#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 0) buffer Wave { float wave[]; };
layout(binding = 1) buffer Bands { float bands[]; };
layout(push_constant) uniform Constants { ivec2 size; int first_strip; int first_band; int count; int back; };

void main() {
    int band = cell() / kStripWidth;
    if (band >= count) return;
    int in_wave = (strip() * size.y + first_band * kStripWidth + cell()) * kCellFloats + lane();
    int in_bands = (band * size.x + (first_strip + strip()) * kStripWidth + lane()) * kCellFloats + cell() % kStripWidth;
    if (back != 0) STORE(wave, in_wave, LOAD(bands, in_bands)) else STORE(bands, in_bands, LOAD(wave, in_wave))
}
