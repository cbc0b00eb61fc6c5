// The few calls of ONNX Runtime's C API that ff3d needs. The library is opened at run time, so nothing of it
// is needed to build.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace ff3d::onnx {

// A dimension that the model leaves open is negative.
using Shape = std::vector<int64_t>;

struct Tensor {
    Shape shape;
    std::vector<float> values;
};

// A loaded model with one input of floats. Errors carry the library's own message.
class Session {
public:
    // Throws, naming the remedy, if there is no library.
    Session(const std::filesystem::path& model, int threads, bool use_gpu);

    const Shape& input_shape() const { return input_shape_; }
    // The execution provider in use, such as CPU or CUDA.
    const std::string& provider() const { return provider_; }
    // Why a GPU provider that the library has could not be used; empty otherwise.
    const std::string& gpu_failure() const { return gpu_failure_; }
    // Runs the model and returns its first output. Several threads may call it at once.
    Tensor run(Tensor input) const;

private:
    void open(const std::filesystem::path& model, int threads);
    void inspect();

    std::shared_ptr<void> environment_, session_;
    std::string provider_, gpu_failure_, input_name_, output_name_;
    Shape input_shape_;
};

}  // namespace ff3d::onnx
