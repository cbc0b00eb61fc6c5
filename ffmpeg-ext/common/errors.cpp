#include "ffmpeg-ext/common/errors.h"

#include <array>
#include <new>

namespace ff3d::av {

std::string error_text(int code) {
    std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
    av_strerror(code, text.data(), text.size());
    return text.data();
}

int check(int result, std::string_view what) {
    if (result < 0)
        throw CallError(result, what.empty() ? "" : concat("cannot ", what, ": ", error_text(result)));
    return result;
}

int guard(void* log_context, const std::function<int()>& body) noexcept {
    const auto report = [&](const char* message, int code) {
        if (*message != '\0') av_log(log_context, AV_LOG_ERROR, "%s\n", message);
        return code;
    };
    try {
        return body();
    } catch (const Error& error) {
        if (error.fault() == Fault::kArgument) return report(error.what(), AVERROR(EINVAL));
        return report(error.what(), error.fault() == Fault::kData ? AVERROR_INVALIDDATA : AVERROR(ENOTSUP));
    } catch (const CallError& error) {
        return report(error.what(), error.code());
    } catch (const std::bad_alloc&) {
        return report("out of memory", AVERROR(ENOMEM));
    } catch (const std::exception& error) {
        return report(error.what(), AVERROR_BUG);
    }
}

}  // namespace ff3d::av
