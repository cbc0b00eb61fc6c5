#include "tests/fuzz/targets.h"

#include <zlib.h>

#include <utility>

#include "filters/source/test_scene.h"
#include "formats/cameras/camera_file.h"
#include "formats/jpeg3d/decoder.h"
#include "formats/photo/packed_mpo.h"
#include "formats/photo/parallax.h"
#include "formats/photo/reader.h"
#include "formats/photo/source.h"
#include "formats/photo/writer.h"
#include "formats/text_file.h"
#include "formats/visual_json.h"
#include "tests/fuzz/exr_target.h"
#include "tests/fuzz/mvd_targets.h"
#include "tests/fuzz/phone_targets.h"

namespace ff3d::fuzz {
namespace {

constexpr PictureFormat kJpegFormat{
    .chroma_shift_x = 1, .chroma_shift_y = 1, .full_range = true, .matrix = kMatrixBt470bg};
constexpr Size kSize{34, 18};

SceneBuffer draw_scene(const PictureFormat& format, double arc = 0) {
    Executor serial;
    const TestScene source{.arc = arc};
    SceneInfo info = source.describe(kSize, std::array{0.0, 1.0});
    info.format = format;
    SceneBuffer buffer(info);
    for (const int view : {0, 1})
        source.draw(view, 0, 0, buffer.scene().textures[view], buffer.scene().depths[view], serial);
    return buffer;
}

// A JPEG whose Exif turns it, for its metadata.
std::shared_ptr<const Bytes> turned_source() {
    ByteWriter out;
    out.u16(0xFFD8);
    write_segment(out, jpeg::kExif, Bytes{'M', 'M', 0, 42, 0, 0, 0, 8, 0, 1, 1, 0x12, 0,
                                          3,   0,   0, 0,  1, 0, 6, 0, 0, 0, 0, 0,    0});
    write_segment(out, jpeg::kIcc, Bytes{1, 1, 'i', 'c', 'c'});
    return std::make_shared<const Bytes>(out.finish());
}

// A large picture is within the limits, but too slow to fuzz.
bool is_small(ByteSpan file) {
    for (size_t at = 0; (at = text_of(file).find("\xFF\xD8\xFF", at)) != std::string::npos; ++at) {
        const Size size = jpeg::read_header(file.subspan(at)).size;
        if (size.area() > 40000 && std::max(size.width, size.height) <= FF3D_MVD_MAX_SIDE) return false;
    }
    return true;
}

template <photo::Kind kKind>
void parse_photo(ByteSpan input) {
    Executor serial;
    photo::identify(input, true);
    if (!is_small(input)) return;
    photo::summarise(kKind, input);
    const photo::Photo photo = photo::read(kKind, input, photo::EyeOrder::kAuto, serial);
    jpeg::write_metadata({.source = input, .tags = {{"artist", "Someone"}}}, true);
    photo::camera_convergence(photo::without_camera_geometry(input));
    photo::write_other_headers(input, 2);
    photo::unchanged_left_jpeg(photo.buffer.scene(), serial);
}

// The checksums are put right, or no change would get past them.
void parse_jpeg3d(ByteSpan input) {
    Executor serial;
    Bytes file(input.begin(), input.end());
    const jpeg::Header header = jpeg::read_header(file);
    if (const std::optional<ByteSpan> part = header.first(jpeg::kJpeg3d); part && part->size() >= 9) {
        ByteWriter checksum;
        checksum.u32(crc32_z(0, part->data() + 9, part->size() - 9));
        std::ranges::copy(checksum.finish(), &file[part->data() - file.data() + 5]);
    }
    if (!is_small(file)) return;
    parse_photo<photo::Kind::kJpeg3d>(file);
    if (photo::is_packed_mpo(header)) return;
    jpeg3d::Payload payload = jpeg3d::read_payload(header);
    const jpeg::Decoded left = jpeg::decode_upright(file, serial);
    if (std::exchange(payload.picture_checksum, jpeg3d::checksum_of(left.picture())) !=
        payload.picture_checksum)
        jpeg3d::decode(payload, left.picture(), serial);
}

// Packing checks its own result, so this also runs the decoder.
void pack_mpo(ByteSpan input) {
    if (is_small(input)) photo::pack_mpo(input);
}

std::vector<Bytes> photo_seeds(photo::Kind kind) {
    Executor serial;
    SceneBuffer buffer = draw_scene(kJpegFormat);
    Scene& scene = buffer.scene();
    scene.info.source_jpeg = turned_source();
    if (kind == photo::Kind::kMpo) return {photo::write_mpo(scene, 50, {}, {}, serial)};
    if (kind == photo::Kind::kJps) return {photo::write_jps(scene, 50, photo::EyeOrder::kAuto, {}, serial)};
    return {photo::write_jpeg3d(scene, scene.base(), {}, {}, serial),
            photo::pack_mpo(photo::write_mpo(scene, 50, {}, {}, serial)),
            photo::write_jpeg3d(draw_scene({.model = ColourModel::kRgb, .alpha = true}).scene(), scene.base(),
                                {.lossless = true}, {}, serial)};
}

void parse_side_data(ByteSpan input) {
    Storage<uint8_t> aligned;
    const std::span payload(aligned.reserve(input.size()), input.size());
    std::ranges::copy(input, payload.begin());
    if (is_flat_mark(payload)) return static_cast<void>(read_scene_info(payload));
    const Scene scene = open_payload(payload).scene;
    if (scene.info.size.area() > 40000) return;
    Executor serial;
    copy_attachments(scene, SceneBuffer(scene.info).scene(), serial);
}

std::vector<Bytes> side_data_seeds() {
    SceneInfo info = draw_scene(kJpegFormat, 5).scene().info;
    info.source_jpeg = turned_source();
    Bytes payload(payload_size(info));
    seal_payload(lay_out_scene(info, {}, payload), {}, payload);
    return {payload, write_flat_mark(info)};
}

void parse_cameras(ByteSpan input) {
    const cameras::CameraFile file =
        cameras::parse_camera_file(decode_text(input), cameras::Format::kAuto, kSize);
    make_rig(file.cameras, choose_cameras(file, {}, 2, kSize), kSize);
}

std::vector<Bytes> texts(std::initializer_list<std::string> all) {
    std::vector<Bytes> seeds;
    for (const std::string& text : all) seeds.emplace_back(text.begin(), text.end());
    return seeds;
}

std::vector<Bytes> camera_seeds() {
    const auto matrices = [](int x) {
        return concat("\n30 0 17\n0 30 9.5\n0 0 1\n0 0\n1 0 0 ", x, "\n0 1 0 0\n0 0 1 0\n");
    };
    const auto entry = [](int y) {
        return concat(
            R"({"Name":"v)", y, R"(","Position":[0,)", -y,
            R"(,0],"Rotation":[1,2,3],"Focal":[30,30],"Principle_point":[17,9],)",
            R"("Resolution":[34,18],"Depth_range":[1,9],"Projection":"Perspective","HasInvalidDepth":true})");
    };
    return texts(
        {concat("# rig\na", matrices(0), "b", matrices(1)), concat("0", matrices(0), "1", matrices(-1)),
         concat(R"({"sourceCameraNames":["v0","v1"],"cameras":[)", entry(0), ",\n", entry(1), "]}"),
         "cam0=[30 0 17; 0 30 9; 0 0 1]\ncam1=[30 0 19; 0 30 9; 0 0 1]\nbaseline=2\nwidth=34\nheight=18\n"});
}

std::vector<Bytes> display_seeds() {
    return texts(
        {R"({"pitch":{"value":52},"slope":"-7","center":0.5,"DPI":324,"screenW":1536,"screenH":2048,"invView":true,"CellPatternMode":2,)"
         R"(/* cells */"subpixelCells":[{"ROffsetX":0,"ROffsetY":0,"GOffsetX":0.3,"GOffsetY":0,"BOffsetX":0.6,"BOffsetY":0}]})"});
}

}  // namespace

const std::map<std::string, Target>& targets() {
    using photo::Kind;
    static const std::map<std::string, Target> all{
        {"jpeg3d", {parse_jpeg3d, [] { return photo_seeds(Kind::kJpeg3d); }}},
        {"mpo", {parse_photo<Kind::kMpo>, [] { return photo_seeds(Kind::kMpo); }}},
        {"pack_mpo", {pack_mpo, [] { return photo_seeds(Kind::kMpo); }}},
        {"exr", {parse_exr, exr_seeds}},
        {"jps", {parse_photo<Kind::kJps>, [] { return photo_seeds(Kind::kJps); }}},
        {"heic", {parse_phone_photo, heic_seeds}},
        {"phone_jpeg", {parse_phone_photo, phone_jpeg_seeds}},
        {"mvd_stream", {decode_mvd_stream, mvd_stream_seeds}},
        {"mvd_fixity", {check_fixity, fixity_seeds}},
        {"side_data", {parse_side_data, side_data_seeds}},
        {"cameras", {parse_cameras, camera_seeds}},
        {"visual_json",
         {[](ByteSpan input) { parse_visual_json(decode_text(input), "visual.json"); }, display_seeds}},
    };
    return all;
}

}  // namespace ff3d::fuzz
