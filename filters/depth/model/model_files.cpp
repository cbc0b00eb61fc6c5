#include "filters/depth/model/model_files.h"

#include <cstdlib>

#include "core/error.h"

namespace ff3d {
namespace {

namespace fs = std::filesystem;

std::string variable(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

fs::path models_folder() {
    if (const std::string folder = variable("FF3D_MODELS"); !folder.empty()) return folder;
    const fs::path cache = variable("XDG_CACHE_HOME");
    return (cache.is_absolute() ? cache : fs::path(variable("HOME")) / ".cache") / "ff3d";
}

}  // namespace

fs::path find_model(const std::string& name) {
    const fs::path folder = models_folder();
    std::error_code ignored;
    for (const fs::path& path : {fs::path(name), folder / name, folder / (name + ".onnx")}) {
        if (fs::is_regular_file(path, ignored)) return path;
    }
    require(name != kDefaultModel, "depth from one picture needs a model, and ", folder.string(),
            " has none; run: ff3d-model download");
    fail(Fault::kArgument, "the model ", name, " is neither a file nor in ", folder.string(),
         "; to see the models there, run: ff3d-model list");
}

std::vector<std::string> runtime_candidates() {
    if (const std::string chosen = variable("FF3D_ONNXRUNTIME"); !chosen.empty()) return {chosen};
    constexpr const char* kName = "libonnxruntime.so";
    std::error_code ignored;
    const fs::path prefix = fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
    std::vector<std::string> candidates{fs::absolute(models_folder() / kName, ignored)};
    if (!prefix.empty()) candidates.push_back(prefix / "lib/ff3d" / kName);
    candidates.insert(candidates.end(), {"libonnxruntime.so.1", kName});
    return candidates;
}

}  // namespace ff3d
