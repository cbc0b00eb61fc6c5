#include "formats/mvd/track_reader.h"

#include <algorithm>

namespace ff3d::mvd {
namespace {

// More than H.264's reordering and a decoder's frame threads can hold back, or than one instant has.
constexpr int kMaxPicturesInside = 96;

}  // namespace

bool TrackReader::send(std::span<const Part> parts, bool is_keyframe, int64_t number,
                       const HostHandle& packet) {
    if (parts.empty() || std::ranges::any_of(parts, &ByteSpan::empty, &Part::data)) {
        if (!conceals_) drain();
        return true;
    }
    if (!std::ranges::equal(parts[0].config, config_)) drain();
    if (!decoder_ && (conceals_ || is_keyframe)) {
        decoder_ = coders_.open_decoder(parts[0], conceals_);
        require_intact(decoder_ || !conceals_, "the base view's track is damaged beyond decoding");
        config_.assign(parts[0].config.begin(), parts[0].config.end());
    }
    bool intact = true;
    for (size_t index = 0; index < parts.size() && decoder_; ++index) {
        inside_.push_back(number);
        if (inside_.size() > kMaxPicturesInside) inside_.pop_front();
        std::deque<TrackPicture> decoded;
        const bool sent = decoder_->send(parts[index], number, packet, decoded);
        intact = accept(std::move(decoded)) && sent && intact;
        if (intact || conceals_) continue;
        // What was decoded before the damage is still good.
        std::erase(inside_, number);
        drain();
    }
    return intact;
}

// Returns false at damage.
bool TrackReader::accept(std::deque<TrackPicture> decoded) {
    for (TrackPicture& picture : decoded) {
        if (picture.damaged && !conceals_) {
            inside_.clear();
            return false;
        }
        const auto sent = std::ranges::find(inside_, picture.number);
        if (sent == inside_.end()) continue;
        inside_.erase(sent);
        pictures_.push_back(std::move(picture));
    }
    return true;
}

void TrackReader::drain() {
    if (!decoder_) return;
    std::deque<TrackPicture> decoded;
    decoder_->flush(decoded);
    accept(std::move(decoded));
    decoder_.reset();
    inside_.clear();
}

bool TrackReader::is_working_on(int64_t number) const {
    return std::ranges::find(inside_, number) != inside_.end();
}

std::vector<TrackPicture> TrackReader::take(int64_t number) {
    const auto is_wanted = [&](const TrackPicture& picture) { return picture.number == number; };
    const auto first = std::ranges::find_if(pictures_, is_wanted);
    if (first == pictures_.end()) {
        // Pictures that were decoded long before this one have lost their base view.
        while (!pictures_.empty() && pictures_.front().number + kMaxPicturesInside < number)
            pictures_.pop_front();
        return {};
    }
    const auto last = std::find_if_not(first, pictures_.end(), is_wanted);
    std::vector<TrackPicture> taken(first, last);
    pictures_.erase(pictures_.begin(), last);
    return taken;
}

}  // namespace ff3d::mvd
