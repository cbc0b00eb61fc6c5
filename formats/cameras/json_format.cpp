#include <numbers>

#include "core/limits.h"
#include "formats/cameras/parsers.h"
#include "formats/json.h"

namespace ff3d::cameras {
namespace {

// The parser keeps no lines, so a key's is that of its occurrence of the same number.
int line_of(const std::string& text, const std::string& key, size_t occurrence) {
    const std::string quoted = concat('"', key, '"');
    size_t at = text.find(quoted);
    for (size_t next = at; occurrence > 0 && (next = text.find(quoted, at + 1)) != std::string::npos;
         --occurrence)
        at = next;
    return 1 +
           static_cast<int>(std::count(
               text.begin(), text.begin() + static_cast<ptrdiff_t>(at == std::string::npos ? 0 : at), '\n'));
}

std::string name_in(const Json& value) { return value.is_string() ? value.get<std::string>() : value.dump(); }

// Their x runs forward, y left and z up.
Vector3 in_our_axes(const Vector3& vector) { return {-vector.y, -vector.z, vector.x}; }

void add_camera(const std::string& text, const Json& entry, CameraFile& file) {
    const size_t index = file.cameras.size();
    const auto line = [&](const char* key) {
        return line_of(text, member(entry, key) != nullptr ? key : "Name", index);
    };
    require_at(line("Name"), member(entry, "Name") != nullptr, "a camera has no Name");
    RigCamera& camera = file.cameras.emplace_back(RigCamera{name_in(*member(entry, "Name")), {}});
    const auto numbers = [&](const char* key, size_t count) {
        const Json* list = member(entry, key);
        require_at(line(key),
                   list != nullptr && list->is_array() && list->size() == count &&
                       std::ranges::all_of(*list,
                                           [](const Json& item) {
                                               return item.is_number() && std::abs(item.get<double>()) < 1e12;
                                           }),
                   "camera ", camera.name, " needs ", key, ", a list of ", count, " numbers");
        return list->get<std::vector<double>>();
    };
    CameraDetails& details = file.details.emplace_back(CameraDetails{line("Resolution")});
    if (const Json* projection = member(entry, "Projection");
        projection != nullptr && *projection != "Perspective" && *projection != "perspective") {
        details = {
            .line = line("Projection"),
            .unusable = concat("is ", name_in(*projection), ", but only Perspective cameras are supported")};
        return;
    }
    const std::vector<double> position = numbers("Position", 3), angles = numbers("Rotation", 3),
                              focal = numbers("Focal", 2), size = numbers("Resolution", 2);
    const std::vector<double> centre =
        numbers(member(entry, "Principal_point") != nullptr ? "Principal_point" : "Principle_point", 2);
    require_at(line("Focal"), focal[0] != 0 && focal[1] != 0, "Focal must not be 0");
    const auto about = [&](int angle, const Vector3& axis) {
        return rotation_about(in_our_axes(axis) * (angles[angle] * std::numbers::pi / 180));
    };
    camera.camera = {{std::abs(focal[0]), std::abs(focal[1]), 0, centre[0], centre[1]},
                     (about(0, {0, 0, 1}) * about(1, {0, 1, 0}) * about(2, {1, 0, 0})).transposed(),
                     in_our_axes({position[0], position[1], position[2]})};
    // A negative focal length says that the world's axis runs the other way.
    const Matrix3 mirror{{std::copysign(1.0, focal[0]), 0, 0}, {0, std::copysign(1.0, focal[1]), 0}};
    camera.camera.rotation = mirror * camera.camera.rotation * mirror;
    camera.camera.centre = mirror * camera.camera.centre;
    details.size = {round_to_int(std::clamp(size[0], 1.0, 1e6)), round_to_int(std::clamp(size[1], 1.0, 1e6))};
    const Json* invalid = member(entry, "HasInvalidDepth");
    details.zero_is_unknown = invalid != nullptr && *invalid == true;
    if (member(entry, "Depth_range") == nullptr) return;
    const Json& limits = *member(entry, "Depth_range");
    const bool is_endless = limits.is_array() && limits.size() == 2 && limits[0].is_number() &&
                            (limits[1] == "inf" || limits[1] == "Infinity");
    const std::vector<double> range =
        is_endless ? std::vector{limits[0].get<double>(), HUGE_VAL} : numbers("Depth_range", 2);
    require_at(line("Depth_range"), range[0] > 0 && range[0] < range[1], "Depth_range is ", range[0], " to ",
               range[1], ", but znear must be above 0 and less than zfar");
    details.znear = range[0];
    details.zfar = range[1];
}

}  // namespace

CameraFile parse_json(const std::string& text) {
    const Json json = parse_settings(text);
    const Json* cameras = member(json, "cameras");
    require(cameras != nullptr && cameras->is_array() && cameras->size() <= FF3D_MVD_MAX_CAMERAS,
            "it needs cameras, a list of at most ", FF3D_MVD_MAX_CAMERAS);
    CameraFile file;
    for (const Json& entry : *cameras) add_camera(text, entry, file);
    if (const Json* names = member(json, "sourceCameraNames")) {
        for (const Json& name : *names) file.source_names.push_back(name_in(name));
    }
    return file;
}

}  // namespace ff3d::cameras
