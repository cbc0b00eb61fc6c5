// Track coders without a codec, so that formats/mvd can be tested alone. They store each sample, rounded to a
// step that follows the quantiser, and leave out those that are mid-grey. The encoder is one picture late.
#pragma once

#include "formats/mvd/encoder.h"

namespace ff3d::fuzz {

class PlainCoders : public mvd::Coders {
public:
    std::unique_ptr<mvd::TrackEncoder> open_encoder(const mvd::TrackSettings& settings) override;
    std::unique_ptr<mvd::TrackDecoder> open_decoder(const mvd::Part& first, bool conceals) override;
};

// With a fusion that takes the base view's own map, which must have the views' size.
mvd::EncoderInput input_of(const Scene& scene);

}  // namespace ff3d::fuzz
