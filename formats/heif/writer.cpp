#include "formats/heif/writer.h"

#include "formats/heif/items.h"

namespace ff3d::heif {
namespace {

using iso::box;
using iso::full_box;
using iso::numbers;

// Collects items, and lays them out as `ftyp`, `meta` and `mdat`.
class FileBuilder {
public:
    // Returns what add_item() takes to give an item that property.
    int add_property(ByteSpan property, bool essential = false) {
        properties_.append(property);
        return ++property_count_ | (essential ? 0x80 : 0);
    }

    int add_item(std::string_view type, ByteSpan data, const std::vector<int>& properties) {
        constexpr uint32_t kVersion2 = 2 << 24, kHidden = 1;
        const int id = static_cast<int>(lengths_.size()) + 1;
        types_.append(full_box("infe", {numbers(2, {id, 0}), bytes_of(type), numbers(1, {0})},
                               kVersion2 | (type == "grid" ? 0 : kHidden)));
        assignments_.u16(id);
        assignments_.u8(properties.size());
        for (const int property : properties) assignments_.u8(property);
        data_.append(data);
        lengths_.push_back(static_cast<int64_t>(data.size()));
        return id;
    }

    // To `count` items in a row.
    void link(std::string_view type, int from, int first, int count = 1) {
        ByteWriter ids;
        for (int id = first; id < first + count; ++id) ids.u16(id);
        links_.append(box(type, {numbers(2, {from, count}), ids.finish()}));
    }

    Bytes finish(int left, int right) {
        const auto items = std::ssize(lengths_);
        const Bytes brands = box("ftyp", {bytes_of("heic"), numbers(4, {0}), bytes_of("heicmif1miaf")});
        const Bytes index = iso::joined(
            {full_box("hdlr", {numbers(4, {0}), bytes_of("pict"), Bytes(13)}),
             box("dinf", {full_box("dref", {numbers(4, {1}), full_box("url ", {}, 1)})}),
             full_box("pitm", {numbers(2, {left})}), full_box("iinf", {numbers(2, {items}), types_.finish()}),
             full_box("iref", {links_.finish()}),
             box("iprp", {box("ipco", {properties_.finish()}),
                          full_box("ipma", {numbers(4, {items}), assignments_.finish()})}),
             box("grpl", {full_box("ster", {numbers(4, {items + 1, 2, left, right})})})});
        constexpr size_t kBoxHeader = 8;
        const auto meta = [&](int64_t offset) {
            ByteWriter locations;
            for (int id = 0; const int64_t length : lengths_) {
                locations.append(numbers(2, {++id, 0, 1}));
                locations.append(numbers(4, {offset, length}));
                offset += length;
            }
            constexpr int kFourByteOffsetsAndLengths = 0x4400;
            return full_box("meta", {index, full_box("iloc", {numbers(2, {kFourByteOffsetsAndLengths, items}),
                                                              locations.finish()})});
        };
        return iso::joined({brands, meta(static_cast<int64_t>(brands.size() + meta(0).size() + kBoxHeader)),
                            box("mdat", {data_.finish()})});
    }

private:
    ByteWriter properties_, types_, assignments_, links_, data_;
    int property_count_ = 0;
    std::vector<int64_t> lengths_;
};

// The focal length and the centre, as shares of the width and the height, over a power of two that the flags
// give.
Bytes intrinsics(double field_of_view) {
    const double focal = std::min(focal_of_field(std::min(field_of_view, 178.0), 1), 1e6);
    const int shift = std::min(30 - std::ilogb(focal), 30);
    return full_box(
        kIntrinsics,
        {numbers(4, {static_cast<int64_t>(std::ldexp(focal, shift)), 1 << (shift - 1), 1 << (shift - 1)})},
        shift << 8);
}

}  // namespace

void cut_tile(const Picture& picture, int number, const Picture& tile) {
    const int columns = tile_grid(picture.size).width;
    for (int index = 0; index < tile.format.planes(); ++index) {
        const Plane<uint8_t> from = picture.plane(index).as<uint8_t>(), to = tile.plane(index).as<uint8_t>();
        const int left = number % columns * to.width, top = number / columns * to.height,
                  width = std::min(to.width, from.width - left);
        for (int y = 0; y < to.height; ++y) {
            uint8_t* end = std::copy_n(from.clamped_row(top + y) + left, width, to.row(y));
            std::fill_n(end, to.width - width, end[-1]);
        }
    }
}

Bytes write_spatial_photo(const SpatialPhoto& photo) {
    constexpr uint32_t kHasX = 1;
    constexpr double kAdjustmentUnits = 10000, kMicrometres = 1000;
    FileBuilder file;
    std::vector<int> of_tile{file.add_property(
        box("colr", {bytes_of("nclx"), numbers(2, {photo.primaries, photo.transfer, photo.matrix}),
                     numbers(1, {photo.full_range ? 0x80 : 0})}),
        true)};
    if (!photo.icc_profile.empty())
        of_tile.push_back(file.add_property(box("colr", {bytes_of("prof"), photo.icc_profile}), true));
    std::vector<int> of_eye = of_tile;
    of_tile.insert(of_tile.end(), {file.add_property(full_box("ispe", {numbers(4, {kTileSide, kTileSide})})),
                                   file.add_property(box("hvcC", {photo.configuration}), true)});
    of_eye.insert(
        of_eye.end(),
        {file.add_property(full_box("ispe", {numbers(4, {photo.size.width, photo.size.height})})),
         file.add_property(full_box("pixi", {numbers(1, {3, 8, 8, 8})})),
         file.add_property(intrinsics(photo.cameras.field_of_view)),
         file.add_property(box(kAdjustment, {numbers(4, {std::lround(photo.cameras.adjustment.value_or(0) *
                                                                     kAdjustmentUnits)})}))});
    const Size grid = tile_grid(photo.size);
    const auto count = static_cast<int>(grid.area());
    std::array<int, 2> eyes{};
    for (const int eye : {0, 1}) {
        int last = 0;
        for (int tile = 0; tile < count; ++tile)
            last = file.add_item("hvc1", photo.tiles[eye * count + tile], of_tile);
        std::vector<int> properties = of_eye;
        properties.push_back(file.add_property(
            eye == 0 ? full_box(kExtrinsics, {})
                     : full_box(kExtrinsics,
                                {numbers(4, {std::lround(photo.cameras.baseline * kMicrometres)})}, kHasX)));
        eyes[eye] = file.add_item("grid",
                                  iso::joined({numbers(1, {0, 0, grid.height - 1, grid.width - 1}),
                                               numbers(2, {photo.size.width, photo.size.height})}),
                                  properties);
        file.link("dimg", eyes[eye], last - count + 1, count);
        if (photo.exif[eye].empty()) continue;
        ByteWriter exif;
        exif.counted(bytes_of({"Exif\0\0", 6}));
        exif.append(photo.exif[eye]);
        file.link("cdsc", file.add_item("Exif", exif.finish(), {}), eyes[eye]);
    }
    return file.finish(eyes[0], eyes[1]);
}

}  // namespace ff3d::heif
