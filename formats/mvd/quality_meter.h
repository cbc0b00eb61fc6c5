// Measures each view's PSNR during encoding.
#pragma once

#include <map>

#include "core/payload.h"
#include "formats/mvd/decoder.h"

namespace ff3d::mvd {

// Decodes what an encoder has made, and compares each view's luma with what went in.
class QualityMeter {
public:
    QualityMeter(Coders& coders, Executor& executor) : coders_(coders), executor_(executor) {}

    // Registers a frame's original views before its packet is added. They must not change.
    void expect(int64_t number, std::vector<TrackPicture> views) { originals_[number] = std::move(views); }
    // Takes every packet, in decoding order. It decodes only runs of registered frames that start with a
    // keyframe.
    void add(const Packet& packet, bool is_keyframe, int64_t number);
    void finish();

    // For each view, in dB; empty if nothing has been measured.
    std::vector<double> psnr() const;

private:
    void compare_decoded();

    Coders& coders_;
    Executor& executor_;
    std::optional<Decoder> decoder_;
    std::vector<int64_t> numbers_;  // of the packets that it has been sent
    Assembler assembler_;
    SceneBuffer decoded_;
    std::map<int64_t, std::vector<TrackPicture>> originals_;
    std::vector<double> errors_;  // mean squares, as shares of the peak's, summed over the frames
    int64_t frames_ = 0;
};

// By how many dB the worst view falls below the base view; 0 if none does.
double gap_below_base(const std::vector<double>& psnr, int base);

}  // namespace ff3d::mvd
