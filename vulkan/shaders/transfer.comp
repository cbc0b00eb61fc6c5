// Multiplies transposed bands of a spectrum by a Transfer. A table's frequencies follow its twiddles.
#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 0) buffer Bands { float bands[]; };
layout(binding = 1) readonly buffer Across { float across[]; };
layout(binding = 2) readonly buffer Down { float down[]; };
layout(push_constant) uniform Constants {
    float travel, wavelength, limit_x, limit_y, radius, pupil_x, pupil_radius;
    float gain;
    ivec2 size;
    int first_band;
};

void main() {
    if (cell() >= size.x) return;
    vec2 f = vec2(across[2 * size.x + cell()], down[2 * size.y + (first_band + strip()) * kStripWidth + lane()]);
    vec2 off_pupil = f - vec2(pupil_x, 0);
    float squared = dot(f, f), wave = 1 / wavelength;
    bool passes = abs(f.x) < limit_x && abs(f.y) < limit_y && squared < radius * radius &&
                  dot(off_pupil, off_pupil) < pupil_radius * pupil_radius;
    int at = (strip() * size.x + cell()) * kCellFloats + lane();
    vec2 turned = times(LOAD(bands, at), phasor(travel * squared / (wave + sqrt(wave * wave - squared))));
    STORE(bands, at, passes ? gain * turned : vec2(0));
}
