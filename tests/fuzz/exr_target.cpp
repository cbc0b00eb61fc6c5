#include "tests/fuzz/exr_target.h"

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfOutputFile.h>
#include <ImfStandardAttributes.h>
#include <ImfStdIO.h>

#include <cstring>

#include "formats/exr/reader.h"

namespace ff3d::fuzz {
namespace {

// A large picture is within the limits, but too slow to fuzz.
bool has_small_windows(ByteSpan file) {
    constexpr std::string_view kWindow{"box2i\0\x10\0\0\0", 10};
    std::array<int32_t, 4> corners{};
    for (size_t at = 0; (at = text_of(file).find(kWindow, at)) != std::string::npos;) {
        at += kWindow.size();
        if (at + sizeof corners > file.size()) break;
        std::memcpy(corners.data(), &file[at], sizeof corners);
        for (const int axis : {0, 1}) {
            if (const int64_t side = int64_t{corners[axis + 2]} - corners[axis]; side > 300 && side < 16384)
                return false;
        }
    }
    return true;
}

}  // namespace

void parse_exr(ByteSpan input) {
    if (has_small_windows(input)) exr::read(input, {});
}

std::vector<Bytes> exr_seeds() {
    constexpr int kWidth = 5, kHeight = 3;
    std::array<float, size_t{kWidth} * kHeight> samples{1, 2, 3};
    Imf::Header header(kWidth, kHeight);
    header.compression() = Imf::NO_COMPRESSION;
    Imf::addMultiView(header, {"left", "right"});
    Imf::FrameBuffer frame;
    for (const char* name : {"R", "G", "B", "Z", "right.R", "right.G", "right.B", "right.Z"}) {
        header.channels().insert(name, Imf::Channel(Imf::FLOAT));
        frame.insert(name, Imf::Slice(Imf::FLOAT, reinterpret_cast<char*>(samples.data()), sizeof(float),
                                      sizeof(float) * kWidth));
    }
    Imf::StdOSStream stream;
    {
        Imf::OutputFile file(stream, header);
        file.setFrameBuffer(frame);
        file.writePixels(kHeight);
    }
    const std::string bytes = stream.str();
    return {Bytes(bytes.begin(), bytes.end())};
}

}  // namespace ff3d::fuzz
