// Reconstructs the views and the depth of a JPEG3D file.
#pragma once

#include "core/payload.h"
#include "formats/jpeg3d/payload.h"
#include "formats/jpeg3d/prediction.h"

namespace ff3d::jpeg3d {

// Makes a reference of each plane of the left view, or none if it has more than 8 bits.
std::vector<Reference> make_references(const Picture& left, Executor& executor);

// Writes the prediction of a view without vectors. That is the JPEG if this is the left view and has the
// JPEG's format, and otherwise the middle value.
void start_unpredicted(int view, const Picture& jpeg, const Picture& to);

// `jpeg` is the file's picture, upright. Throws if the payload was made for another.
SceneBuffer decode(const Payload& payload, const Picture& jpeg, Executor& executor);

}  // namespace ff3d::jpeg3d
