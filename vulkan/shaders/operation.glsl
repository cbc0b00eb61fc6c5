// An Operation of filters/hologram/field.h, and the encodings.
const int kEmit = 1, kShine = 2, kCompare = 3, kCorrect = 4, kKeep = 5, kDescend = 6, kEncode = 7, kDecode = 8;
const int kAmplitude = 0, kSsb = 1, kPhase = 2, kDpac = 3, kBinary = 4;
const float kReference = 2;

struct Operation {
    int opcode, slot, layer, fresh;
    uint seed;
    int encoding;
    uint carrier;
    float gain, lift_real, lift_imaginary, fade, odd_sign;
    int left, right;
};

vec2 turned_by(uint fraction) { return phasor(float(int(fraction)) / 4294967296.0); }
float level_of(vec2 value) { return fract(0.5 + (value == vec2(0) ? 0 : atan(value.y, value.x)) / kTurn); }

vec2 encode(Operation operation, vec2 value, ivec2 place) {
    value *= operation.gain;
    if (operation.encoding == kDpac)
        value += vec2(operation.lift_real, operation.lift_imaginary) * (place.x % 2 == 0 ? 1 : operation.odd_sign) *
                 max(1 - operation.fade * dot(value, value), 0);
    value = times(value, turned_by(operation.carrier * place.y));
    vec2 with_reference = (value + vec2(kReference, 0)) / (kReference + 1);
    float power = min(dot(value, value), 1), side = 1 - 2 * (place.x + place.y & 1);
    float dither = (2 * float(bitfieldReverse(uint(place.x)) >> 28 << 1 | place.y >> 1 & 1) - 31) / 32;
    switch (operation.encoding) {
        case kAmplitude: return vec2(min(dot(with_reference, with_reference), 1), 0);
        case kSsb: return vec2(clamp(0.5 + value.x / 2, 0, 1), 0);
        case kPhase: return vec2(level_of(value), 0);
        case kDpac: return vec2(level_of(times(value + vec2(1e-20, 0), vec2(sqrt(power), side * sqrt(1 - power)))), 0);
        case kBinary: return vec2(value.x > dither ? 1 : 0, 0);
    }
    return value;
}

vec2 decode(int encoding, vec2 value) {
    switch (encoding) {
        case kAmplitude: return vec2(value.x * (kReference + 1) * (kReference + 1) / kReference - kReference, 0);
        case kSsb:
        case kBinary: return vec2(4 * value.x - 2, 0);
        case kPhase:
        case kDpac: return phasor(value.x - 0.5);
    }
    return value;
}
