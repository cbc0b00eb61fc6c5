// Adds a batch of Points to one pixel. The y of an invocation is its strip.
#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

struct Point {
    int x, y;
    float z, phase, amplitude;
    int left, right, top, bottom;
};

layout(binding = 0) buffer Wave { float wave[]; };
layout(binding = 1) readonly buffer Points { Point points[]; };
layout(push_constant) uniform Constants { int first, count, first_strip, height, top, rows; float wavelength; };

void main() {
    ivec2 invocation = ivec2(gl_GlobalInvocationID.xy);
    int column = invocation.y * kStripWidth + invocation.x % kStripWidth;
    int x = first_strip * kStripWidth + column, y = top + invocation.x / kStripWidth;
    if (y >= top + rows) return;
    vec2 sum = vec2(0);
    for (int index = first; index < first + count; ++index) {
        Point point = points[index];
        if (x < point.left || x > point.right || y < point.top || y > point.bottom) continue;
        vec2 offset = vec2(x - point.x, y - point.y);
        float aside = dot(offset, offset), way = sqrt(point.z * point.z + aside);
        sum += point.amplitude / way * phasor(-aside / (point.z + way) / wavelength - point.phase);
    }
    int at = offset_of(ivec2(column, y), height);
    STORE(wave, at, LOAD(wave, at) + sum);
}
