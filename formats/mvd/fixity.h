// Verifies the CRC-32 that Matroska gives each cluster and each part of its header. It watches the bytes that
// a demuxer reads, so it needs no reading of its own and works on a pipe.
#pragma once

#include <optional>
#include <vector>

#include "formats/bytes.h"

namespace ff3d::mvd {

struct Damage {
    enum class Kind { kWrongChecksum, kBrokenStructure, kCutShort };

    Kind kind;
    int64_t begin, end;  // in the file
    // The position of the damage, if one wrong byte would explain the checksum.
    std::optional<int64_t> likely_byte{};
};

class FixityChecker {
public:
    // Feeds bytes that were read at that position. After a seek into a range that has been checked, checking
    // resumes at its end. After any other seek, it starts at the next element.
    void see(int64_t position, ByteSpan bytes);
    void see_end_of_file(int64_t position);

    // Whether the element that holds this byte is still being read, and so is not yet verified.
    bool is_pending(int64_t position) const {
        return run_.body && run_.body->stored && position >= run_.body->begin;
    }
    // What has been found since the last call.
    std::vector<Damage> take_damage();
    // Clusters of a file whose muxer wrote no checksums.
    int64_t clusters_unchecked() const { return unchecked_; }

private:
    struct Body {
        int64_t begin, first_covered, end;
        std::optional<uint32_t> stored;
        uint32_t computed = 0;
    };
    // A stretch of the file that has been seen without a gap.
    struct Run {
        int64_t begin = 0, position = 0;
        bool on_track = true;  // an element must start where the last one ended
        Bytes header{};        // of the next element, so far
        std::optional<Body> body{};
    };
    void go_to(int64_t position);
    void read_header();
    void lose_track();
    void finish_body();

    Run run_;
    std::vector<Run> earlier_runs_;
    bool has_checksums_ = false;
    std::optional<int64_t> segment_end_;
    int64_t unchecked_ = 0;
    std::vector<Damage> damage_;
};

}  // namespace ff3d::mvd
