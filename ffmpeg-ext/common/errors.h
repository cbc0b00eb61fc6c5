// Translates between C++ exceptions and FFmpeg's error codes.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "core/error.h"
#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

// Thrown when a call into FFmpeg fails. An empty message means that FFmpeg has logged the cause itself.
class CallError : public std::runtime_error {
public:
    CallError(int code, const std::string& message) : std::runtime_error(message), code_(code) {}
    int code() const { return code_; }

private:
    int code_;
};

std::string error_text(int code);

// Throws if `result` is an error. `what` completes "cannot ...".
int check(int result, std::string_view what = {});

// Every callback that FFmpeg calls runs inside this, so that no exception crosses into C.
int guard(void* log_context, const std::function<int()>& body) noexcept;

// Logs one line. The text is never taken as a printf format.
template <class... Parts>
void log(void* context, int level, const Parts&... parts) {
    av_log(context, level, "%s\n", concat(parts...).c_str());
}

}  // namespace ff3d::av
