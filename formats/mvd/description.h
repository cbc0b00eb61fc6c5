// What an .mvd file says about its scene, and which tracks follow from that. See docs/mvd-format.md.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/scene.h"

namespace ff3d::mvd {

// The version that is written, and the newest that is read.
inline constexpr int kFormatVersion = 3;
// The Matroska tag that holds the description.
inline constexpr const char* kDescriptionTag = "MVD";
// The names of all tracks but the base view's start with this.
inline constexpr std::string_view kTrackNamePrefix = "MVD ";

// Where no track is H.264, one of this name carries the amendments.
inline constexpr std::string_view kChangesTrackName = "MVD changes";

enum class Mode { kSimulcast, kInterview, kGlobal };
enum class Residual { kFull, kHoles };
// How the views of the interview mode share their track.
enum class Sharing { kSequence, kBands };

// Whether each map has a track, or the views take theirs from one at the base view, as always in the global
// mode.
enum class Maps { kOwn, kShared };

const char* mode_name(Mode mode);

enum class TrackRole { kView, kDepth, kSharedViews, kBands, kResidual };

struct Track {
    TrackRole role = TrackRole::kView;
    std::vector<int> views;  // from the left
    Size size;               // without padding
    int top = 0;             // of a track of bands, within the picture of all bands

    // How many pictures the track has for each frame.
    int pictures() const { return role == TrackRole::kSharedViews ? static_cast<int>(views.size()) : 1; }
    std::string name() const;
    bool operator==(const Track&) const = default;
};

struct Description {
    SceneInfo scene;
    Mode mode = Mode::kSimulcast;
    Residual residual = Residual::kFull;
    Sharing sharing = Sharing::kSequence;
    bool lossless = false;
    int delay = 0;  // frames by which decoding order can run ahead of display order
    Maps maps = Maps::kOwn;
    int band_rows = 0;  // rows of tiles in each track of bands; 0 for all in one
    int view_offset =
        0;  // for the record: the encoder's steps between the base view's quantiser and the others'

    // Throws Fault::kData unless a file can be like this.
    void validate() const;
    // The size of one view's part of a residual track.
    Size residual_size() const;
    // The base view comes first; in the global mode, its depth second.
    std::vector<Track> tracks() const;
    // Whether both can be frames of one file: they differ in geometry and unknown codes at most.
    bool same_tracks(const Description& other) const;
    bool operator==(const Description&) const = default;
};

std::string write_description(const Description& description);
// Throws Fault::kUnsupported for a newer version, and Fault::kData for anything else that is wrong.
Description read_description(std::string_view text);

// Returns the version of a valid description. Up to version 2, amendments were Matroska's BlockAdditions.
int version_of(std::string_view text);

// An amendment is the JSON of what one frame changes in the file's description. It is empty if nothing
// changes.
std::string write_amendment(const Description& file, const Description& frame);
Description read_amendment(const Description& file, std::string_view text);

}  // namespace ff3d::mvd
