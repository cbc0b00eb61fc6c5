#include "formats/heif/image.h"

#include "core/limits.h"
#include "formats/jpeg/decoder.h"
#include "formats/jpeg/metadata.h"

namespace ff3d::heif {
namespace {

Size size_of(const Item& item) {
    ByteReader in(item.property("ispe").value_or(ByteSpan()), "a picture's size");
    in.u32();
    const auto side = [&] { return static_cast<int>(std::min<uint32_t>(in.u32(), INT32_MAX)); };
    const Size size{side(), side()};
    check_size(size, "a picture of the HEIC file");
    return size;
}

std::vector<const Item*> tiles_of(const Items& items, const Item& image) {
    std::vector<const Item*> tiles;
    for (const uint32_t id : image.type == "grid" ? image.linked("dimg") : std::vector{image.id}) {
        tiles.push_back(&items.at(id));
        if (tiles.back()->type != "hvc1")
            fail(Fault::kUnsupported,
                 "the HEIC file has a picture that is neither HEVC nor a grid of HEVC tiles");
    }
    require_intact(!tiles.empty(), "a picture of the HEIC file has no tiles");
    return tiles;
}

ByteSpan configuration_of(const Item& tile) {
    const ByteSpan configuration = tile.property("hvcC").value_or(ByteSpan());
    constexpr size_t kLeastBytes = 23;
    require_intact(configuration.size() >= kLeastBytes, "a picture of the HEIC file has no parameter sets");
    return configuration;
}

// The clean aperture: its size, and the offset of its centre from the picture's, as fractions.
Rect cropped(ByteSpan clap, Size size) {
    ByteReader in(clap, "a picture's crop");
    std::array<double, 4> values{};
    for (double& value : values) {
        value = static_cast<int32_t>(in.u32());
        value /= std::max(in.u32(), 1U);
    }
    const auto within = [](double value, int low, int high) {
        return static_cast<int>(std::clamp<double>(value, low, high));
    };
    const int width = within(values[0], 1, size.width), height = within(values[1], 1, size.height);
    return {within((size.width - width) / 2.0 + values[2], 0, size.width - width),
            within((size.height - height) / 2.0 + values[3], 0, size.height - height), width, height};
}

// The orientation that does `orientation`, and then one more step to its result.
int then_turned_anticlockwise(int orientation) { return std::array{0, 8, 5, 6, 7, 4, 1, 2, 3}[orientation]; }
int then_mirrored_left_to_right(int orientation) {
    return std::array{0, 2, 1, 4, 3, 6, 5, 8, 7}[orientation];
}
int then_mirrored_top_to_bottom(int orientation) {
    return std::array{0, 4, 3, 2, 1, 8, 7, 6, 5}[orientation];
}

void paste(const Picture& tile, int x, int y, const Picture& to) {
    const Rect area{x, y, std::min(tile.size.width, to.size.width - x),
                    std::min(tile.size.height, to.size.height - y)};
    if (!area.size().empty()) copy_picture(tile.crop({0, 0, area.width, area.height}), to.crop(area));
}

}  // namespace

Size ImageInfo::upright() const { return jpeg::Placement{area, 1, orientation}.upright_size(); }

ImageInfo inspect_image(const Items& items, const Item& image) {
    constexpr size_t kChromaFormatAt = 16, kBitDepthAt = 17;
    const Item& tile = *tiles_of(items, image)[0];
    const ByteSpan configuration = configuration_of(tile);
    const int chroma = configuration[kChromaFormatAt] & 3;
    const Size size = size_of(image);
    ImageInfo info{
        size,
        {0, 0, size.width, size.height},
        1,
        {chroma == 0 ? ColourModel::kGray : ColourModel::kYuv, 8 + (configuration[kBitDepthAt] & 7),
         chroma == 1 || chroma == 2 ? 1 : 0, chroma == 1 ? 1 : 0, false, true},
        2,
        2,
        {}};
    for (const Item* item : {&tile, &image}) {
        info.icc_profile =
            item->property("colrprof").value_or(item->property("colrrICC").value_or(info.icc_profile));
        if (const std::optional<ByteSpan> nclx = item->property("colrnclx")) {
            ByteReader in(*nclx, "a picture's colour tags");
            info.primaries = in.u16();
            info.transfer = in.u16();
            info.format.matrix = std::min(in.u16(), UINT8_MAX);
            info.format.full_range = in.u8() >= 0x80;
        }
    }
    for (const iso::Box& box : image.properties) {
        if (box.payload.empty()) continue;
        if (box.type == "clap") info.area = cropped(box.payload, size);
        for (int turn = 0; box.type == "irot" && turn < (box.payload[0] & 3); ++turn)
            info.orientation = then_turned_anticlockwise(info.orientation);
        if (box.type == "imir")
            info.orientation = (box.payload[0] & 1) != 0 ? then_mirrored_left_to_right(info.orientation)
                                                         : then_mirrored_top_to_bottom(info.orientation);
    }
    return info;
}

PictureBuffer decode_image(const Items& items, const Item& image, const phone::Codecs& codecs,
                           Executor& executor) {
    const ImageInfo info = inspect_image(items, image);
    const std::vector<const Item*> tiles = tiles_of(items, image);
    const Size tile_size = size_of(*tiles[0]);
    int columns = 1;
    if (image.type == "grid") {
        // Version, flags, rows less 1, columns less 1.
        const Bytes grid = image.data();
        require_intact(grid.size() >= 4 && (grid[2] + 1) * (grid[3] + 1) == std::ssize(tiles),
                       "a grid of the HEIC file contradicts its tiles");
        columns = grid[3] + 1;
    }
    const Size covered{columns * tile_size.width,
                       static_cast<int>(tiles.size()) / columns * tile_size.height};
    require_intact(covered.width >= info.stored.width && covered.height >= info.stored.height &&
                       covered.width - tile_size.width < info.stored.width &&
                       covered.height - tile_size.height < info.stored.height,
                   "the tiles of the HEIC file do not fit its picture");
    // Coded pictures are padded to whole blocks.
    constexpr int kPadding = 128;
    const auto decode_tile = [&](int index) {
        PictureBuffer tile =
            codecs.decode({configuration_of(*tiles[index]), tiles[index]->data(),
                           Size{tile_size.width + kPadding, tile_size.height + kPadding}.area()});
        const Picture& found = tile.picture();
        require_intact(found.size.width >= tile_size.width && found.size.height >= tile_size.height,
                       "a tile of the HEIC file is smaller than the index says");
        return tile;
    };
    const PictureBuffer first = decode_tile(0);
    PictureFormat format = first.picture().format;
    require_intact(tiles.size() == 1 || !format.subsampled() || (tile_size.width | tile_size.height) % 2 == 0,
                   "the tiles of the HEIC file have an odd size");
    if (format.model == ColourModel::kYuv && (image.property("colrnclx") || tiles[0]->property("colrnclx")))
        format.matrix = info.format.matrix, format.full_range = info.format.full_range;
    check_frame_bytes(static_cast<int64_t>(picture_bytes(format, info.stored)));
    PictureBuffer stored(format, info.stored);
    executor.run(static_cast<int>(tiles.size()), [&](int index) {
        const PictureBuffer other = index > 0 ? decode_tile(index) : PictureBuffer();
        const Picture& tile = (index > 0 ? other : first).picture();
        require_intact(tile.format.same_storage(format), "the tiles of the HEIC file differ in their format");
        paste(tile.crop({0, 0, tile_size.width, tile_size.height}), index % columns * tile_size.width,
              index / columns * tile_size.height, stored.picture());
    });
    if (info.orientation == 1 && info.area.size() == info.stored) return stored;
    const jpeg::Placement placement{info.area, 1, info.orientation};
    PictureBuffer upright(placement.upright_format(format), placement.upright_size());
    jpeg::extract_view(stored.picture(), placement, upright.picture(), executor);
    return upright;
}

}  // namespace ff3d::heif
