#include <algorithm>
#include <charconv>

#include "core/limits.h"
#include "formats/cameras/parsers.h"

namespace ff3d::cameras {
namespace {

class Numbers {
public:
    Numbers(const std::vector<Token>& tokens, size_t next, std::string owner)
        : tokens_(tokens), next_(next), owner_(std::move(owner)) {}

    size_t next() const { return next_; }
    int line() const { return tokens_[std::min(next_, tokens_.size() - 1)].line; }

    double take(std::string_view what) {
        require_at(line(), next_ < tokens_.size(), "the file ends within ", what, " of ", owner_,
                   "; is a row missing?");
        const std::optional<double> value = number_in(tokens_[next_]);
        require_at(line(), value.has_value(), '\'', tokens_[next_].text, "' stands where ", what, " of ",
                   owner_, " needs a number; is a row missing?");
        ++next_;
        return *value;
    }
    Vector3 take_vector(std::string_view what) { return {take(what), take(what), take(what)}; }

    // These formats count from the centre of the first pixel.
    Lens take_lens() {
        constexpr const char* kWhat = "the intrinsic matrix";
        const int start = line();
        const Matrix3 k{take_vector(kWhat), take_vector(kWhat), take_vector(kWhat)};
        require_at(start, k.x.x > 0 && k.y.y > 0 && k.y.x == 0 && k.z == Vector3{0, 0, 1}, kWhat, " of ",
                   owner_, " is not of the form fx s cx, 0 fy cy, 0 0 1; is a row missing?");
        return {k.x.x, k.y.y, k.x.y, k.x.z + 0.5, k.y.z + 0.5};
    }

private:
    const std::vector<Token>& tokens_;
    size_t next_;
    std::string owner_;
};

Matrix3 without_rounding_errors(const Matrix3& rotation) {
    const Vector3 z = normalised(rotation.z), x = normalised(cross(rotation.y, z));
    return {x, cross(z, x), z};
}

// Its y runs up, in the world and in the picture, and its fourth column is a translation.
Camera from_microsoft(const Camera& as_read, int height) {
    const Matrix3 flip{.y = {0, -1, 0}};
    Lens lens = as_read.lens;
    lens.skew = -lens.skew;
    lens.centre_y = height - lens.centre_y;
    return {lens, flip * as_read.rotation * flip,
            flip * (as_read.rotation.transposed() * as_read.centre) * -1};
}

}  // namespace

std::vector<Token> split_tokens(const std::string& text) {
    // Where no number has a point, a comma between digits is one.
    const auto between_digits = [&](size_t at) {
        return at > 0 && at + 1 < text.size() && std::isdigit(text[at - 1]) != 0 &&
               std::isdigit(text[at + 1]) != 0;
    };
    bool decimal_commas = text.find_first_of(" \t;") != std::string::npos;
    for (size_t at = 0; at < text.size(); ++at)
        decimal_commas = decimal_commas && !(text[at] == '.' && between_digits(at));

    std::vector<Token> tokens;
    bool open = false;
    int line = 1;
    for (size_t at = 0; at < text.size(); ++at) {
        const std::string_view rest = std::string_view(text).substr(at);
        if (rest[0] == '#' || rest[0] == '%' || rest.starts_with("//"))
            at = std::min(text.find('\n', at), text.size() - 1);
        const char character = text[at] == ',' && decimal_commas && between_digits(at) ? '.' : text[at];
        const bool separates = text[at] != rest[0] || character <= ' ' ||
                               std::string_view(",;=:[]\"#%").find(character) != std::string::npos;
        if (!separates && !open) tokens.push_back({"", line});
        if (!separates) tokens.back().text += character;
        open = !separates;
        line += character == '\n' ? 1 : 0;
    }
    return tokens;
}

std::optional<double> number_in(const Token& token) {
    const char *begin = token.text.data() + (token.text.starts_with('+') ? 1 : 0),
               *end = token.text.data() + token.text.size();
    double value = 0;
    const auto [stop, error] = std::from_chars(begin, end, value);
    return error == std::errc() && stop == end && std::abs(value) < 1e12 ? std::optional(value)
                                                                         : std::nullopt;
}

CameraFile parse_matrix_text(const std::vector<Token>& tokens, Format format, Size picture) {
    CameraFile file;
    for (size_t next = 0; next < tokens.size();) {
        const Token& name = tokens[next];
        const std::string owner = concat("camera ", name.text);
        require_at(name.line, file.cameras.size() < FF3D_MVD_MAX_CAMERAS, "the limit is ",
                   FF3D_MVD_MAX_CAMERAS, " cameras");
        Numbers numbers(tokens, next + 1, owner);
        file.details.push_back({numbers.line()});
        Camera camera{numbers.take_lens()};
        // Pictures of such rigs are already free of distortion.
        numbers.take("the distortion");
        numbers.take("the distortion");
        const int line = numbers.line();
        for (const auto& [row, last] :
             {std::pair(&Matrix3::x, &Vector3::x), {&Matrix3::y, &Vector3::y}, {&Matrix3::z, &Vector3::z}}) {
            camera.rotation.*row = numbers.take_vector("the pose");
            camera.centre.*last = numbers.take("the pose");
        }
        require_at(line, is_rotation(camera.rotation), "the pose of ", owner,
                   " is no rotation; is a row or a number missing?");
        camera.rotation = without_rounding_errors(camera.rotation);
        file.cameras.push_back(
            {name.text, format == Format::kMicrosoft ? from_microsoft(camera, picture.height) : camera});
        next = numbers.next();
        // Some files complete the pose to four rows.
        const auto is = [&](size_t ahead, double value) {
            return next + ahead < tokens.size() && number_in(tokens[next + ahead]) == value;
        };
        if (is(0, 0) && is(1, 0) && is(2, 0) && is(3, 1)) next += 4;
    }
    return file;
}

CameraFile parse_middlebury(const std::vector<Token>& tokens) {
    const auto find = [&](std::string_view key) { return std::ranges::find(tokens, key, &Token::text); };
    const auto after = [&](const char* key) {
        require_at(tokens.back().line, find(key) != tokens.end(), "the file ends without ", key);
        return Numbers(tokens, find(key) - tokens.begin() + 1, key);
    };
    const double baseline = after("baseline").take("the value");
    require_at(find("baseline")->line, baseline > 0, "baseline must be above 0");
    CameraDetails details{find("baseline")->line};
    if (find("width") != tokens.end() && find("height") != tokens.end()) {
        const auto side = [&](const char* key) {
            return round_to_int(std::clamp(after(key).take("the value"), 1.0, 1e6));
        };
        details = {find("width")->line, {side("width"), side("height")}};
    }
    return {.cameras = {{"cam0", {after("cam0").take_lens()}},
                        {"cam1", {after("cam1").take_lens(), {}, {baseline, 0, 0}}}},
            .details = {details, details}};
}

}  // namespace ff3d::cameras
