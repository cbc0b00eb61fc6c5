#include "formats/exr/reader.h"

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfPartType.h>
#include <ImfStandardAttributes.h>

#include <cstring>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <sstream>

#include "core/limits.h"

namespace ff3d::exr {
namespace {

constexpr int kMaxParts = 1024;
constexpr float kInfinity = std::numeric_limits<float>::infinity();

class MemoryStream : public Imf::IStream {
public:
    explicit MemoryStream(ByteSpan bytes) : Imf::IStream("the EXR file"), bytes_(bytes) {}

    bool read(char* to, int count) override {
        require_intact(
            count >= 0 && at_ <= bytes_.size() && static_cast<size_t>(count) <= bytes_.size() - at_,
            "the EXR file is cut short");
        std::copy_n(bytes_.data() + at_, count, to);
        at_ += count;
        return at_ < bytes_.size();
    }
    uint64_t tellg() override { return at_; }
    void seekg(uint64_t position) override { at_ = position; }

private:
    ByteSpan bytes_;
    uint64_t at_ = 0;
};

// Its name is "layer.view.leaf", of which the first two may be missing.
struct Channel {
    int part;
    std::string name, view, layer, leaf;
    std::string part_name;
};

std::string lower(std::string text) {
    std::ranges::transform(text, text.begin(), [](unsigned char letter) { return std::tolower(letter); });
    return text;
}

Channel parse_channel(int part, const Imf::Header& header, const std::string& name) {
    const std::vector<std::string> views =
        Imf::hasMultiView(header) ? Imf::multiView(header) : std::vector<std::string>();
    Channel channel{part, name, header.hasView() ? header.view() : "",
                    "",   "",   header.hasName() ? header.name() : ""};
    std::vector<std::string> words;
    std::istringstream list(name);
    for (std::string word; std::getline(list, word, '.');) words.push_back(word);
    if (words.empty()) return channel;
    channel.leaf = words.back();
    words.pop_back();
    if (words.empty() && !views.empty()) channel.view = views[0];
    for (const std::string& word : words) {
        if (std::ranges::count(views, word) > 0) {
            channel.view = word;
        } else {
            channel.layer += (channel.layer.empty() ? "" : ".") + word;
        }
    }
    return channel;
}

Size size_of(const Imath::Box2i& window, const char* what) {
    const auto side = [](int64_t low, int64_t high) {
        return static_cast<int>(std::clamp<int64_t>(high - low + 1, 0, INT32_MAX));
    };
    const Size size{side(window.min.x, window.max.x), side(window.min.y, window.max.y)};
    check_size(size, what);
    return size;
}

// Lower is likelier; nothing if it is no such channel at all.
using Rank = std::function<std::optional<int>(const Channel&)>;

std::optional<int> rank_as_colour(const Channel& channel, const std::string& wanted) {
    const std::string layer = lower(channel.layer), leaf = lower(channel.leaf);
    if (leaf != "r" && leaf != "red" && (leaf != "y" || !layer.empty())) return std::nullopt;
    if (!wanted.empty())
        return channel.layer == wanted || channel.part_name == wanted ? std::optional(0) : std::nullopt;
    if (layer.find("depth") != std::string::npos) return std::nullopt;
    const bool is_beauty = layer.ends_with("combined") || layer.ends_with("beauty") ||
                           layer.ends_with("color") || layer.ends_with("rgba");
    return layer.empty() ? 0 : is_beauty ? 1 : 2;
}

std::optional<int> rank_as_depth(const Channel& channel, const std::string& wanted) {
    const std::string layer = lower(channel.layer), leaf = lower(channel.leaf);
    if (!wanted.empty())
        return channel.name == wanted ||
                       concat(channel.layer, channel.layer.empty() ? "" : ".", channel.leaf) == wanted
                   ? std::optional(0)
                   : std::nullopt;
    if (layer.empty() && (leaf == "z" || leaf == "depth")) return 0;
    const bool is_depth_layer = layer.ends_with("depth") || layer == "z" || layer.ends_with(".z");
    return is_depth_layer && leaf != "a" ? std::optional(leaf == "z" ? 1 : 2) : std::nullopt;
}

class Reader {
public:
    explicit Reader(ByteSpan bytes) : stream_(bytes), file_(stream_, 0, false) {
        require_intact(file_.parts() <= kMaxParts, "the EXR file has ", file_.parts(),
                       " parts, but the limit is ", kMaxParts);
        display_ = file_.header(0).displayWindow();
        for (int part = 0; part < file_.parts(); ++part) {
            const Imf::Header& header = file_.header(part);
            if (header.hasType() && Imf::isDeepData(header.type())) continue;
            for (auto channel = header.channels().begin(); channel != header.channels().end(); ++channel) {
                if (channel.channel().xSampling == 1 && channel.channel().ySampling == 1)
                    channels_.push_back(parse_channel(part, header, channel.name()));
            }
        }
    }

    Image read(const Choice& choice) {
        Image image{size_of(display_, "the EXR file's display window"), file_.header(0).pixelAspectRatio()};
        const Rank colour = [&](const Channel& channel) { return rank_as_colour(channel, choice.layer); };
        const Rank depth = [&](const Channel& channel) {
            return rank_as_depth(channel, choice.depth_channel);
        };
        std::vector<std::string> names = views_with(colour);
        require(choice.layer.empty() || !names.empty(), "there is no layer ", choice.layer,
                " with colours; the channels are ", listing());
        require(choice.depth_channel.empty() || !views_with(depth).empty(), "there is no channel ",
                choice.depth_channel, "; the channels are ", listing());
        image.has_colour = !names.empty();
        if (!image.has_colour) names = views_with(depth);
        require(!names.empty(),
                "the EXR file has neither colours nor depth; name one of its channels with -depth_channel: ",
                listing());
        check_view_count(std::ssize(names));
        check_frame_bytes(image.size.area() * std::ssize(names) * 4 * static_cast<int64_t>(sizeof(float)));
        for (const std::string& name : names) {
            View& view = image.views.emplace_back();
            if (const Channel* red = best(colour, name)) plan_colours(*red, &view - image.views.data());
            const Channel* z = best(depth, name);
            // Depth that names no view is the first one's.
            if (z == nullptr && name == names[0]) z = best(depth, "");
            if (z != nullptr) wanted_.push_back({z, &view - image.views.data(), kDistance});
        }
        const Rank disparity = [](const Channel& channel) {
            return channel.name == "disparityR.x" ? std::optional(0) : std::nullopt;
        };
        const Channel* shift = best(disparity, names[0]);
        if (shift == nullptr) shift = best(disparity, "");
        if (shift != nullptr && names.size() == 2) wanted_.push_back({shift, 0, kDisparity});
        for (int part = 0; part < file_.parts(); ++part) read_part(part, image);
        return image;
    }

private:
    static constexpr int kDistance = 3, kDisparity = 4;
    struct WantedChannel {
        const Channel* channel;
        ptrdiff_t view;
        int plane;
    };

    std::string listing() const {
        std::string names;
        for (const Channel& channel : channels_) names += concat(names.empty() ? "" : ", ", channel.name);
        return names;
    }

    // From the left, as far as their names tell.
    std::vector<std::string> views_with(const Rank& rank) const {
        std::vector<std::string> names;
        for (const Channel& channel : channels_) {
            if (rank(channel) && std::ranges::count(names, channel.view) == 0) names.push_back(channel.view);
        }
        if (names.size() > 1) std::erase(names, "");
        std::ranges::stable_sort(names, {}, [](const std::string& name) {
            return lower(name).starts_with('l') ? 0 : lower(name).starts_with('r') ? 2 : 1;
        });
        return names;
    }

    const Channel* best(const Rank& rank, const std::string& view) const {
        const Channel* found = nullptr;
        for (const Channel& channel : channels_) {
            if (channel.view == view && rank(channel) && (found == nullptr || rank(channel) < rank(*found)))
                found = &channel;
        }
        return found;
    }

    void plan_colours(const Channel& red, ptrdiff_t view) {
        for (int plane = 0; const char letter : {'r', 'g', 'b'}) {
            const auto sibling = std::ranges::find_if(channels_, [&](const Channel& other) {
                return other.part == red.part && other.view == red.view && other.layer == red.layer &&
                       lower(other.leaf).starts_with(letter) &&
                       (other.leaf.size() == 1) == (red.leaf.size() == 1);
            });
            wanted_.push_back({sibling != channels_.end() ? &*sibling : &red, view, plane++});
        }
    }

    // All of a part's channels at once, since they are compressed together.
    void read_part(int part, Image& image) {
        const Imath::Box2i data = file_.header(part).dataWindow();
        std::map<std::string, PlaneBuffer<float>> planes;
        Imf::FrameBuffer buffer;
        for (const WantedChannel& wanted : wanted_) {
            if (wanted.channel->part != part || planes.contains(wanted.channel->name)) continue;
            const Size size = size_of(data, "the EXR file's data window");
            check_frame_bytes(size.area() * static_cast<int64_t>((planes.size() + 1) * sizeof(float)));
            const Plane<float> plane = planes[wanted.channel->name].reshape(size);
            buffer.insert(wanted.channel->name, Imf::Slice::Make(Imf::FLOAT, plane.data, data, sizeof(float),
                                                                 plane.stride * sizeof(float)));
        }
        if (planes.empty()) return;
        Imf::InputPart input(file_, part);
        input.setFrameBuffer(buffer);
        input.readPixels(data.min.y, data.max.y);
        for (const WantedChannel& wanted : wanted_) {
            if (wanted.channel->part != part) continue;
            View& view = image.views[wanted.view];
            PlaneBuffer<float>& to = wanted.plane == kDisparity  ? image.disparity
                                     : wanted.plane == kDistance ? view.distance
                                                                 : view.rgb[wanted.plane];
            place(planes.at(wanted.channel->name).plane(), data, wanted.plane, to.reshape(image.size));
        }
    }

    void place(const Plane<float>& from, const Imath::Box2i& data, int kind, const Plane<float>& to) const {
        // The largest number of 16 bits, which renderers write for the background.
        constexpr float kBackground = 65504;
        fill_plane(to, kind >= kDistance ? kInfinity : 0.0F);
        const int64_t left = int64_t{data.min.x} - display_.min.x, top = int64_t{data.min.y} - display_.min.y;
        for (int64_t y = std::max<int64_t>(top, 0); y < std::min<int64_t>(top + from.height, to.height);
             ++y) {
            for (int64_t x = std::max<int64_t>(left, 0); x < std::min<int64_t>(left + from.width, to.width);
                 ++x) {
                const float value = from.data[(y - top) * from.stride + x - left];
                const bool is_empty = !(value > 0) || value == kBackground || value >= 1e9F;
                to.data[y * to.stride + x] = kind == kDisparity              ? -value
                                             : kind == kDistance && is_empty ? kInfinity
                                                                             : value;
            }
        }
    }

    MemoryStream stream_;
    Imf::MultiPartInputFile file_;
    Imath::Box2i display_;
    std::vector<Channel> channels_;
    std::vector<WantedChannel> wanted_;
};

}  // namespace

Image read(ByteSpan file, const Choice& choice) {
    // OpenEXR allocates by the header before we see it.
    [[maybe_unused]] static const bool limited = (Imf::Header::setMaxImageSize(kMaxSide, kMaxSide),
                                                  Imf::Header::setMaxTileSize(kMaxSide, kMaxSide), true);
    try {
        return Reader(file).read(choice);
    } catch (const Error&) {
        throw;
    } catch (const std::exception& error) {
        fail(Fault::kData, "OpenEXR: ", error.what());
    }
}

}  // namespace ff3d::exr
