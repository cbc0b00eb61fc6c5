// Takes lines of the wave into shared memory, transforms them as filters/hologram/fft.h does, changes each point, transforms them again and
// writes them back: one pass over memory for all of that.
//
// A line that is too long comes in pieces. The transform's first passes join only points that are `stride` apart, and its last ones only
// neighbours, so either kind of pass finds all it needs in such a piece.
//
// The shader that includes this defines kAlongRows, and later change().
const int kNone = 0, kForward = 1, kInverse = 2;

layout(constant_id = 0) const int kSharedPoints = 2048;
shared vec2 held[kSharedPoints];

layout(binding = 0) buffer Wave { float wave[]; };
// For each direction: the twiddles as pairs, then the frequencies.
layout(binding = 1) readonly buffer Tables { float tables[]; };

struct Lines {
    int count, points, table;  // how many lines, the length of each, and where its twiddles start
    int first;                 // the number of the first line in the whole field
    int piece, stride, pieces_in_group;
    uint radices;              // of the passes within a piece, three bits each from the first on
    int before, changes, after;
};

vec2 change(vec2 value, ivec2 place, int at);

// a - i b and a + i b
void cross_out(vec2 a, vec2 b, out vec2 minus, out vec2 plus) {
    minus = a + vec2(b.y, -b.x);
    plus = a - vec2(b.y, -b.x);
}

void butterfly(int radix, inout vec2 x[5]) {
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

// The line of the group's piece, and which of that line's pieces it is. Pieces that are neighbours in memory follow one another.
ivec2 piece_of(Lines lines, int in_group) {
    int number = int(gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x) * lines.pieces_in_group + in_group;
    int in_line = lines.points / lines.piece;
    return kAlongRows ? ivec2(number / in_line, number % in_line) : ivec2(number % lines.count, number / lines.count);
}

// The inverse is the same pass on swapped real and imaginary parts, with the twiddles first.
void run_pass(Lines lines, int radix, int block, bool inverse) {
    int part = block / radix, turn = lines.points / (block * lines.stride);
    for (int index = int(gl_LocalInvocationID.x); index < lines.pieces_in_group * lines.piece / radix; index += kGroupSize) {
        int place = index % part, at = index / part * block + place;
        if (lines.stride > 1) place = place * lines.stride + piece_of(lines, at / lines.piece).y % lines.stride;
        vec2 x[5], twiddles[5];
        [[unroll]] for (int k = 0; k < 5; ++k) {
            int entry = lines.table + 2 * place * k * turn;
            twiddles[k] = k > 0 && k < radix ? vec2(tables[entry], tables[entry + 1]) : vec2(1, 0);
            x[k] = k < radix ? held[at + k * part] : vec2(0);
            if (inverse) x[k] = times(x[k].yx, twiddles[k]);
        }
        butterfly(radix, x);
        [[unroll]] for (int k = 0; k < 5; ++k) {
            if (k < radix) held[at + k * part] = inverse ? x[k].yx : times(x[k], twiddles[k]);
        }
    }
}

void transform(Lines lines, int direction) {
    barrier();
    int passes = direction == kNone ? 0 : findMSB(lines.radices) / 3 + 1;
    bool inverse = direction == kInverse;
    int block = inverse ? 1 : lines.piece;
    for (int pass = 0; pass < passes; ++pass) {
        int radix = int(lines.radices >> 3 * (inverse ? passes - 1 - pass : pass) & 7);
        if (inverse) block *= radix;
        run_pass(lines, radix, block, inverse);
        if (!inverse) block /= radix;
        barrier();
    }
}

// Finds the group's point with that number, in the order of memory. Returns false if it lies beyond the last line.
bool locate(Lines lines, int index, out int slot, out ivec2 place, out int at) {
    bool by_points = kAlongRows && lines.stride == 1;
    int in_group = by_points ? index / lines.piece : index % lines.pieces_in_group;
    int point = by_points ? index % lines.piece : index / lines.pieces_in_group;
    ivec2 piece = piece_of(lines, in_group);
    int along = lines.stride == 1 ? piece.y * lines.piece + point : piece.y + point * lines.stride;
    slot = in_group * lines.piece + point;
    place = kAlongRows ? ivec2(along, piece.x) : ivec2(piece.x, along);
    at = offset_of(place, kAlongRows ? lines.count : lines.points);
    place += kAlongRows ? ivec2(0, lines.first) : ivec2(lines.first, 0);
    return piece.x < lines.count && piece.y < lines.points / lines.piece;
}

void work_on(Lines lines) {
    int first = int(gl_LocalInvocationID.x), end = lines.pieces_in_group * lines.piece, slot, at;
    ivec2 place;
    for (int index = first; index < end; index += kGroupSize) {
        if (locate(lines, index, slot, place, at)) held[slot] = LOAD(wave, at);
    }
    transform(lines, lines.before);
    for (int index = first; index < end && lines.changes != 0; index += kGroupSize) {
        if (locate(lines, index, slot, place, at)) held[slot] = change(held[slot], place, at);
    }
    transform(lines, lines.after);
    for (int index = first; index < end; index += kGroupSize) {
        if (locate(lines, index, slot, place, at)) STORE(wave, at, held[slot]);
    }
}
