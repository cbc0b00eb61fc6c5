// Apple's portraits and spatial photos.
#include "formats/heif/image.h"
#include "formats/jpeg/decoder.h"
#include "formats/phone/contents.h"

namespace ff3d::phone {
namespace {

using heif::Item;
using heif::Items;

// A phone may store another picture as the main one, so only this says which the eyes are.
const heif::Group* find_pair(const Items& items) {
    const auto found = std::ranges::find_if(items.groups, [](const heif::Group& group) {
        return group.type == "ster" && group.members.size() == 2;
    });
    return found != items.groups.end() ? &*found : nullptr;
}

// An id may name a group of alternatives, of which the first is the best.
const Item& picture_named(const Items& items, uint32_t id) {
    for (const heif::Group& group : items.groups) {
        if (group.type == "altr" && group.id == id && !group.members.empty())
            return items.at(group.members[0]);
    }
    return items.at(id);
}

// Mattes and the gain map are auxiliary pictures too, under other names.
const Item* find_depth(const Items& items) {
    for (const Item* item : items.linking_to(items.primary, "auxl")) {
        const ByteSpan kind = item->property("auxC").value_or(ByteSpan());
        const std::string_view name = text_of(kind.subspan(std::min<size_t>(kind.size(), 4)));
        if (name.starts_with("urn:mpeg:hevc:2015:auxid:2") ||
            name.starts_with("urn:mpeg:mpegB:cicp:systems:auxiliary:depth"))
            return item;
    }
    return nullptr;
}

// Empty if there is none, or it is damaged: the pictures are worth opening without it.
Bytes metadata_of(const Items& items, const Item& picture, std::string_view type) {
    for (const Item* item : items.linking_to(picture.id, "cdsc")) {
        if (item->type == type && !item->is_cut_short) return item->data();
    }
    return {};
}

// The item starts with the number of bytes between that number and the TIFF header.
Bytes exif_of(const Items& items, const Item& picture) {
    const Bytes item = metadata_of(items, picture, "Exif");
    if (item.size() < 4) return {};
    ByteReader in(item, "Exif");
    const size_t skipped = in.u32();
    return {in.rest().begin() + static_cast<ptrdiff_t>(std::min(skipped, in.rest().size())), in.rest().end()};
}

spatial::CameraTags cameras_of(const Item& left, const Item& right, const Item& group) {
    // A property's word with that number, or 0. Some files give a property to the group.
    const auto word = [&](const Item& eye, std::string_view uuid, std::string_view standard,
                          size_t index) -> std::optional<int32_t> {
        const ByteSpan found = eye.property(uuid).value_or(
            eye.property(standard).value_or(group.property(uuid).value_or(ByteSpan())));
        if (found.size() < 4 * (index + 1)) return std::nullopt;
        return static_cast<int32_t>(ByteReader(found.subspan(4 * index), "a camera").u32());
    };
    const auto x_of = [&](const Item& eye) {
        return (word(eye, heif::kExtrinsics, "cmex", 0).value_or(0) & 1) != 0
                   ? word(eye, heif::kExtrinsics, "cmex", 1).value_or(0) / 1000.0
                   : 0;
    };
    const double focal = std::ldexp(word(left, heif::kIntrinsics, "cmin", 1).value_or(0),
                                    -(word(left, heif::kIntrinsics, "cmin", 0).value_or(0) >> 8 & 31));
    spatial::CameraTags tags{std::abs(x_of(right) - x_of(left)), focal > 0 ? field_of_view(focal, 1) : 0};
    for (const Item* eye : {&right, &left}) {
        if (const auto adjustment = word(*eye, heif::kAdjustment, heif::kAdjustment, 0))
            tags.adjustment = std::clamp(*adjustment / 10000.0, -1.0, 1.0);
    }
    return tags;
}

}  // namespace

bool is_3d_heic(ByteSpan file) {
    try {
        const Items items = heif::read_items(file);
        return find_pair(items) != nullptr || find_depth(items) != nullptr;
    } catch (const Error&) {
        return false;
    }
}

Contents heic_contents(ByteSpan file) {
    const auto items = std::make_shared<const Items>(heif::read_items(file));
    const auto source = [&](const Item& item, int orientation = 1) -> Source {
        return [items, &item, orientation](const Codecs& codecs, Executor& executor) {
            return jpeg::turned_upright(heif::decode_image(*items, item, codecs, executor), orientation,
                                        executor);
        };
    };
    const heif::Group* pair = find_pair(*items);
    const Item& first = picture_named(*items, pair != nullptr ? pair->members[0] : items->primary);
    const heif::ImageInfo info = heif::inspect_image(*items, first);
    Contents contents{{even_row(jpeg::Placement{info.area, 1, info.orientation}.upright_format(info.format),
                                info.upright(), 1, false),
                       {info.primaries, info.transfer}},
                      source(first)};
    contents.icc_profile.assign(info.icc_profile.begin(), info.icc_profile.end());
    contents.exif[0] = exif_of(*items, first);
    try {
        if (contents.exif[0].empty()) contents.exif[0] = exif_of(*items, items->at(items->primary));
        if (pair != nullptr) {
            const Item& right = picture_named(*items, pair->members[1]);
            contents.cameras = cameras_of(first, right, items->at(pair->id));
            contents.exif[1] = exif_of(*items, right);
            contents.right_eye = source(right);
        } else if (const Item* map = find_depth(*items)) {
            Xmp xmp;
            xmp.add_packet(text_of(metadata_of(*items, *map, "mime")));
            contents.scale = apple_depth_scale(xmp).value_or(DepthScale());
            contents.cameras.field_of_view = apple_field_of_view(xmp, info.orientation);
            // A map that is not turned itself is turned with its photo.
            contents.depth =
                source(*map, heif::inspect_image(*items, *map).orientation == 1 ? info.orientation : 1);
        }
    } catch (const Error& error) {
        contents.loss = error.what();
    }
    return contents;
}

}  // namespace ff3d::phone
