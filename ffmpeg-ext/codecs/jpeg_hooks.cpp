#include "ffmpeg-ext/codecs/jpeg_hooks.h"

#include <atomic>

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/jpeg_metadata.h"

namespace {

std::atomic<bool> is_wanted = false;

}  // namespace

void avpriv_ff3d_keep_jpeg_metadata() { is_wanted = true; }

int ff3d_jpeg_decoded(AVFrame* frame, const uint8_t* jpeg, int size) {
    if (!is_wanted) return 0;
    return ff3d::av::guard(nullptr, [&] {
        return ff3d::av::attach_jpeg_metadata(*frame, {jpeg, static_cast<size_t>(size)}), 0;
    });
}
