// Reads Matroska with CRC verification.
#pragma once

#include <deque>

#include "ffmpeg-ext/containers/container.h"
#include "formats/mvd/fixity.h"

namespace ff3d::av {

// Wraps FFmpeg's Matroska demuxer, which ignores checksums. A block is returned only after its cluster has
// been verified.
class CheckedReader {
public:
    // Reads from `outer`'s input, and follows its -err_detect.
    explicit CheckedReader(AVFormatContext& outer);

    AVFormatContext& matroska() const { return *matroska_; }
    // Null at the end of the file.
    Packet read();
    int seek(int stream, int64_t timestamp, int flags);

private:
    static void free_io(AVIOContext* io);
    int read_bytes(uint8_t* buffer, int size);
    bool needs_more_blocks();
    void report_damage();
    std::string describe(const mvd::Damage& damage) const;

    AVFormatContext& outer_;
    mvd::FixityChecker checker_;
    std::unique_ptr<AVIOContext, FreeWith<free_io>> io_;
    std::unique_ptr<AVFormatContext, FreeWith<avformat_close_input>> matroska_;
    std::deque<Packet> held_;
    std::vector<mvd::Damage> damage_;  // not yet reported
    bool ended_ = false;
    bool failed_ = false;
};

}  // namespace ff3d::av
