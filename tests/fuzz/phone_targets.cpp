#include "tests/fuzz/phone_targets.h"

#include "formats/heif/writer.h"
#include "formats/jpeg/encoder.h"
#include "formats/phone/reader.h"
#include "formats/photo/mpo.h"
#include "formats/spatial/boxes.h"
#include "formats/spatial/hevc.h"

namespace ff3d::fuzz {
namespace {

using iso::box;
using iso::full_box;
using iso::numbers;

// Stands in for the HEVC and PNG decoders. A picture's first two bytes give its size, in blocks of 8, and the
// third its format.
class BlankCodecs : public phone::Codecs {
public:
    PictureBuffer decode(const phone::CodedPicture& coded) const override {
        ByteReader in(coded.data, "a picture");
        const Size size{in.u8() * 8, in.u8() * 8};
        const int kind = in.u8();
        require_intact(!size.empty() && size.area() <= std::min<int64_t>(coded.most_pixels, 1 << 18),
                       "the picture is too large");
        const int halved = kind % 2;
        PictureBuffer buffer({.model = halved != 0 ? ColourModel::kYuv : ColourModel::kGray,
                              .bits = (kind & 2) != 0 ? 10 : 8,
                              .chroma_shift_x = halved,
                              .chroma_shift_y = halved},
                             size);
        fill_black(buffer.picture());
        return buffer;
    }
};

Bytes configuration() {
    Bytes sequence(24, 1);
    sequence[0] = 0x42;
    return hevc::write_configuration(std::array{ByteSpan(sequence)});
}

// A photo that is turned and cropped, with a map, whose bytes all lie in `idat`.
Bytes portrait_heic() {
    const auto item = [](int id, std::string_view type) {
        return full_box("infe", {numbers(2, {id, 0}), bytes_of(type), numbers(1, {0})}, 2 << 24);
    };
    const auto place = [](int id, int64_t offset, int64_t length) {
        return iso::joined({numbers(2, {id, 1, 0, 1}), numbers(4, {offset, length})});
    };
    const std::string_view xmp =
        R"(<d xmlns:a="http://ns.apple.com/pixeldatainfo/1.0/" a:FloatMinValue="1" a:FloatMaxValue="2"/>)";
    const Bytes properties =
        box("ipco",
            {box("hvcC", {configuration()}), full_box("ispe", {numbers(4, {32, 16})}),
             box("clap", {numbers(4, {30, 1, 14, 1, 0, 1, 0, 1})}), box("irot", {Bytes{1}}),
             box("imir", {Bytes{1}}), full_box("auxC", {bytes_of("urn:mpeg:hevc:2015:auxid:2"), Bytes{0}})});
    return iso::joined(
        {box("ftyp", {bytes_of("heic"), numbers(4, {0}), bytes_of("mif1heic")}),
         full_box(
             "meta",
             {full_box("pitm", {numbers(2, {1})}),
              full_box("iinf", {numbers(2, {3}), item(1, "hvc1"), item(2, "hvc1"), item(3, "mime")}),
              full_box("iref", {box("auxl", {numbers(2, {2, 1, 1})}), box("cdsc", {numbers(2, {3, 1, 2})})}),
              box("iprp", {properties, full_box("ipma", {numbers(4, {2}),
                                                         Bytes{0, 1, 5, 1, 2, 3, 4, 5, 0, 2, 3, 1, 2, 6}})}),
              full_box(
                  "iloc",
                  {numbers(2, {0x4400, 3}), place(1, 0, 3), place(2, 3, 3), place(3, 6, std::ssize(xmp))},
                  1 << 24),
              box("idat", {Bytes{4, 2, 1, 4, 2, 0}, bytes_of(xmp)})})});
}

Bytes small_jpeg() {
    const PictureBuffer picture({.chroma_shift_x = 1, .chroma_shift_y = 1, .full_range = true}, {18, 10});
    fill_black(picture.picture());
    Executor serial;
    return jpeg::encode(picture.picture(), 50, jpeg::Rounding::kNearest, serial);
}

Bytes xmp_segment(const std::string& attributes, const std::string& elements = "") {
    ByteWriter out;
    write_segment(
        out, jpeg::kXmp,
        bytes_of(concat(R"(<x xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description )",
                        attributes, '>', elements, "</rdf:Description></x>")));
    return out.finish();
}

}  // namespace

void parse_phone_photo(ByteSpan input) {
    // A large picture is within the limits, but too slow to fuzz.
    constexpr int kMostPixels = 1 << 19;
    phone::is_3d_heic(input);
    hevc::has_second_layer(input);
    for (size_t at = 0; (at = text_of(input).find("\xFF\xD8\xFF", at)) != std::string::npos; ++at) {
        if (jpeg::read_header(input.subspan(at)).size.area() > kMostPixels) return;
    }
    if (phone::summarise(input).scene.size.area() > kMostPixels) return;
    Executor serial;
    phone::read(input, BlankCodecs(), serial);
}

std::vector<Bytes> heic_seeds() {
    const Bytes tile{64, 64, 1}, exif{'M', 'M', 0, 42, 0, 0, 0, 8, 0, 0, 0, 0, 0, 0};
    return {portrait_heic(), heif::write_spatial_photo({.size = {520, 20},
                                                        .configuration = configuration(),
                                                        .tiles = {tile, tile, tile, tile},
                                                        .exif = {exif, exif},
                                                        .cameras = {63, 65, 0.02}})};
}

std::vector<Bytes> phone_jpeg_seeds() {
    const Bytes picture = small_jpeg();
    const std::string google = "http://ns.google.com/photos/",
                      range = R"(d:Format="RangeLinear" d:Near="1" d:Far="9" )";
    const std::string image = concat("xmlns:i=\"", google, R"(1.0/image/" i:Data="AgIB" )");
    const std::string id(32, 'A'),
        more = concat("<e xmlns:d=\"", google, R"(1.0/depthmap/" d:Data="AgIA"/>)");
    ByteWriter lens_blur;
    lens_blur.append(
        xmp_segment(concat(image, "xmlns:d=\"", google, "1.0/depthmap/\" ", range,
                           R"(xmlns:n="http://ns.adobe.com/xmp/note/" n:HasExtendedXMP=")", id, '"')));
    write_segment(lens_blur,
                  jpeg::SegmentKind{jpeg::kXmp.marker, {"http://ns.adobe.com/xmp/extension/\0", 35}},
                  iso::joined({bytes_of(id), numbers(4, {std::ssize(more), 0}), bytes_of(more)}));
    const Bytes panorama = xmp_segment(concat(
        image, "xmlns:p=\"", google,
        R"(1.0/panorama/" p:FullPanoWidthPixels="36" p:FullPanoHeightPixels="18" p:CroppedAreaImageWidthPixels="18" p:CroppedAreaImageHeightPixels="10")"));
    const Bytes dynamic = xmp_segment(
        concat("xmlns:d=\"", google, "dd/1.0/depthmap/\" xmlns:t=\"", google, "dd/1.0/item/\" ", range,
               R"(d:DepthURI="map")"),
        concat(R"(<rdf:li t:Mime="image/jpeg"/><rdf:li t:Mime="image/jpeg" t:DataURI="map" t:Length=")",
               picture.size(), "\"/>"));
    const Bytes apple = xmp_segment(
        R"(xmlns:a="http://ns.apple.com/pixeldatainfo/1.0/" a:FloatMinValue="1" a:FloatMaxValue="2")");
    Bytes portrait = photo::write_mpo(
        std::array{photo::MpoImage{picture, {}, {}}, photo::MpoImage{picture, {apple, {}}, {}}}, 0);
    // The index gives Apple's pictures no type, where it has "disparity image" for an MPO's.
    for (size_t at = 0; (at = text_of(portrait).find({"\x02\x00\x02\x00", 4}, at)) < 200; at += 4)
        portrait[at] = portrait[at + 2] = 0;
    return {jpeg::with_metadata(picture, lens_blur.finish()), jpeg::with_metadata(picture, panorama),
            iso::joined({jpeg::with_metadata(picture, dynamic), picture}), portrait};
}

}  // namespace ff3d::fuzz
