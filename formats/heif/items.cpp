#include "formats/heif/items.h"

#include <algorithm>

namespace ff3d::heif {
namespace {

constexpr size_t kMaxProperties = 64, kMaxExtents = 256, kMaxLinks = 16 * kMaxItems;

// Reads the payload of a full box. Its version decides the size of many fields.
class FullBox : public ByteReader {
public:
    explicit FullBox(const iso::Box& box) : ByteReader(box.payload, "the HEIF index"), head_(u32()) {}

    int version() const { return static_cast<int>(head_ >> 24); }
    bool has_flag(uint32_t flag) const { return (head_ & flag) != 0; }
    uint32_t wide_from(int first_version) { return version() >= first_version ? u32() : u16(); }
    uint64_t sized(int bytes) {
        uint64_t value = 0;
        for (const uint8_t byte : take(bytes)) value = value << 8 | byte;
        return value;
    }

private:
    uint32_t head_;
};

class IndexReader {
public:
    IndexReader(ByteSpan file, ByteSpan meta) : file_(file), meta_(meta) {}

    Items read() {
        for (const iso::Box& box : iso::read_boxes(meta_)) {
            if (box.type == "pitm") items_.primary = FullBox(box).wide_from(1);
            if (box.type == "iinf") read_types(FullBox(box));
            if (box.type == "iref") read_links(FullBox(box));
            if (box.type == "iloc") read_locations(FullBox(box));
            if (box.type == "iprp") read_properties(box.payload);
            if (box.type == "grpl") read_groups(box.payload);
        }
        return std::move(items_);
    }

private:
    Item& item(uint32_t id) {
        Item& found = items_.by_id[id];
        require_intact(items_.by_id.size() <= kMaxItems, "the HEIF file has more than ", kMaxItems, " items");
        found.id = id;
        return found;
    }

    void read_types(FullBox list) {
        list.wide_from(1);
        for (const iso::Box& box : iso::read_boxes(list.rest())) {
            FullBox entry(box);
            if (entry.version() < 2) continue;
            Item& described = item(entry.wide_from(3));
            entry.u16();  // its protection
            described.type = text_of(entry.take(4));
        }
    }

    void read_links(FullBox list) {
        for (const iso::Box& box : iso::read_boxes(list.rest())) {
            ByteReader in(box.payload, "the HEIF index");
            const auto id = [&] { return list.version() > 0 ? in.u32() : static_cast<uint32_t>(in.u16()); };
            Item& from = item(id());
            for (int count = in.u16(); count > 0; --count) {
                require_intact(++links_ <= kMaxLinks, "the HEIF file has too many links");
                from.links.emplace(box.type, id());
            }
        }
    }

    void read_locations(FullBox list) {
        constexpr int kInFile = 0, kInIdat = 1;
        const int sizes = list.u16(), offset_size = sizes >> 12, length_size = sizes >> 8 & 15,
                  base_size = sizes >> 4 & 15, index_size = list.version() > 0 ? sizes & 15 : 0;
        const ByteSpan idat = iso::find_box(meta_, "idat").value_or(iso::Box()).payload;
        for (uint32_t count = list.wide_from(2); count > 0; --count) {
            Item& located = item(list.wide_from(2));
            const int method = list.version() > 0 ? list.u16() & 15 : kInFile;
            const bool is_elsewhere = list.u16() != 0;
            const ByteSpan source = is_elsewhere        ? ByteSpan()
                                    : method == kInFile ? file_
                                    : method == kInIdat ? idat
                                                        : ByteSpan();
            const uint64_t base = list.sized(base_size);
            for (int extents = list.u16(); extents > 0; --extents) {
                require_intact(located.extents.size() < kMaxExtents,
                               "an item of the HEIF file has too many parts");
                list.sized(index_size);
                const uint64_t offset = std::min<uint64_t>(base + list.sized(offset_size), source.size()),
                               length = list.sized(length_size), room = source.size() - offset;
                located.is_cut_short = located.is_cut_short || length > room;
                located.extents.push_back(
                    source.subspan(offset, length == 0 ? room : std::min(length, room)));
            }
        }
    }

    void read_properties(ByteSpan payload) {
        const std::vector<iso::Box> all =
            iso::read_boxes(iso::find_box(payload, "ipco").value_or(iso::Box()).payload);
        for (const iso::Box& box : iso::read_boxes(payload)) {
            if (box.type != "ipma") continue;
            FullBox list(box);
            for (uint32_t count = list.u32(); count > 0; --count) {
                Item& owner = item(list.wide_from(1));
                for (int left = list.u8(); left > 0; --left) {
                    // From 1; the top bit says whether a reader must understand it.
                    const size_t number = list.has_flag(1) ? list.u16() & 0x7FFF : list.u8() & 0x7F;
                    if (number >= 1 && number <= all.size() && owner.properties.size() < kMaxProperties)
                        owner.properties.push_back(all[number - 1]);
                }
            }
        }
    }

    void read_groups(ByteSpan payload) {
        for (const iso::Box& box : iso::read_boxes(payload)) {
            FullBox in(box);
            Group& group = items_.groups.emplace_back(Group{box.type, item(in.u32()).id, {}});
            for (uint32_t count = in.u32(); count > 0; --count) group.members.push_back(in.u32());
        }
    }

    ByteSpan file_, meta_;
    Items items_;
    size_t links_ = 0;
};

}  // namespace

std::optional<ByteSpan> Item::property(std::string_view name) const {
    const std::string_view rest = name.substr(4);
    for (const iso::Box& box : properties) {
        if (box.type == name.substr(0, 4) && text_of(box.payload).starts_with(rest))
            return box.payload.subspan(rest.size());
    }
    return std::nullopt;
}

std::vector<uint32_t> Item::linked(std::string_view kind) const {
    std::vector<uint32_t> ids;
    for (auto [link, end] = links.equal_range(kind); link != end; ++link) ids.push_back(link->second);
    return ids;
}

Bytes Item::data() const {
    constexpr size_t kMaxBytes = size_t{1} << 28;
    require_intact(!is_cut_short, "the file is cut short");
    ByteWriter out;
    for (const ByteSpan extent : extents) {
        require_intact(out.size() + extent.size() <= kMaxBytes,
                       "an item of the HEIF file has more than 256 MiB");
        out.append(extent);
    }
    return out.finish();
}

const Item& Items::at(uint32_t id) const {
    const auto found = by_id.find(id);
    require_intact(found != by_id.end(), "the HEIF index names item ", id, ", which it lacks");
    return found->second;
}

std::vector<const Item*> Items::linking_to(uint32_t target, std::string_view kind) const {
    std::vector<const Item*> found;
    for (const auto& [id, item] : by_id) {
        if (std::ranges::count(item.linked(kind), target) > 0) found.push_back(&item);
    }
    return found;
}

std::optional<iso::Box> find_meta(ByteSpan file) {
    if (file.size() < 8 || text_of(file.subspan(4, 4)) != "ftyp") return std::nullopt;
    const std::string_view brands = text_of(iso::find_box(file, "ftyp").value_or(iso::Box()).payload);
    const bool is_heic =
        brands.find("heic") != std::string_view::npos || brands.find("heix") != std::string_view::npos;
    return is_heic ? iso::find_box(file, "meta") : std::nullopt;
}

Items read_items(ByteSpan file) {
    const std::optional<iso::Box> meta = find_meta(file);
    if (!meta || !meta->is_whole)
        fail(Fault::kData, "the HEIC file ends, or is damaged, before its index does");
    return IndexReader(file, FullBox(*meta).rest()).read();
}

}  // namespace ff3d::heif
