#include "filters/depth/model/onnx_network.h"

#include "core/error.h"
#include "core/limits.h"
#include "filters/depth/model/model_files.h"

namespace ff3d {
namespace {

std::string text_of(const onnx::Shape& shape) {
    std::string text;
    for (const int64_t length : shape)
        text += concat(text.empty() ? "" : ", ", length < 0 ? "any" : concat(length));
    return concat('[', text, ']');
}

}  // namespace

OnnxNetwork::OnnxNetwork(ModelOptions options, int threads)
    : options_(std::move(options)), path_(find_model(options_.model)) {
    try {
        session_ = std::make_unique<onnx::Session>(path_, threads, options_.use_gpu);
        const onnx::Shape& shape = session_->input_shape();
        require_intact(shape.size() == 4 && shape[0] <= 1 && (shape[1] == 3 || shape[3] == 3 || shape[1] < 0),
                       "its input is ", text_of(shape),
                       ", and a picture is [1, 3, height, width] or [1, height, width, 3]");
        channels_last_ = shape[1] != 3 && shape[3] == 3;
        const auto side = [&](int index) {
            return static_cast<int>(
                std::clamp<int64_t>(shape[index - (channels_last_ ? 1 : 0)], 0, kMaxSide));
        };
        fixed_ = {side(3), side(2)};
    } catch (const Error& error) {
        if (error.fault() != Fault::kData) throw;
        fail(Fault::kData, path_.string(), " is damaged, or is no depth model: ", error.what(),
             options_.model == kDefaultModel ? "; to replace it, run: ff3d-model download" : "");
    }
}

Size OnnxNetwork::input_size(Size wanted) const {
    const auto side = [&](int fixed, int length) {
        return fixed > 0 ? fixed
                         : std::max(round_to_int(1.0 * length / options_.multiple), 1) * options_.multiple;
    };
    return {side(fixed_.width, wanted.width), side(fixed_.height, wanted.height)};
}

onnx::Tensor OnnxNetwork::to_tensor(const FloatImage& picture) const {
    const int64_t width = picture.size.width, height = picture.size.height, area = picture.size.area();
    onnx::Tensor tensor{channels_last_ ? onnx::Shape{1, height, width, 3} : onnx::Shape{1, 3, height, width},
                        std::vector<float>(3 * area)};
    for (int channel = 0; channel < 3; ++channel) {
        const auto mean = static_cast<float>(options_.mean[channel]),
                   gain = static_cast<float>(1 / options_.deviation[channel]);
        for (int64_t index = 0; index < area; ++index)
            tensor.values[channels_last_ ? 3 * index + channel : channel * area + index] =
                (picture.samples[channel * area + index] - mean) * gain;
    }
    return tensor;
}

FloatImage OnnxNetwork::to_inverse_depth(onnx::Tensor output) const {
    onnx::Shape sides = output.shape;
    std::erase(sides, 1);
    require_intact(sides.size() == 2 && std::ranges::min(sides) > 0 && std::ranges::max(sides) <= kMaxSide,
                   "its output is ", text_of(output.shape), ", and a depth map is [1, height, width]");
    // A metric model may mark the sky as infinite, or what it does not know as 0. Both become the farthest.
    float farthest = HUGE_VALF;
    for (float& value : output.values) {
        if (options_.output == ModelOutput::kDistance) value = value > 0 ? 1 / value : NAN;
        if (std::isfinite(value)) farthest = std::min(farthest, value);
    }
    require_intact(std::isfinite(farthest), "its output has no ",
                   options_.output == ModelOutput::kDistance ? "positive distance" : "finite number");
    for (float& value : output.values) value = std::isfinite(value) ? value : farthest;
    return {{static_cast<int>(sides[1]), static_cast<int>(sides[0])}, std::move(output.values)};
}

FloatImage OnnxNetwork::run(FloatImage picture) const {
    try {
        return to_inverse_depth(session_->run(to_tensor(picture)));
    } catch (const Error& error) {
        fail(Fault::kData, path_.string(), " gives no depth for a picture of ", picture.size,
             " (if it needs another size, give side or multiple): ", error.what());
    }
}

}  // namespace ff3d
