// Holds depthest's 2D frames while the model's estimator looks ahead.
#pragma once

#include <deque>

#include "core/surround.h"
#include "ffmpeg-ext/filters/filter.h"
#include "filters/depth/model/onnx_network.h"
#include "filters/depth/mono/mono_estimator.h"

namespace ff3d::av {

struct ModelFields {
    char *model, *mean, *deviation, *output;
    int interval, side, multiple, gpu;
};

// `at` is the offset of the ModelFields.
constexpr auto model_options(size_t at) {
    return std::array{
        text_option("model",
                    "for 2D input: an ONNX file, or the name of one in the models folder (default: "
                    "depth-anything-v2-small)",
                    at + offsetof(ModelFields, model)),
        int_option("interval",
                   "the most frames from one run of the model to the next (0: as the preset says)",
                   at + offsetof(ModelFields, interval), 0, 0, 120),
        int_option("side", "the short side of the picture that the model sees (0: as the preset says)",
                   at + offsetof(ModelFields, side), 0, 0, 2048),
        int_option("multiple", "the model takes sizes that are multiples of this",
                   at + offsetof(ModelFields, multiple), 14, 1, 256),
        text_option("mean", "what is subtracted from R, G and B, which run from 0 to 1",
                    at + offsetof(ModelFields, mean), "0.485|0.456|0.406"),
        text_option("std", "what they are then divided by", at + offsetof(ModelFields, deviation),
                    "0.229|0.224|0.225"),
        choice_option("output", "what the model gives", at + offsetof(ModelFields, output), "inverse"),
        choice("output", "inverse", "inverse depth: more is nearer", ModelOutput::kInverseDepth),
        choice("output", "distance", "distance: more is farther", ModelOutput::kDistance),
        bool_option("gpu", "run the model on a GPU if ONNX Runtime has a provider for one",
                    at + offsetof(ModelFields, gpu), true),
    };
}

class ModelQueue {
public:
    struct Entry {
        Frame frame;
        Moment moment;
    };

    ModelQueue(AVFilterContext* context, const Private& options, const ModelFields& fields,
               MonoOptions estimating);

    // Whether the frame's depth is to come from the model. Throws for packed stereo that has not been through
    // mvdmerge.
    bool wants(const AVFrame& frame);
    void push(Frame frame, const Moment& moment, double pixel_aspect, Executor& executor);
    // Flushes the estimator, so that take() returns all queued frames.
    void end_shot(Executor& executor);
    // The same, at the end of the input.
    void finish(Executor& executor);
    // Returns the oldest frame, if its depth is ready. The caller must then pop that depth from the
    // estimator.
    std::optional<Entry> take();
    MonoEstimator& estimator() const { return *estimator_; }

private:
    void load_model(int threads);
    void show(const Entry& entry, bool is_still, Executor& executor);

    AVFilterContext* context_;
    ModelOptions model_options_;
    MonoOptions estimating_;
    bool model_was_named_;
    bool warned_ = false;
    double pixel_aspect_ = 1;
    int64_t frames_ = 0, shown_ = 0;
    std::deque<Entry> waiting_;
    Surround surround_;
    std::unique_ptr<OnnxNetwork> network_;
    std::unique_ptr<MonoEstimator> estimator_;
};

}  // namespace ff3d::av
