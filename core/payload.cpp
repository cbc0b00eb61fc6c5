#include "core/payload.h"

#include <cstring>

#include "core/limits.h"
#include "ff3d/mvd.h"

namespace ff3d {
namespace {

static_assert(sizeof(FF3DMvdHeader) == 176 && sizeof(FF3DMvdCamera) == 208 && sizeof(FF3DMvdView) == 96,
              "the public layout has no padding");
static_assert(static_cast<unsigned>(ColourModel::kYuv) == FF3D_MVD_MODEL_YUV &&
              static_cast<unsigned>(ColourModel::kRgb) == FF3D_MVD_MODEL_RGB);

constexpr uint32_t kFlatMarkMagic = 0x44564D32;
constexpr size_t kThumbnailBytes = sizeof(Thumbnail::means);

size_t cameras_offset(const SceneInfo& info) {
    return sizeof(FF3DMvdHeader) + info.views.size() * sizeof(FF3DMvdView);
}

size_t thumbnail_offset(const SceneInfo& info) {
    return round_up(static_cast<int>(cameras_offset(info) + info.rig.cameras.size() * sizeof(FF3DMvdCamera)),
                    kAlignment);
}

size_t source_jpeg_bytes(const SceneInfo& info) { return info.source_jpeg ? info.source_jpeg->size() : 0; }

// The source JPEG follows the thumbnail, and the planes follow that.
size_t planes_offset(const SceneInfo& info) {
    return thumbnail_offset(info) + kThumbnailBytes +
           (source_jpeg_bytes(info) + kAlignment - 1) / kAlignment * kAlignment;
}

ptrdiff_t depth_stride(Size size) { return round_up(size.width, kAlignment / 2); }
size_t depth_bytes(Size size) { return 2 * depth_stride(size) * size.height; }

FF3DMvdPlane describe(const SamplePlane& plane, const uint8_t* payload) {
    return {static_cast<uint64_t>(plane.data - payload), static_cast<uint32_t>(plane.stride),
            static_cast<uint16_t>(plane.width), static_cast<uint16_t>(plane.height)};
}

SamplePlane locate(const FF3DMvdPlane& plane, Size size, int bits, std::span<uint8_t> payload) {
    const uint64_t sample_bytes = bits > 8 ? 2 : 1;
    require_intact(plane.offset > 0 && plane.offset <= payload.size() &&
                       Size{plane.width, plane.height} == size && plane.stride >= size.width * sample_bytes &&
                       (plane.offset | plane.stride) % sample_bytes == 0 &&
                       uint64_t{plane.stride} * size.height <= payload.size() - plane.offset,
                   "a plane of the MVD side data lies outside it");
    return {payload.data() + plane.offset, plane.stride, size.width, size.height, bits};
}

constexpr size_t kCameraNumbersAt = offsetof(FF3DMvdCamera, lens);

void write_rig(const SceneInfo& info, FF3DMvdHeader& header, uint8_t* payload) {
    const Rig& rig = info.rig;
    header.version = rig.is_row ? 1 : 2;
    header.flags |= rig.is_row ? 0 : FF3D_MVD_FLAG_RIG;
    header.camera_offset = cameras_offset(info);
    header.camera_size = sizeof(FF3DMvdCamera);
    header.camera_count = rig.cameras.size();
    header.depth_scale = rig.scale;
    header.depth_offset = rig.offset;
    for (uint8_t* next = payload + header.camera_offset; const RigCamera& camera : rig.cameras) {
        FF3DMvdCamera stored{};
        std::ranges::copy(camera.name, stored.name);
        stored.position = camera.position.value_or(NAN);
        std::memcpy(next, &stored, kCameraNumbersAt);
        std::memcpy(next + kCameraNumbersAt, numbers_of(camera.camera).data(), sizeof(CameraNumbers));
        next += sizeof(stored);
    }
}

Rig read_rig(const FF3DMvdHeader& header) {
    require_intact(
        header.camera_size >= sizeof(FF3DMvdCamera) &&
            (header.camera_offset | header.camera_size) % alignof(FF3DMvdCamera) == 0 &&
            header.camera_offset <= header.size &&
            uint64_t{header.camera_size} * header.camera_count <= header.size - header.camera_offset,
        "the cameras of the MVD side data lie outside it");
    Rig rig{{}, (header.flags & FF3D_MVD_FLAG_RIG) == 0, header.depth_scale, header.depth_offset};
    for (uint32_t index = 0; index < header.camera_count; ++index) {
        const FF3DMvdCamera* stored = ff3d_mvd_camera(&header, index);
        CameraNumbers numbers;
        std::memcpy(numbers.data(), reinterpret_cast<const uint8_t*>(stored) + kCameraNumbersAt,
                    sizeof(numbers));
        rig.cameras.push_back(
            {{stored->name, strnlen(stored->name, sizeof(stored->name))},
             camera_from(numbers),
             std::isnan(stored->position) ? std::nullopt : std::optional(stored->position)});
    }
    return rig;
}

SceneInfo read_info(const FF3DMvdHeader& header) {
    SceneInfo info{{static_cast<ColourModel>(header.model), header.bits, header.chroma_shift_x,
                    header.chroma_shift_y, header.has_alpha != 0, header.full_range != 0, header.matrix},
                   {header.width, header.height}};
    info.base = static_cast<int>(header.base_view);
    info.range = {header.disparity_min, header.disparity_max};
    info.focal = header.focal;
    info.baseline = header.baseline;
    if (header.view_offset >= sizeof(FF3DMvdHeader))
        info.capture = {
            header.capture_focal, header.capture_baseline,
            std::isnan(header.capture_screen) ? std::nullopt : std::optional(header.capture_screen)};
    info.incomplete = (header.flags & FF3D_MVD_FLAG_INCOMPLETE) != 0;
    for (uint32_t index = 0; index < header.view_count; ++index) {
        const FF3DMvdView& stored = *ff3d_mvd_view(&header, index);
        ViewInfo view{stored.position};
        if (stored.depth.offset != 0) view.depth_size = {stored.depth.width, stored.depth.height};
        if (stored.unknown_code >= 0 && stored.unknown_code <= kMaxCode) view.unknown = stored.unknown_code;
        info.views.push_back(view);
    }
    info.rig = read_rig(header);
    info.validate();
    return info;
}

// All but where the samples lie.
FF3DMvdHeader write_info(const SceneInfo& info, std::span<uint8_t> payload) {
    info.validate();
    FF3DMvdHeader header{};
    header.magic = FF3D_MVD_MAGIC;
    header.size = payload.size();
    header.view_offset = sizeof(header);
    header.view_size = sizeof(FF3DMvdView);
    header.view_count = info.view_count();
    header.base_view = info.base;
    header.flags = info.incomplete ? FF3D_MVD_FLAG_INCOMPLETE : 0;
    header.width = info.size.width;
    header.height = info.size.height;
    header.model = static_cast<uint8_t>(info.format.model);
    header.bits = info.format.bits;
    header.chroma_shift_x = info.format.chroma_shift_x;
    header.chroma_shift_y = info.format.chroma_shift_y;
    header.has_alpha = info.format.alpha ? 1 : 0;
    header.full_range = info.format.full_range ? 1 : 0;
    header.matrix = info.format.matrix;
    header.disparity_min = info.range.min;
    header.disparity_max = info.range.max;
    header.focal = info.focal;
    header.baseline = info.baseline;
    header.capture_focal = info.capture.focal;
    header.capture_baseline = info.capture.baseline;
    header.capture_screen = info.capture.screen.value_or(NAN);
    write_rig(info, header, payload.data());
    return header;
}

void write_view(const FF3DMvdView& view, int index, std::span<uint8_t> payload) {
    std::memcpy(payload.data() + sizeof(FF3DMvdHeader) + index * sizeof(view), &view, sizeof(view));
}

const FF3DMvdHeader& header_of(std::span<const uint8_t> payload) {
    const FF3DMvdHeader* header = ff3d_mvd_header(payload.data(), payload.size());
    require_intact(header != nullptr && (header->view_offset | header->view_size) % alignof(FF3DMvdView) == 0,
                   "the MVD side data is damaged, or comes from a newer ff3d");
    return *header;
}

}  // namespace

size_t payload_size(const SceneInfo& info) {
    info.validate();
    size_t bytes = planes_offset(info);
    bytes += picture_bytes(info.format, info.size) * (info.view_count() - 1);
    for (const ViewInfo& view : info.views) bytes += view.has_depth() ? depth_bytes(view.depth_size) : 0;
    check_frame_bytes(static_cast<int64_t>(bytes));
    return bytes;
}

Scene lay_out_scene(const SceneInfo& info, const Picture& base, std::span<uint8_t> payload) {
    Scene scene{info, std::vector<Picture>(info.views.size(), base),
                std::vector<DepthPlane>(info.views.size())};
    uint8_t* next = payload.data() + planes_offset(info);
    for (int index = 0; index < info.view_count(); ++index) {
        if (index != info.base) {
            scene.textures[index] = lay_out_picture(info.format, info.size, next);
            next += picture_bytes(info.format, info.size);
        }
        if (const Size size = info.views[index].depth_size; !size.empty()) {
            scene.depths[index] = {reinterpret_cast<uint16_t*>(next), depth_stride(size), size.width,
                                   size.height};
            next += depth_bytes(size);
        }
    }
    return scene;
}

void seal_payload(const Scene& scene, const Thumbnail& base_thumbnail, std::span<uint8_t> payload,
                  uint64_t base_checksum) {
    const SceneInfo& info = scene.info;
    FF3DMvdHeader header = write_info(info, payload);
    header.base_checksum = base_checksum;
    header.thumbnail_offset = thumbnail_offset(info);
    if (info.source_jpeg) {
        header.source_jpeg_offset = header.thumbnail_offset + kThumbnailBytes;
        header.source_jpeg_size = info.source_jpeg->size();
        std::ranges::copy(*info.source_jpeg, payload.data() + header.source_jpeg_offset);
    }
    std::memcpy(payload.data(), &header, sizeof(header));
    std::memcpy(payload.data() + header.thumbnail_offset, base_thumbnail.means.data(), kThumbnailBytes);

    for (int index = 0; index < info.view_count(); ++index) {
        const ViewInfo& view = info.views[index];
        FF3DMvdView stored{};
        stored.position = view.position;
        stored.unknown_code = view.unknown ? *view.unknown : -1;
        for (int plane = 0; plane < info.format.planes() && index != info.base; ++plane) {
            stored.texture[plane] = describe(scene.textures[index].plane(plane), payload.data());
        }
        if (view.has_depth()) stored.depth = describe(as_samples(scene.depths[index]), payload.data());
        write_view(stored, index, payload);
    }
}

OpenedPayload open_payload(std::span<uint8_t> payload) {
    const FF3DMvdHeader* header = &header_of(payload);
    OpenedPayload opened;
    Scene& scene = opened.scene;
    scene.info = read_info(*header);
    if (const uint64_t size = header->source_jpeg_size; size > 0) {
        require_intact(size <= payload.size() && header->source_jpeg_offset <= payload.size() - size,
                       "the JPEG in the MVD side data lies outside it");
        const uint8_t* start = payload.data() + header->source_jpeg_offset;
        scene.info.source_jpeg = std::make_shared<const std::vector<uint8_t>>(start, start + size);
    }
    const SceneInfo& info = scene.info;
    for (int index = 0; index < info.view_count(); ++index) {
        const FF3DMvdView& stored = *ff3d_mvd_view(header, index);
        Picture& texture = scene.textures.emplace_back(Picture{info.format, info.size});
        for (int plane = 0; plane < info.format.planes() && index != info.base; ++plane) {
            const SamplePlane samples = locate(
                stored.texture[plane], info.format.plane_size(plane, info.size), info.format.bits, payload);
            texture.data[plane] = samples.data;
            texture.stride[plane] = samples.stride;
        }
        const Size size = info.views[index].depth_size;
        scene.depths.push_back(size.empty() ? DepthPlane{}
                                            : locate(stored.depth, size, 16, payload).as<uint16_t>());
    }
    require_intact(
        payload.size() >= kThumbnailBytes && header->thumbnail_offset <= payload.size() - kThumbnailBytes,
        "the thumbnail of the MVD side data lies outside it");
    opened.base_thumbnail.format = info.format;
    opened.base_thumbnail.picture_size = info.size;
    std::memcpy(opened.base_thumbnail.means.data(), payload.data() + header->thumbnail_offset,
                kThumbnailBytes);
    return opened;
}

BaseChecksums read_checksums(std::span<const uint8_t> payload) {
    const FF3DMvdHeader* header = ff3d_mvd_header(payload.data(), payload.size());
    if (header == nullptr || header->view_offset < offsetof(FF3DMvdHeader, capture_focal)) return {};
    return {header->base_checksum, header->converted_checksum};
}

void write_converted_checksum(uint64_t checksum, std::span<uint8_t> payload) {
    std::memcpy(payload.data() + offsetof(FF3DMvdHeader, converted_checksum), &checksum, sizeof(checksum));
}

std::vector<uint8_t> write_flat_mark(const SceneInfo& neighbour) {
    std::vector<uint8_t> mark(thumbnail_offset(neighbour));
    FF3DMvdHeader header = write_info(neighbour, mark);
    header.magic = kFlatMarkMagic;
    std::memcpy(mark.data(), &header, sizeof(header));
    for (int index = 0; const ViewInfo& view : neighbour.views) {
        FF3DMvdView stored{};
        stored.position = view.position;
        stored.unknown_code = -1;
        // Any offset but 0 says that the view has a map.
        if (view.has_depth())
            stored.depth = {1, 0, static_cast<uint16_t>(view.depth_size.width),
                            static_cast<uint16_t>(view.depth_size.height)};
        write_view(stored, index++, mark);
    }
    return mark;
}

bool is_flat_mark(std::span<const uint8_t> side_data) {
    return side_data.size() >= sizeof(kFlatMarkMagic) &&
           std::memcmp(side_data.data(), &kFlatMarkMagic, sizeof(kFlatMarkMagic)) == 0;
}

SceneInfo read_scene_info(std::span<const uint8_t> side_data) {
    if (!is_flat_mark(side_data)) return read_info(header_of(side_data));
    std::vector<uint8_t> payload(side_data.begin(), side_data.end());
    constexpr uint32_t kMagic = FF3D_MVD_MAGIC;
    std::memcpy(payload.data(), &kMagic, sizeof(kMagic));
    return read_info(header_of(payload));
}

Scene& SceneBuffer::reshape(const SceneInfo& info) {
    const size_t bytes = payload_size(info);
    scene_ = lay_out_scene(info, base_.reshape(info.format, info.size), {payload_.reserve(bytes), bytes});
    return scene_;
}

}  // namespace ff3d
