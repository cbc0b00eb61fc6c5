// The items of a HEIF file, as its `meta` box lists them: pictures, tiles and metadata, with their properties
// and links.
#pragma once

#include <map>

#include "formats/spatial/boxes.h"

namespace ff3d::heif {

inline constexpr size_t kMaxItems = 4096;

struct Item {
    uint32_t id = 0;
    std::string_view type;
    std::vector<iso::Box> properties;                 // in their order
    std::multimap<std::string_view, uint32_t> links;  // by type, in their order
    std::vector<ByteSpan> extents;
    bool is_cut_short = false;

    // Returns a property's payload. `name` may be "uuid" followed by that id's 16 bytes, which the result
    // then leaves out.
    std::optional<ByteSpan> property(std::string_view name) const;
    std::vector<uint32_t> linked(std::string_view kind) const;
    // Joins the item's extents. Throws if the file is cut short within them.
    Bytes data() const;
};

struct Group {
    std::string_view type;
    uint32_t id = 0;
    std::vector<uint32_t> members;
};

// Points into the file.
struct Items {
    uint32_t primary = 0;
    std::map<uint32_t, Item> by_id;  // groups have an entry too, for their properties
    std::vector<Group> groups;

    const Item& at(uint32_t id) const;
    // Those that link to `target` in that way.
    std::vector<const Item*> linking_to(uint32_t target, std::string_view kind) const;
};

// The `meta` box, perhaps cut short; nothing if the bytes do not start a HEIF file of HEVC pictures, or do
// not reach that box.
std::optional<iso::Box> find_meta(ByteSpan file);
// Parses the `meta` box. `file` may be only the start of a file.
Items read_items(ByteSpan file);

// The properties in which Apple notes the cameras.
inline constexpr std::string_view kIntrinsics{
    "uuid\x22\xcc\x04\xc7\xd6\xd9\x4e\x07\x9d\x90\x4e\xb6\xec\xba\xf3\xa3"};
inline constexpr std::string_view kExtrinsics{
    "uuid\x43\x63\xe9\x14\x5b\x7d\x4a\xab\x97\xae\xbe\xa6\x98\x03\xb4\x34"};
inline constexpr std::string_view kAdjustment{
    "uuid\xde\x22\x50\x85\x36\xcb\x43\x65\x87\x43\x2f\x87\x05\xe7\xc7\x8a"};

}  // namespace ff3d::heif
