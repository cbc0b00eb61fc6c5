// One butterfly of one pass of filters/hologram/fft.h, in place.
#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 0) buffer Cells { float cells[]; };
layout(binding = 1) readonly buffer Tables { vec2 twiddles[]; };
layout(push_constant) uniform Constants { int size; int block; int radix; int inverse; };

// a - i b and a + i b
void cross_out(vec2 a, vec2 b, out vec2 minus, out vec2 plus) {
    minus = a + vec2(b.y, -b.x);
    plus = a - vec2(b.y, -b.x);
}

void butterfly(inout vec2 x[5]) {
    vec2 first = x[0];
    if (radix == 2) {
        x[0] = first + x[1];
        x[1] = first - x[1];
    } else if (radix == 3) {
        x[0] += x[1] + x[2];
        cross_out(first - 0.5 * (x[1] + x[2]), 0.8660254 * (x[1] - x[2]), x[1], x[2]);
    } else if (radix == 4) {
        vec2 even = first + x[2], odd = x[1] + x[3];
        cross_out(first - x[2], x[1] - x[3], x[1], x[3]);
        x[0] = even + odd;
        x[2] = even - odd;
    } else {
        const float cos1 = 0.30901699, cos2 = -0.80901699, sin1 = 0.95105652, sin2 = 0.58778525;
        vec2 sum1 = x[1] + x[4], sum2 = x[2] + x[3], gap1 = x[1] - x[4], gap2 = x[2] - x[3];
        cross_out(first + cos1 * sum1 + cos2 * sum2, sin1 * gap1 + sin2 * gap2, x[1], x[4]);
        cross_out(first + cos2 * sum1 + cos1 * sum2, sin2 * gap1 - sin1 * gap2, x[2], x[3]);
        x[0] += sum1 + sum2;
    }
}

void main() {
    if (cell() >= size / radix) return;
    int part = block / radix, place = cell() % part, step = size / block;
    int at = (strip() * size + cell() / part * block + place) * kCellFloats + lane();
    vec2 x[5];
    for (int k = 0; k < 5; ++k) {
        x[k] = k < radix ? LOAD(cells, at + k * part * kCellFloats) : vec2(0);
        if (k < radix && inverse != 0) x[k] = times(x[k].yx, twiddles[place * k * step]);
    }
    butterfly(x);
    for (int k = 0; k < 5; ++k) {
        if (k < radix)
            STORE(cells, at + k * part * kCellFloats, inverse != 0 ? x[k].yx : times(x[k], twiddles[place * k * step]));
    }
}
