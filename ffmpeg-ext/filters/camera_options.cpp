#include "ffmpeg-ext/filters/camera_options.h"

#include <sstream>

#include "ffmpeg-ext/common/errors.h"
#include "formats/text_file.h"

namespace ff3d::av {
namespace {

std::vector<std::string> split_names(const char* text) {
    std::vector<std::string> names;
    std::istringstream list(text_or_empty(text));
    for (std::string name; std::getline(list >> std::ws, name, '|');)
        names.push_back(name.erase(name.find_last_not_of(' ') + 1));
    return names;
}

}  // namespace

Calibration load_calibration(void* log_context, const Private& options, const CameraFields& fields,
                             bool reverse, const SceneInfo& info, DepthMeaning& meaning) {
    const std::string text = read_text_file(fields.cameras);
    const auto format = chosen<cameras::Format>(options, "camera_format");
    cameras::CameraFile file;
    std::vector<size_t> numbers;
    try {
        file = parse_camera_file(text, format, info.size);
        numbers = choose_cameras(file, split_names(fields.names), info.view_count(), info.size);
    } catch (const Error& error) {
        fail(Fault::kArgument, fields.cameras, ": ", error.what());
    }
    if (reverse) std::ranges::reverse(numbers);
    // MPEG's way to say that the world's axes are mirrored.
    if (meaning.znear < 0 && meaning.zfar <= 0) {
        for (RigCamera& camera : file.cameras) camera.camera.centre = camera.camera.centre * -1;
        meaning.znear = -meaning.znear;
        meaning.zfar = std::abs(meaning.zfar);
    }

    std::vector<RigCamera> usable;
    std::vector<Calibration::View> views(numbers.size());
    for (size_t number = 0; number < file.cameras.size(); ++number) {
        const cameras::CameraDetails& details = file.details[number];
        for (size_t view = 0; view < numbers.size(); ++view) {
            if (numbers[view] != number) continue;
            views[view] = {usable.size(), details.znear, details.zfar};
            if (details.zero_is_unknown && !meaning.invalid) meaning.invalid = 0;
        }
        if (!details.unusable.empty()) continue;
        // A camera of another size shows the same at the views' size.
        Lens& lens = usable.emplace_back(file.cameras[number]).camera.lens;
        if (!details.size.empty())
            lens = lens.scaled(1.0 * info.size.width / details.size.width,
                               1.0 * info.size.height / details.size.height);
    }
    if (file.format == cameras::Format::kMiddlebury && meaning.kind == DepthKind::kInverse &&
        meaning.znear == 0 && !meaning.dmax)
        meaning.kind = DepthKind::kPixels;
    const int zspace = chosen<int>(options, "zspace");
    const bool world_depth =
        zspace < 0 ? file.format == cameras::Format::kMicrosoft && meaning.kind == DepthKind::kInverse
                   : zspace == 1;
    Calibration calibration(usable, views, meaning, world_depth, info);

    const Camera &first = usable[views.front().camera].camera, &last = usable[views.back().camera].camera;
    constexpr std::array kFormats{"", "VSRS", "Microsoft", "JSON", "Middlebury"};
    log(log_context, AV_LOG_INFO, kFormats[static_cast<int>(file.format)], " cameras; the views form ",
        calibration.info().rig.is_row ? "a parallel row" : "a general rig");
    if (dot(last.centre - first.centre, first.rotation.x) < 0)
        log(log_context, AV_LOG_WARNING,
            "the views run from right to left, so stereo made from them has its eyes swapped; reverse=1 "
            "turns that around");
    return calibration;
}

}  // namespace ff3d::av
