// Runs a depth network from an ONNX file, with the normalisation of its input and its output.
#pragma once

#include <array>

#include "filters/depth/model/network.h"
#include "filters/depth/model/onnx_runtime.h"

namespace ff3d {

enum class ModelOutput { kInverseDepth, kDistance };

// The fields are depthest's options.
struct ModelOptions {
    std::string model;
    std::array<double, 3> mean{0, 0, 0};
    std::array<double, 3> deviation{1, 1, 1};
    ModelOutput output = ModelOutput::kInverseDepth;
    int multiple = 1;
    bool use_gpu = true;
};

class OnnxNetwork : public DepthNetwork {
public:
    OnnxNetwork(ModelOptions options, int threads);

    const onnx::Session& session() const { return *session_; }
    Size input_size(Size wanted) const override;
    FloatImage run(FloatImage picture) const override;

private:
    onnx::Tensor to_tensor(const FloatImage& picture) const;
    FloatImage to_inverse_depth(onnx::Tensor output) const;

    ModelOptions options_;
    std::filesystem::path path_;
    std::unique_ptr<onnx::Session> session_;
    bool channels_last_ = false;
    Size fixed_;  // 0 for a side that is open
};

}  // namespace ff3d
