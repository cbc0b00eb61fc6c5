// Where models and ONNX Runtime are looked for. tools/ff3d-model puts them there.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ff3d {

inline constexpr const char* kDefaultModel = "depth-anything-v2-small";

// `name` is a file, or a model in the models folder, with or without ".onnx". Throws, naming the remedy, if
// there is none.
std::filesystem::path find_model(const std::string& name);

// Paths and names for dlopen(), the preferred one first.
std::vector<std::string> runtime_candidates();

}  // namespace ff3d
