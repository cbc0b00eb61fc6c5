#include "core/rig.h"

#include <algorithm>

#include "core/limits.h"

namespace ff3d {
namespace {

// Without leading zeros; empty if the name does not end in a digit.
std::string_view trailing_number(std::string_view name) {
    std::string_view digits = name.substr(name.find_last_not_of("0123456789") + 1);
    while (digits.size() > 1 && digits[0] == '0') digits.remove_prefix(1);
    return digits;
}

// The positions, if each view is the first one moved to its right, with the principal point in proportion.
std::optional<std::vector<double>> row_positions(const std::vector<RigCamera>& cameras,
                                                 std::span<const size_t> views, Size size) {
    const Camera &first = cameras[views.front()].camera, &last = cameras[views.back()].camera;
    const double span = dot(last.centre - first.centre, first.rotation.x),
                 steps = static_cast<double>(views.size() - 1);
    if (views.size() == 1) return std::vector{0.0};
    if (span <= 0) return std::nullopt;
    // A disparity of a tenth of the width between neighbours is about the most that is used.
    const double nearest = 0.1 * size.width / (first.lens.focal_x * span / steps);
    std::vector<double> positions;
    for (const size_t view : views) {
        const double share = dot(cameras[view].camera.centre - first.centre, first.rotation.x) / span;
        Camera ideal = first;
        ideal.centre = first.centre + first.rotation.x * (share * span);
        ideal.lens.centre_x = std::lerp(first.lens.centre_x, last.lens.centre_x, share);
        // Rounded, so that cameras which are evenly spaced but for their last digits stand at whole numbers.
        const double exact = share * steps,
                     position = std::abs(exact - std::round(exact)) < 1e-4 ? std::round(exact) : exact;
        if (!same_view(ideal, cameras[view].camera, size, nearest) ||
            (!positions.empty() && position <= positions.back()))
            return std::nullopt;
        positions.push_back(position);
    }
    return positions;
}

}  // namespace

const Camera* Rig::camera_at(double position) const {
    const auto found = std::ranges::find(cameras, position, &RigCamera::position);
    return found != cameras.end() ? &found->camera : nullptr;
}

Rig Rig::scaled(double across, double down) const {
    Rig result{cameras, is_row, scale * across, offset * across};
    for (RigCamera& one : result.cameras) one.camera.lens = one.camera.lens.scaled(across, down);
    return result;
}

void Rig::validate() const {
    if (empty()) return require(is_row, "the views lie on no row, but have no cameras");
    require(cameras.size() <= FF3D_MVD_MAX_CAMERAS, cameras.size(), " cameras were given, but the limit is ",
            FF3D_MVD_MAX_CAMERAS);
    require(scale > 1e-12 && scale < 1e18, "the rig's scale is ", scale);
    check_magnitude(offset, "the shift of the principal points");
    for (const auto& [name, camera, position] : cameras) {
        const Lens& lens = camera.lens;
        require(name.size() < FF3D_MVD_NAME_BYTES, "the camera name ", name, " is longer than ",
                FF3D_MVD_NAME_BYTES - 1, " bytes");
        for (const double value : {lens.focal_x, lens.focal_y, lens.skew, lens.centre_x, lens.centre_y})
            check_magnitude(value, "a camera's focal length or principal point");
        require(lens.focal_x > 1e-3 && lens.focal_y > 1e-3 && is_rotation(camera.rotation) &&
                    length(camera.centre) < 1e12,
                "camera ", name, " cannot be right");
    }
}

std::string list_names(std::span<const RigCamera> cameras) {
    std::string names;
    for (const RigCamera& camera : cameras) names += concat(names.empty() ? "" : ", ", camera.name);
    return names;
}

size_t find_camera(std::span<const RigCamera> cameras, const std::string& name) {
    const auto exact = std::ranges::find(cameras, name, &RigCamera::name);
    if (exact != cameras.end()) return exact - cameras.begin();
    const bool is_number = !name.empty() && name.find_first_not_of("0123456789") == std::string::npos;
    const auto numbered = [&](const RigCamera& camera) {
        return is_number && trailing_number(camera.name) == trailing_number(name);
    };
    // Of cam5 and cam4_5, the first.
    const auto rank = [&](const RigCamera& camera) {
        return numbered(camera) ? camera.name.size() : SIZE_MAX;
    };
    const auto best = std::ranges::min_element(cameras, {}, rank);
    require(best != cameras.end() && numbered(*best) && std::ranges::count(cameras, rank(*best), rank) == 1,
            "there is no camera ", name, "; the names are ", list_names(cameras));
    return best - cameras.begin();
}

Rig make_rig(std::vector<RigCamera> cameras, std::span<const size_t> views, Size size) {
    const std::optional<std::vector<double>> positions = row_positions(cameras, views, size);
    const Lens first = cameras[views.front()].camera.lens, last = cameras[views.back()].camera.lens;
    double path = 0;
    for (size_t index = 0; index < views.size(); ++index) {
        RigCamera& camera = cameras[views[index]];
        require(!camera.position, "camera ", camera.name, " is named for two views");
        camera.position = positions ? (*positions)[index] : static_cast<double>(index);
        if (index > 0) path += length(camera.camera.centre - cameras[views[index - 1]].camera.centre);
    }
    const auto steps = static_cast<double>(std::max<size_t>(views.size() - 1, 1));
    // A lone view takes its unit of position from the nearest other camera.
    for (const RigCamera& other : cameras) {
        const double apart = length(other.camera.centre - cameras[views[0]].camera.centre);
        if (views.size() == 1 && apart > 0 && (path == 0 || apart < path)) path = apart;
    }
    Rig rig{std::move(cameras), positions.has_value(), first.focal_x * (path > 0 ? path / steps : 1),
            positions ? (last.centre_x - first.centre_x) / steps : 0};
    rig.validate();
    return rig;
}

bool same_view(const Camera& first, const Camera& second, Size size, double nearest) {
    constexpr double kPixels = 0.05;
    const Reprojection mapping(first, second);
    for (int corner = 0; corner < 8; ++corner) {
        const Vector3 from{1.0 * (corner & 1) * size.width, 1.0 * (corner >> 1 & 1) * size.height, 1};
        const Vector3 to = mapping.matrix * from + mapping.parallax * (corner < 4 ? 0 : nearest);
        if (!(to.z > 0 && length(to * (1 / to.z) - from) < kPixels)) return false;
    }
    return true;
}

}  // namespace ff3d
