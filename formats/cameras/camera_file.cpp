#include "formats/cameras/camera_file.h"

#include <algorithm>

#include "formats/cameras/parsers.h"

namespace ff3d::cameras {

CameraFile parse_camera_file(const std::string& text, Format format, Size picture) {
    const std::vector<Token> tokens = split_tokens(text);
    require(!tokens.empty(), "it is empty");
    if (format == Format::kAuto) {
        const auto has = [&](std::string_view word) {
            return std::ranges::find(tokens, word, &Token::text) != tokens.end();
        };
        // Microsoft numbers its cameras, and VSRS names them.
        format = tokens[0].text.starts_with('{') ? Format::kJson
                 : has("cam0") && (has("baseline") || has("doffs") || text.find('[') != std::string::npos)
                     ? Format::kMiddlebury
                 : number_in(tokens[0]) ? Format::kMicrosoft
                                        : Format::kVsrs;
    }
    CameraFile file = format == Format::kJson         ? parse_json(text)
                      : format == Format::kMiddlebury ? parse_middlebury(tokens)
                                                      : parse_matrix_text(tokens, format, picture);
    file.format = format;
    require(!file.cameras.empty(), "it has no cameras");
    for (size_t index = 0; index < file.cameras.size(); ++index) {
        const std::string& name = file.cameras[index].name;
        require_at(file.details[index].line,
                   std::ranges::find(file.cameras, name, &RigCamera::name) ==
                       file.cameras.begin() + static_cast<ptrdiff_t>(index),
                   "there are two cameras named ", name);
    }
    return file;
}

std::vector<size_t> choose_cameras(const CameraFile& file, std::vector<std::string> names, int views,
                                   Size picture) {
    if (names.empty()) {
        names = file.source_names;
        for (size_t index = 0; index < file.cameras.size() && file.source_names.empty(); ++index)
            names.push_back(file.cameras[index].name);
        if (file.format == Format::kMiddlebury) names.resize(std::min(views, 2));
        require(std::ssize(names) == views, "say with names=a|b which of its cameras took the ", views,
                views == 1 ? " view" : " views", "; the names are ", list_names(file.cameras));
    }
    require(std::ssize(names) == views, "names has ", names.size(), " cameras, but there are ", views,
            " views");
    std::vector<size_t> chosen;
    for (const std::string& name : names) {
        chosen.push_back(find_camera(file.cameras, name));
        const CameraDetails& details = file.details[chosen.back()];
        const double centre = file.cameras[chosen.back()].camera.lens.centre_y;
        require_at(details.line, details.unusable.empty(), "camera ", name, ' ', details.unusable);
        require_at(details.line, details.size.empty() || details.size == picture, "camera ", name,
                   " is calibrated for ", details.size, ", but the views are ", picture,
                   "; scale after mvdmerge, not before");
        require_at(details.line, !details.size.empty() || (centre >= 0 && centre <= picture.height),
                   "the principal point of camera ", name, " lies above or below a view of ", picture,
                   ", so it is calibrated for another size; scale after mvdmerge, not before");
    }
    return chosen;
}

}  // namespace ff3d::cameras
