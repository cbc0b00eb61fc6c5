#include "formats/mvd/packet.h"

#include "core/limits.h"

namespace ff3d::mvd {
namespace {

// Every field of a description, in the order of its bytes, for both directions.
void for_each_field(auto& description, auto&& field, auto&& resize) {
    auto& scene = description.scene;
    field(description.mode, description.residual, description.sharing, description.maps, description.lossless,
          description.delay, description.band_rows, description.view_offset, scene.size.width,
          scene.size.height, scene.format.model, scene.format.bits, scene.format.chroma_shift_x,
          scene.format.chroma_shift_y, scene.format.alpha, scene.base, scene.range.min, scene.range.max,
          scene.focal, scene.baseline, scene.capture.focal, scene.capture.baseline, scene.capture.screen,
          scene.rig.is_row);
    resize(scene.views, kMaxViews);
    for (auto& view : scene.views)
        field(view.position, view.depth_size.width, view.depth_size.height, view.unknown);
    resize(scene.rig.cameras, FF3D_MVD_MAX_CAMERAS);
    if (!scene.rig.empty()) field(scene.rig.scale, scene.rig.offset);
    for (auto& camera : scene.rig.cameras) field(camera.name, camera.position, camera.camera);
}

template <class T>
void put(ByteWriter& out, const T& value) {
    if constexpr (std::is_same_v<T, double>) {
        out.f64(value);
    } else if constexpr (std::is_same_v<T, std::string>) {
        out.counted(bytes_of(value));
    } else if constexpr (std::is_same_v<T, Camera>) {
        for (const double number : numbers_of(value)) out.f64(number);
    } else if constexpr (requires { value.has_value(); }) {
        out.u8(value ? 1 : 0);
        if (value) put(out, *value);
    } else {
        out.u16(static_cast<uint16_t>(value));
    }
}

template <class T>
void get(ByteReader& in, T& value) {
    if constexpr (std::is_same_v<T, double>) {
        value = in.f64();
    } else if constexpr (std::is_same_v<T, std::string>) {
        value = text_of(in.counted());
    } else if constexpr (std::is_same_v<T, Camera>) {
        CameraNumbers numbers;
        for (double& number : numbers) number = in.f64();
        value = camera_from(numbers);
    } else if constexpr (requires { value.has_value(); }) {
        if (in.u8() != 0) get(in, value.emplace());
    } else {
        value = static_cast<T>(static_cast<int16_t>(in.u16()));
    }
}

Description read_fields(ByteReader& in) {
    Description description;
    for_each_field(
        description, [&](auto&... fields) { (get(in, fields), ...); },
        [&](auto& list, int most) {
            const int count = in.u16();
            require_intact(count <= most, "an MVD packet lists too many views or cameras");
            list.resize(count);
        });
    description.validate();
    return description;
}

}  // namespace

Bytes write_packet(const Packet& packet) {
    ByteWriter writer;
    for_each_field(
        packet.description, [&](const auto&... fields) { (put(writer, fields), ...); },
        [&](const auto& list, int) { writer.u16(list.size()); });
    for (const Part& part : packet.parts) {
        writer.u16(part.track);
        writer.u8(static_cast<int>(part.codec));
        writer.u16(part.coded_size.width);
        writer.u16(part.coded_size.height);
        writer.counted(part.config);
        writer.counted(part.data);
    }
    return writer.finish();
}

Packet read_packet(ByteSpan bytes) {
    ByteReader reader(bytes, "an MVD packet");
    Packet packet{read_fields(reader), {}};
    const auto tracks = static_cast<int>(packet.description.tracks().size());
    while (!reader.done()) {
        const Part part{reader.u16(),
                        static_cast<TrackCodec>(reader.u8()),
                        {reader.u16(), reader.u16()},
                        reader.counted(),
                        reader.counted()};
        require_intact(part.track < tracks && part.codec <= TrackCodec::kFfv1 &&
                           (packet.parts.empty() || part.track >= packet.parts.back().track),
                       "an MVD packet has a part that its description does not list");
        packet.parts.push_back(part);
    }
    require_intact(!packet.parts.empty() && packet.parts[0].track == 0 &&
                       (packet.parts.size() == 1 || packet.parts[1].track > 0),
                   "an MVD packet has no base view");
    return packet;
}

}  // namespace ff3d::mvd
