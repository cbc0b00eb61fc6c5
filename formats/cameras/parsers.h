// The parsers of the single formats.
#pragma once

#include "core/error.h"
#include "formats/cameras/camera_file.h"

namespace ff3d::cameras {

struct Token {
    std::string text;
    int line;
};
// Splits the text into words and numbers, without comments and punctuation.
std::vector<Token> split_tokens(const std::string& text);
std::optional<double> number_in(const Token& token);

template <class... Parts>
void require_at(int line, bool condition, const Parts&... parts) {
    require(condition, "line ", line, ": ", parts...);
}

// VSRS and Microsoft's calibParams, which look alike.
CameraFile parse_matrix_text(const std::vector<Token>& tokens, Format format, Size picture);
CameraFile parse_middlebury(const std::vector<Token>& tokens);
CameraFile parse_json(const std::string& text);

}  // namespace ff3d::cameras
