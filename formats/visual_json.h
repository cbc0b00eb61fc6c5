// Parses the calibration file of a Looking Glass display.
#pragma once

#include <string>

#include "core/display_calibration.h"

namespace ff3d {

// Reads the text of a Looking Glass visual.json. `name` names the file in errors. What differs from one
// panel to the next has no default.
DisplayCalibration parse_visual_json(const std::string& text, const std::string& name);

}  // namespace ff3d
