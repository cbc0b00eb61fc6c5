// Adds a batch of Points to one pixel.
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
layout(push_constant) uniform Constants { int count; int first_strip; int height; int top; int rows; float wavelength; };

void main() {
    if (cell() >= rows) return;
    int x = (first_strip + strip()) * kStripWidth + lane(), y = top + cell();
    vec2 sum = vec2(0);
    for (int index = 0; index < count; ++index) {
        Point point = points[index];
        if (x < point.left || x > point.right || y < point.top || y > point.bottom) continue;
        vec2 offset = vec2(x - point.x, y - point.y);
        float aside = dot(offset, offset), way = sqrt(point.z * point.z + aside);
        sum += point.amplitude / way * phasor(-aside / (point.z + way) / wavelength - point.phase);
    }
    int at = (strip() * height + y) * kCellFloats + lane();
    STORE(wave, at, LOAD(wave, at) + sum);
}
