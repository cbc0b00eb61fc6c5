// The camera metadata that Apple requires of a spatial video or photo: baseline, field of view and disparity
// adjustment.
#pragma once

#include <string>

#include "core/scene.h"

namespace ff3d::spatial {

struct CameraTags {
    double baseline = 0;       // millimetres
    double field_of_view = 0;  // degrees across
    // The disparity that goes to the screen plane, as a share of the width.
    std::optional<double> adjustment{};
};

inline constexpr double kWidestBaseline = 2e6;

// What the scene knows of the cameras of its first and its last view.
CameraTags known_tags(const SceneInfo& scene);

struct ChosenTags {
    CameraTags tags;
    std::string report;  // each number, and where it came from
};
// Each number comes from `given`, else from the scene, else from a default.
ChosenTags choose_tags(const CameraTags& given, const SceneInfo& scene);

// Throws, naming the remedy, unless the scene is a pair on a row.
void require_pair(const SceneInfo& scene, std::string_view format);

// Applies a file's camera metadata to a pair. With a baseline and a field of view, its depth becomes metric,
// in millimetres.
void apply_tags(const CameraTags& tags, SceneInfo& scene);

}  // namespace ff3d::spatial
