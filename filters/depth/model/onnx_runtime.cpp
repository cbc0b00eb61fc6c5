#include "filters/depth/model/onnx_runtime.h"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "core/error.h"
#include "core/limits.h"
#include "filters/depth/model/model_files.h"

namespace ff3d::onnx {
namespace {

// The C API is a table of functions that only ever grows. These are their places in version 13, of ONNX
// Runtime 1.13.
constexpr uint32_t kApiVersion = 13;
enum Function {
    kGetErrorMessage = 2,
    kCreateEnv = 3,
    kDisableTelemetryEvents = 6,
    kCreateSession = 7,
    kRun = 9,
    kCreateSessionOptions = 10,
    kSetIntraOpNumThreads = 24,
    kSessionGetInputCount = 30,
    kSessionGetInputTypeInfo = 33,
    kSessionGetInputName = 36,
    kSessionGetOutputName = 37,
    kCreateTensorWithDataAsOrtValue = 49,
    kGetTensorMutableData = 51,
    kCastTypeInfoToTensorInfo = 55,
    kGetTensorElementType = 60,
    kGetDimensionsCount = 61,
    kGetDimensions = 62,
    kGetTensorTypeAndShape = 65,
    kCreateCpuMemoryInfo = 69,
    kAllocatorFree = 76,
    kGetAllocatorWithDefaultOptions = 78,
    kReleaseEnv = 92,
    kReleaseStatus = 93,
    kReleaseMemoryInfo = 94,
    kReleaseSession = 95,
    kReleaseValue = 96,
    kReleaseTypeInfo = 98,
    kReleaseTensorTypeAndShapeInfo = 99,
    kReleaseSessionOptions = 100,
    kGetAvailableProviders = 125,
    kReleaseAvailableProviders = 126,
    kAddSessionConfigEntry = 130,
    kAppendCudaProvider = 204,
    kCreateCudaProviderOptions = 205,
    kReleaseCudaProviderOptions = 208,
    kAppendProvider = 216,
};
constexpr int kFloatElements = 1;
constexpr int kLogOnlyFatal = 4;
constexpr const char* kCpu = "CPU";

void* const* load_api() {
    struct ApiBase {
        void* const* (*get_api)(uint32_t version);
    };
    // The makers' builds report to Microsoft unless this is set before they load.
    setenv("ORT_DISABLE_TELEMETRY", "1", 0);
    std::string reason;
    for (const std::string& candidate : runtime_candidates()) {
        void* library = dlopen(candidate.c_str(), RTLD_NOW | RTLD_LOCAL);
        void* entry = library != nullptr ? dlsym(library, "OrtGetApiBase") : nullptr;
        if (entry == nullptr) {
            if (std::error_code ignored; reason.empty() && std::filesystem::exists(candidate, ignored))
                reason = concat(" (", dlerror(), ")");
            continue;
        }
        void* const* table = reinterpret_cast<const ApiBase* (*)()>(entry)()->get_api(kApiVersion);
        if (table != nullptr) return table;
        reason = concat(" (", candidate, " is older than 1.13)");
    }
    const char* chosen = std::getenv("FF3D_ONNXRUNTIME");
    if (chosen != nullptr && *chosen != 0)
        fail(Fault::kArgument, "FF3D_ONNXRUNTIME is ", chosen, ", which does not load as ONNX Runtime",
             reason, "; correct it, or unset it and run: ff3d-model download");
    fail(Fault::kArgument, "depth from one picture needs ONNX Runtime, and none was found", reason,
         "; run: ff3d-model download");
}

template <class Result, class... Arguments>
Result invoke(Function function, Arguments... arguments) {
    static void* const* const api = load_api();
    return reinterpret_cast<Result (*)(Arguments...)>(api[function])(arguments...);
}

// For the functions that return a status.
template <class... Arguments>
void call(Function function, Arguments... arguments) {
    void* status = invoke<void*>(function, arguments...);
    if (status == nullptr) return;
    std::string message = invoke<const char*>(kGetErrorMessage, status);
    invoke<void>(kReleaseStatus, status);
    std::ranges::replace(message, '\n', ' ');
    fail(Fault::kData, message);
}

// For those whose last argument receives their result.
template <class Result, class... Arguments>
Result get(Function function, Arguments... arguments) {
    Result result{};
    call(function, arguments..., &result);
    return result;
}

template <class... Arguments>
std::shared_ptr<void> create(Function function, Function release, Arguments... arguments) {
    return {get<void*>(function, arguments...), [release](void* object) { invoke<void>(release, object); }};
}

Shape float_shape(void* info, const char* what) {
    require_intact(info != nullptr && get<int>(kGetTensorElementType, info) == kFloatElements, "its ", what,
                   " is not of 32-bit floats");
    Shape shape(get<size_t>(kGetDimensionsCount, info));
    call(kGetDimensions, info, shape.data(), shape.size());
    return shape;
}

// The library lists them from the fastest on.
std::string gpu_provider() {
    char** names = nullptr;
    int count = 0;
    call(kGetAvailableProviders, &names, &count);
    const std::vector<std::string> available(names, names + count);
    call(kReleaseAvailableProviders, names, count);
    for (const std::string& name : available) {
        for (const char* known : {"CUDA", "MIGraphX", "CoreML", "WebGpu"}) {
            if (name.starts_with(known)) return known;
        }
    }
    return kCpu;
}

}  // namespace

Session::Session(const std::filesystem::path& model, int threads, bool use_gpu)
    : environment_(create(kCreateEnv, kReleaseEnv, kLogOnlyFatal, "ff3d")),
      provider_(use_gpu ? gpu_provider() : kCpu) {
    call(kDisableTelemetryEvents, environment_.get());
    try {
        open(model, threads);
    } catch (const Error& error) {
        if (provider_ == kCpu) throw;
        gpu_failure_ = concat(std::exchange(provider_, kCpu), ": ", error.what());
        open(model, threads);
    }
    inspect();
}

void Session::open(const std::filesystem::path& model, int threads) {
    const auto options = create(kCreateSessionOptions, kReleaseSessionOptions);
    call(kSetIntraOpNumThreads, options.get(), threads);
    // Idle threads would take their cores from the decoder and the encoder.
    call(kAddSessionConfigEntry, options.get(), "session.intra_op.allow_spinning", "0");
    if (provider_ == "CUDA") {
        call(kAppendCudaProvider, options.get(),
             create(kCreateCudaProviderOptions, kReleaseCudaProviderOptions).get());
    } else if (provider_ != kCpu) {
        call(kAppendProvider, options.get(), concat(provider_, "ExecutionProvider").c_str(),
             static_cast<char**>(nullptr), static_cast<char**>(nullptr), size_t{0});
    }
    session_ = create(kCreateSession, kReleaseSession, environment_.get(), model.c_str(), options.get());
}

void Session::inspect() {
    const auto inputs = get<size_t>(kSessionGetInputCount, session_.get());
    require_intact(inputs == 1, "it takes ", inputs, " inputs, and a depth model takes one picture");
    const auto type = create(kSessionGetInputTypeInfo, kReleaseTypeInfo, session_.get(), size_t{0});
    input_shape_ = float_shape(get<void*>(kCastTypeInfoToTensorInfo, type.get()), "input");
    const auto name = [&, allocator = get<void*>(kGetAllocatorWithDefaultOptions)](Function function) {
        char* text = get<char*>(function, session_.get(), size_t{0}, allocator);
        std::string result = text;
        call(kAllocatorFree, allocator, text);
        return result;
    };
    input_name_ = name(kSessionGetInputName);
    output_name_ = name(kSessionGetOutputName);
}

Tensor Session::run(Tensor input) const {
    constexpr int kDeviceAllocator = 0, kDefaultMemory = 0;
    const auto memory = create(kCreateCpuMemoryInfo, kReleaseMemoryInfo, kDeviceAllocator, kDefaultMemory);
    const auto given =
        create(kCreateTensorWithDataAsOrtValue, kReleaseValue, memory.get(), input.values.data(),
               input.values.size() * sizeof(float), input.shape.data(), input.shape.size(), kFloatElements);
    const char *input_name = input_name_.c_str(), *output_name = output_name_.c_str();
    void* value = given.get();
    const auto result = create(kRun, kReleaseValue, session_.get(), static_cast<void*>(nullptr), &input_name,
                               &value, size_t{1}, &output_name, size_t{1});
    Tensor output{
        float_shape(create(kGetTensorTypeAndShape, kReleaseTensorTypeAndShapeInfo, result.get()).get(),
                    "output"),
        {}};
    int64_t count = 1;
    for (const int64_t length : output.shape) count *= length;
    check_frame_bytes(count * static_cast<int64_t>(sizeof(float)));
    const auto* values = get<float*>(kGetTensorMutableData, result.get());
    output.values.assign(values, values + count);
    return output;
}

}  // namespace ff3d::onnx
