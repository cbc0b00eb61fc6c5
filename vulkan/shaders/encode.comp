// Interpolates a tile of the wave to the panel's pixels as filters/hologram/halving.h does, and encodes it as levels of 16 bits.
#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_control_flow_attributes : require
#include "common.glsl"
#include "operation.glsl"

const int kSide = 32, kReach = 6;

layout(binding = 0) readonly buffer Wave { float wave[]; };
layout(binding = 1) writeonly buffer Levels { uint levels[]; };
layout(push_constant) uniform Constants {
    ivec2 grid, step, panel;
    Operation operation;
    float scale, highest;
    float half_band[kReach];
};

shared vec2 samples[kSide][kSide], rows[kSide][kSide];

// The first sample of the tile that a pixel needs, or the only one.
int first_for(int pixel, int pixels) { return pixels == 1 ? pixel : pixel / 2 + (pixel % 2 == 0 ? kReach - 1 : 0); }
bool is_between(int pixel, int pixels) { return pixels == 2 && pixel % 2 != 0; }

uint level_at(ivec2 corner, int x, int y) {
    int first = first_for(x, step.x);
    vec2 value = is_between(x, step.x) ? vec2(0) : rows[y][first];
    for (int tap = 0; tap < kReach && is_between(x, step.x); ++tap)
        value += half_band[tap] * (rows[y][first + kReach - 1 - tap] + rows[y][first + kReach + tap]);
    float level = floor(encode(operation, value, corner + ivec2(x, y)).x * scale + 0.5);
    return level > highest ? 0 : uint(level);
}

void main() {
    ivec2 corner = ivec2(gl_WorkGroupID.xy) * kSide, origin = corner / step - (step - 1) * (kReach - 1);
    for (int index = int(gl_LocalInvocationID.x); index < kSide * kSide; index += kGroupSize) {
        int at = offset_of((origin + ivec2(index % kSide, index / kSide) + grid) % grid, grid.y);
        samples[index / kSide][index % kSide] = LOAD(wave, at);
    }
    barrier();
    for (int index = int(gl_LocalInvocationID.x); index < kSide * kSide; index += kGroupSize) {
        int x = index % kSide, y = index / kSide, first = first_for(y, step.y);
        vec2 value = is_between(y, step.y) ? vec2(0) : samples[first][x];
        for (int tap = 0; tap < kReach && is_between(y, step.y); ++tap)
            value += half_band[tap] * (samples[first + kReach - 1 - tap][x] + samples[first + kReach + tap][x]);
        rows[y][x] = value;
    }
    barrier();
    for (int index = 2 * int(gl_LocalInvocationID.x); index < kSide * kSide; index += 2 * kGroupSize) {
        int x = index % kSide, y = index / kSide;
        if (corner.x + x < panel.x && corner.y + y < panel.y)
            levels[(corner.y + y) * ((panel.x + 1) / 2) + (corner.x + x) / 2] = level_at(corner, x, y) | level_at(corner, x + 1, y) << 16;
    }
}
