// The mvd encoder. It codes the base view first, and then forces x264's picture types for it on the other
// tracks. So all tracks share their keyframes and their decoding order, and a packet holds one frame of each.
// In the global mode, the base view and the depth are then decoded again, to predict from what a decoder will
// have.
#pragma once

#include "formats/mvd/plan.h"
#include "formats/mvd/quality_meter.h"

namespace ff3d::mvd {

// A scene in the format in which it is stored.
struct EncoderInput {
    Scene scene;
    HostHandle frame{};
    // Writes the base view's map, fused from all of the scene's, at the size of a view.
    std::function<void(const Scene&, const DepthPlane&)> fuse{};
};

struct CodedInstant {
    Packet packet;
    std::vector<CodedPicture> pictures;  // which own its parts; the base view's is the first
    HostHandle frame;
};

class Encoder {
public:
    // `file` is one of candidates().
    Encoder(const Request& request, Description file, Coders& coders, Executor& executor);

    const Description& file() const { return file_; }
    // The scene must have the views and maps of the first.
    void add(const EncoderInput& input);
    void finish();
    // The next coded frame in decoding order, if one is ready.
    std::optional<CodedInstant> take();

    const std::vector<int64_t>& track_bytes() const { return bytes_; }
    // Returns each view's PSNR, once all frames have been taken. It is measured in a trial, and on samples of
    // a predictive mode. Otherwise it is empty.
    std::vector<double> psnr();

private:
    struct Instant {
        Description description;
        HostHandle frame;
        std::vector<TrackPicture> views{}, depths{};  // by view, until their tracks have taken them
        std::vector<float> depth_offsets{};
        PictureType type = PictureType::kAny;
    };
    bool is_global() const { return file_.mode == Mode::kGlobal; }
    void require_same_tracks(const SceneInfo& scene, const Description& frame) const;
    TrackPicture depth_picture(const Scene& scene, int track) const;
    void keep(int track, std::vector<CodedPicture> coded);
    void for_side_tracks(bool residuals, const std::function<void(int)>& job);
    void follow_base();
    void send_side_tracks(int64_t number, Instant& instant);
    void follow_decoders();
    void meter(int64_t number, const Instant& instant);

    Request request_;
    Description file_;
    Executor& executor_;
    std::vector<Track> tracks_;
    std::vector<std::unique_ptr<TrackEncoder>> encoders_;
    std::vector<std::deque<CodedPicture>> coded_;
    std::vector<int64_t> bytes_;
    std::deque<TrackReader> loopback_;  // of the base view and the depth
    PlaneBuffer<uint16_t> fused_;
    PictureBuffer bands_;
    Predictor predictor_;
    QualityMeter meter_;
    std::optional<int64_t> metered_from_;
    std::map<int64_t, Instant> instants_;
    int64_t next_number_ = 0;
    int64_t next_for_sides_ = 0;
    int64_t since_keyframe_ = 0;
};

}  // namespace ff3d::mvd
