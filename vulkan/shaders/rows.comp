// Multiplies the spectrum of rows by a Transfer. The columns have been transformed already.
#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_control_flow_attributes : require
#include "common.glsl"

const bool kAlongRows = true;
#include "lines.glsl"

layout(push_constant) uniform Constants {
    Lines lines;
    float travel, wavelength, limit_x, limit_y, radius, pupil_x, pupil_radius;
    float gain;
    int across, down;  // where the frequencies start in the tables
};

vec2 change(vec2 value, ivec2 place, int at) {
    vec2 f = vec2(tables[across + place.x], tables[down + place.y]), off_pupil = f - vec2(pupil_x, 0);
    float squared = dot(f, f), wave_number = 1 / wavelength;
    bool passes = abs(f.x) < limit_x && abs(f.y) < limit_y && squared < radius * radius &&
                  dot(off_pupil, off_pupil) < pupil_radius * pupil_radius;
    float lag = squared / (wave_number + sqrt(wave_number * wave_number - squared));
    return passes ? gain * times(value, phasor(travel * lag)) : vec2(0);
}

void main() { work_on(lines); }
