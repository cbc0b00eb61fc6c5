// The quilts that Looking Glass displays expect.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/geometry.h"

namespace ff3d {

struct Display {
    const char* name;
    Size quilt;
    Size grid;
    double aspect;  // of a view as it is shown, which is not always the shape of its tile
};

inline constexpr std::array<Display, 10> kDisplays{{
    {"portrait", {3360, 3360}, {8, 6}, 0.75},
    {"go", {4092, 4092}, {11, 6}, 9.0 / 16},
    {"16portrait", {5995, 6000}, {11, 6}, 9.0 / 16},
    {"16landscape", {5999, 5999}, {7, 7}, 16.0 / 9},
    {"32portrait", {8184, 8184}, {11, 6}, 9.0 / 16},
    {"32landscape", {8190, 8190}, {7, 7}, 16.0 / 9},
    {"65", {8192, 8192}, {8, 9}, 16.0 / 9},
    {"2k", {4096, 4096}, {5, 9}, 1.6},
    {"4k", {4096, 4096}, {5, 9}, 16.0 / 9},
    {"8k", {8192, 8192}, {5, 9}, 16.0 / 9},
}};

// Returns the preset of that name. Throws, listing the names, if there is none.
const Display& find_display(std::string_view name);

// The end of a file name by which players recognise a quilt, such as "_qs8x6a0.75".
std::string quilt_name_tag(Size grid, double aspect);

}  // namespace ff3d
