#include "formats/mvd/decoder.h"

#include <algorithm>

namespace ff3d::mvd {
namespace {

// How far the base view may run ahead of a track that does not deliver, and how many instants are remembered.
constexpr size_t kMaxWaitingPictures = 20;
constexpr size_t kMaxInstants = 256;

}  // namespace

bool Decoder::send(const Packet& packet, bool is_keyframe, const HostHandle& host) {
    if (tracks_.empty() || !packet.description.same_tracks(description_)) {
        drain();
        while (std::optional<DecodedInstant> instant = take_next()) finished_.push_back(std::move(*instant));
        description_ = packet.description;
        tracks_.clear();
        for (size_t index = 0; index < description_.tracks().size(); ++index)
            tracks_.emplace_back(coders_, index == 0);
    }
    const int64_t number = next_number_++;
    sent_[number] = {packet.description, host};
    if (sent_.size() > kMaxInstants) sent_.erase(sent_.begin());
    bool base_is_intact = true;
    executor_.run(static_cast<int>(tracks_.size()), [&](int index) {
        const std::span<const Part> parts(std::ranges::lower_bound(packet.parts, index, {}, &Part::track),
                                          std::ranges::upper_bound(packet.parts, index, {}, &Part::track));
        const bool intact = tracks_[index].send(parts, is_keyframe, number, host);
        if (index == 0) base_is_intact = intact;
    });
    return base_is_intact;
}

void Decoder::drain() {
    for (TrackReader& track : tracks_) track.drain();
}

std::optional<DecodedInstant> Decoder::take_next() {
    if (tracks_.empty() || tracks_[0].pictures().empty()) return std::nullopt;
    const int64_t number = tracks_[0].pictures().front().number;
    const auto is_late = [&](const TrackReader& track) { return track.is_working_on(number); };
    if (tracks_[0].pictures().size() <= kMaxWaitingPictures && std::ranges::any_of(tracks_, is_late))
        return std::nullopt;
    std::vector<std::vector<TrackPicture>> pictures;
    for (TrackReader& track : tracks_) pictures.push_back(track.take(number));
    const auto found = sent_.extract(number);
    require_intact(!found.empty(), "the base view gave a frame out of order");
    return DecodedInstant(found.mapped().description, std::move(pictures), found.mapped().host);
}

std::optional<DecodedInstant> Decoder::receive() {
    if (finished_.empty()) return take_next();
    DecodedInstant instant = std::move(finished_.front());
    finished_.pop_front();
    return instant;
}

}  // namespace ff3d::mvd
