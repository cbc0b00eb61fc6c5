// Fields are laid out as filters/hologram/field.h says.
const int kGroupSize = 128;
layout(local_size_x = kGroupSize) in;

const int kStripWidth = 16;
const int kCellFloats = 32;
const float kTurn = 6.28318531;

#define LOAD(field, at) vec2(field[at], field[(at) + kStripWidth])
#define STORE(field, at, value) { vec2 stored = value; field[at] = stored.x; field[(at) + kStripWidth] = stored.y; }

// Of a pixel's real part, in a field of that height.
int offset_of(ivec2 place, int height) { return (place.x / kStripWidth * height + place.y) * kCellFloats + place.x % kStripWidth; }

vec2 times(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

// exp(2 pi i turns). The built-in sine may err by 2^-11.
vec2 phasor(float turns) {
    float angle = (turns - roundEven(turns)) * (kTurn / 2), x = angle * angle;
    float sine = angle * (1 - x / 6 * (1 - x / 20 * (1 - x / 42 * (1 - x / 72 * (1 - x / 110)))));
    float cosine = 1 - x / 2 * (1 - x / 12 * (1 - x / 30 * (1 - x / 56 * (1 - x / 90))));
    return vec2(1 - 2 * sine * sine, 2 * sine * cosine);
}
