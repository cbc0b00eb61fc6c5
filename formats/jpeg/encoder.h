// Encodes baseline JPEG, with optional trellis quantisation.
#pragma once

#include "core/executor.h"
#include "core/picture.h"
#include "formats/jpeg/coefficients.h"

namespace ff3d::jpeg {

enum class Rounding {
    kNearest,  // as libjpeg
    kTrellis,  // drops or lowers a coefficient where its bits buy more elsewhere
};

// A baseline JPEG without metadata, of 8-bit grey or full-range YCbCr.
Bytes encode(const Picture& picture, double quality, Rounding rounding, Executor& executor);

// Estimates the mean squared error that quantisation has left in a component, without its original.
double estimate_noise(const Component& component);

}  // namespace ff3d::jpeg
