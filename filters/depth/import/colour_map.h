// Recognises and decodes depth in false colour, as the demos of depth networks write it.
#pragma once

#include <cstdlib>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/colour.h"
#include "core/executor.h"

namespace ff3d {

struct ColourMap {
    const char* name;
    std::vector<uint32_t> colours;
};
const std::vector<ColourMap>& colour_maps();

// Finds the nearest place on one colour map for each pixel.
class ColourMapDecoder {
public:
    // `format` is that of the pictures, with the matrix by which they were really coded.
    ColourMapDecoder(const ColourMap& map, const PictureFormat& format);

    const char* name() const { return name_; }
    // Turns colours into codes, from 0 at the map's far end to 65535 at its near end.
    void decode(const Picture& picture, const DepthPlane& to, Executor& executor);

    struct Match {
        uint16_t code;
        double distance;  // in 8-bit levels
    };
    // Finds the nearest place on the colour map for 8-bit samples. decode() caches the results, as a picture
    // has few colours.
    Match match(const Colour& samples) const;

private:
    static constexpr int kSteps = 256;

    const char* name_;
    std::array<float, 3> weights_;
    std::array<std::array<float, kSteps>, 3> curve_{};                           // weighted
    std::unique_ptr<uint16_t, decltype(&std::free)> known_{nullptr, std::free};  // by colour; 0 if not yet
};

enum class DepthLook { kGrey, kColourMap, kPicture };
struct Recognition {
    DepthLook look;
    std::optional<ColourMapDecoder> decoder{};
};
// Tells whether the picture is grey, a known colour map or an ordinary picture. With a `name`, it only
// chooses among that map's variants and the matrices that the picture may have.
Recognition recognise_colour_map(const Picture& picture, std::string_view name = {});

}  // namespace ff3d
