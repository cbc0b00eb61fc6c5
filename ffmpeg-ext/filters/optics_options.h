// The optical options of cgh and holorecon. cgh passes them on in each frame's metadata.
#pragma once

#include "ffmpeg-ext/filters/filter.h"
#include "filters/hologram/engine.h"
#include "filters/hologram/engine_choice.h"
#include "filters/hologram/optics.h"
#include "filters/hologram/panels.h"

namespace ff3d::av {

// All are text, so that what was not given can be told from a default.
struct OpticsFields {
    char *pitch, *wavelengths, *near, *far, *encoding, *angle, *phase, *device;
};

// `at` is the offset of the OpticsFields.
constexpr auto optics_options(size_t at) {
    using hologram::DeviceChoice, hologram::Encoding, hologram::Phase;
    return std::array{
        text_option("pitch", "of the panel's pixels, in µm (default 8)", at + offsetof(OpticsFields, pitch)),
        text_option("wavelengths", "of red, green and blue, in nm (default 638|520|450)",
                    at + offsetof(OpticsFields, wavelengths)),
        text_option("near", "mm from the hologram to the nearest depth (default 10, or half of far)",
                    at + offsetof(OpticsFields, near)),
        text_option("far", "mm from the hologram to the farthest depth (default: twice near)",
                    at + offsetof(OpticsFields, far)),
        choice_option("encoding", "what the panel takes (default dpac)",
                      at + offsetof(OpticsFields, encoding), nullptr),
        choice("encoding", "amplitude", "the interference with a tilted reference wave",
               Encoding::kAmplitude),
        choice("encoding", "ssb", "amplitude, single sideband", Encoding::kSsb),
        choice("encoding", "phase", "phase alone, found by iterating", Encoding::kPhase),
        choice("encoding", "dpac", "double phase on a checkerboard", Encoding::kDpac),
        choice("encoding", "binary", "on or off, for micromirrors", Encoding::kBinary),
        choice("encoding", "complex", "the wave itself in floats: real part left, imaginary right",
               Encoding::kComplex),
        text_option("angle",
                    "the reference wave's tilt up or down, in degrees (default: a quarter turn a row for "
                    "amplitude, ssb and binary; else 0)",
                    at + offsetof(OpticsFields, angle)),
        choice_option("phase",
                      "the phase of the object's surface (default: smooth; aligned for points on a panel; "
                      "random for subframes)",
                      at + offsetof(OpticsFields, phase), nullptr),
        choice("phase", "smooth", "no speckle, but a narrow beam", Phase::kSmooth),
        choice("phase", "random", "fills the viewing zone, with speckle", Phase::kRandom),
        choice("phase", "aligned", "smooth, and points at different distances start in step",
               Phase::kAligned),
        choice_option("device", "where waves are computed", at + offsetof(OpticsFields, device), "auto"),
        choice("device", "auto", "a GPU if there is one, else the CPU", DeviceChoice::kAuto),
        choice("device", "cpu", "the CPU", DeviceChoice::kCpu),
        choice("device", "vulkan", "any Vulkan device", DeviceChoice::kVulkan),
    };
}

// Reads the options. One that was not given comes from `metadata`, which may be null, or else has its
// default.
hologram::Optics read_optics(const Private& options, const AVDictionary* metadata);
// Writes the options that were given to a frame's metadata.
void write_optics(const Private& options, AVDictionary*& metadata);
void drop_optics(AVDictionary*& metadata);

// Returns the planar RGB formats, which are floating point for the complex encoding. The list ends in
// AV_PIX_FMT_NONE.
std::vector<int> panel_formats(bool complex);
hologram::Panels panels_of(const AVFrame& frame);

// Follows the option `device`, and logs through the filter.
std::unique_ptr<hologram::EngineChoice> choose_engine(AVFilterContext* context, const Private& options,
                                                      Size hologram, Executor& executor);

}  // namespace ff3d::av
