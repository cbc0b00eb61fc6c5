// A depth map with a confidence for each pixel, and the weighted median passes that clean it.
#pragma once

#include "core/executor.h"
#include "core/guide.h"
#include "core/plane.h"

namespace ff3d {

// The doubt of a code that was filled in, not measured.
inline constexpr uint8_t kGuessed = 24;

// The settings of one pass of the weighted median.
struct VotePass {
    int stride = 1;     // between the 5x5 voters; at most kMargin / 4
    int tolerance = 0;  // codes
    int colour_penalty = 0;
    bool overrule = false;  // whether codes without doubt may change too
    float quantile = 0.5F;
};

// A depth map that is being worked on, which is also called a draft. Each pixel has a code and a doubt. The
// doubt is the inverse of a confidence: it is a penalty on the pixel's weight in a median, and 0 means
// certain.
class DepthWithConfidence {
public:
    void reshape(Size size);
    Size size() const { return codes().size(); }
    const DepthPlane& codes() const { return codes_.plane(); }
    const Plane<uint8_t>& doubts() const { return doubts_.plane(); }
    // Fills the margins of row y. Call it after writing the row.
    void extend(int y) const;

    // Runs one pass of the colour-weighted median. The guide must have the map's size.
    void vote(const Guide& guide, const VotePass& pass, Executor& executor);
    // Evens out noise and steps of up to `tolerance`, over two strides each way.
    void smooth(int tolerance, int stride, Executor& executor);

private:
    void replace_rows(Executor& executor, const std::function<void(int y, uint16_t* row)>& compute);

    PlaneBuffer<uint16_t> codes_;
    PlaneBuffer<uint16_t> next_;
    PlaneBuffer<uint8_t> doubts_;
};

}  // namespace ff3d
