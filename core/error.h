// ff3d's exception type, and helpers that build its message and throw it.
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace ff3d {

enum class Fault {
    kArgument,     // an option or an input that cannot serve
    kData,         // a damaged file or payload
    kUnsupported,  // valid, but beyond this release or its limits
};

// The one exception type of ff3d. Its message is written for the user.
class Error : public std::runtime_error {
public:
    Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
    Fault fault() const { return fault_; }

private:
    Fault fault_;
};

// Joins anything that can be streamed into one string.
template <class... Parts>
std::string concat(const Parts&... parts) {
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

template <class... Parts>
[[noreturn]] void fail(Fault fault, const Parts&... parts) {
    throw Error(fault, concat(parts...));
}

// Throws unless the condition holds. This is for wrong options and unsuitable inputs.
template <class... Parts>
void require(bool condition, const Parts&... parts) {
    if (!condition) fail(Fault::kArgument, parts...);
}

// The same for damaged data.
template <class... Parts>
void require_intact(bool condition, const Parts&... parts) {
    if (!condition) fail(Fault::kData, parts...);
}

}  // namespace ff3d
