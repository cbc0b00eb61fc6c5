// The interfaces through which the mvd codec uses the codecs of its tracks. The adapters implement them with
// FFmpeg's libx264, H.264 and FFV1.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "formats/mvd/packet.h"

namespace ff3d::mvd {

inline constexpr int kMaxQuantiser = 51;
inline constexpr int kMaxBPictures = 16;
inline constexpr int kMacroblock = 16;

// An opaque reference to an object of the host program, such as an AVFrame or an AVPacket.
using HostHandle = std::shared_ptr<void>;

// Only keyframes count as I.
enum class PictureType { kAny, kI, kP, kB };

struct X264Setting {
    std::string key, value;

    bool operator==(const X264Setting&) const = default;
};

// Rate control: the first of these three that is given applies.
struct Rate {
    int qp = -1;
    std::optional<double> crf{};
    int64_t bits_per_second = 0;

    bool is_constant_quality() const { return qp >= 0 || crf; }
};

struct TrackSettings {
    int index = 0;  // among Description::tracks()
    TrackRole role = TrackRole::kView;
    PictureFormat format;
    Size size;         // without padding
    int pictures = 1;  // for each instant
    bool reorders = true;
    bool interlaced = false;
    bool is_trial = false;  // speed matters more than bytes, and nothing is to be logged
    int threads = 1;
    Rate rate{};            // with the pictures taken to come at the frame rate
    double rate_share = 0;  // of -maxrate and -bufsize
    // The user's own settings override `x264_defaults`, and `x264_fixed` overrides the user's.
    std::vector<X264Setting> x264_defaults{}, x264_fixed{};

    bool holds_views() const { return role == TrackRole::kView || role == TrackRole::kSharedViews; }
};

struct TrackPicture {
    Picture picture;  // empty if a decoder gave a format that ff3d has not
    HostHandle owner{};
    int64_t number = 0;  // of its instant
    bool damaged = false;
};

struct PictureParams {
    PictureType type = PictureType::kAny;
    HostHandle frame{};  // the instant's, for its timing
    // Steps to add to the quantiser: one for all of the picture, or one for each macroblock, row by row.
    std::vector<float> offsets{};
};

struct CodedPicture {
    Part part;
    int64_t number = 0;
    PictureType type = PictureType::kAny;
    HostHandle owner{};  // of the part's bytes
};

class Coder {
public:
    Coder() = default;
    Coder(const Coder&) = delete;
    Coder& operator=(const Coder&) = delete;
    virtual ~Coder() = default;
};

class TrackEncoder : public Coder {
public:
    // A picture of the track's size and format, to fill and send. Several threads may call this.
    virtual TrackPicture new_picture(int64_t number) const = 0;
    // These return what has been coded since, in decoding order.
    virtual std::vector<CodedPicture> send(const TrackPicture& picture, const PictureParams& params) = 0;
    virtual std::vector<CodedPicture> flush() = 0;
    // Frames by which decoding order can run ahead of display order.
    virtual int delay() const = 0;
};

class TrackDecoder : public Coder {
public:
    // These add what has been decoded since to `pictures`, in display order. send() returns false at damage.
    virtual bool send(const Part& part, int64_t number, const HostHandle& packet,
                      std::deque<TrackPicture>& pictures) = 0;
    virtual void flush(std::deque<TrackPicture>& pictures) = 0;
};

class Coders : public Coder {
public:
    virtual std::unique_ptr<TrackEncoder> open_encoder(const TrackSettings& settings) = 0;
    // Null if the part's configuration is damaged. With `conceals` it hides damage, as a player does.
    virtual std::unique_ptr<TrackDecoder> open_decoder(const Part& first, bool conceals) = 0;
};

}  // namespace ff3d::mvd
