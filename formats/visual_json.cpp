#include "formats/visual_json.h"

#include <algorithm>
#include <optional>

#include "core/limits.h"
#include "core/text.h"
#include "formats/json.h"

namespace ff3d {
namespace {

constexpr size_t kMaxCells = 10;

// Bare, in quotes, or wrapped as {"value": n}.
std::optional<double> optional_number(const Json& object, std::string_view name) {
    const Json* value = member(object, name);
    if (value != nullptr && value->is_object()) value = member(*value, "value");
    if (value == nullptr) return std::nullopt;
    if (value->is_boolean()) return value->get<bool>() ? 1 : 0;
    const std::vector<double> numbers =
        parse_numbers(value->is_string() ? value->get<std::string>() : value->dump(), name);
    require(numbers.size() == 1, name, " is ", value->dump(),
            ", but must be one number, with a point for decimals");
    check_magnitude(numbers[0], name);
    return numbers[0];
}

double number(const Json& object, std::string_view name) {
    const std::optional<double> value = optional_number(object, name);
    require(value.has_value(), name,
            " is missing; use the file LKG_calibration/visual.json from the panel itself");
    return *value;
}

DisplayCalibration read_fields(const Json& json) {
    const auto flag = [&](std::string_view name, double otherwise) {
        return optional_number(json, name).value_or(otherwise) != 0;
    };
    DisplayCalibration calibration{
        .screen = {},
        .pitch = number(json, "pitch"),
        .slope = number(json, "slope"),
        .center = number(json, "center"),
        .dpi = number(json, "DPI"),
        .inverts_views = flag("invView", 1),
        .flips_x = flag("flipImageX", 0),
        .flips_y = flag("flipImageY", 0),
        .flips_subpixels = flag("flipSubp", 0),
        .cell_mode = round_to_int(optional_number(json, "CellPatternMode").value_or(0))};
    calibration.screen = {round_to_int(number(json, "screenW")), round_to_int(number(json, "screenH"))};
    check_size(calibration.screen, "screenW x screenH");
    require(calibration.pitch > 0 && calibration.pitch <= 3 * calibration.dpi, "pitch is ", calibration.pitch,
            " and DPI ", calibration.dpi, ", but both must be positive, and a lens at least a subpixel wide");
    require(std::abs(calibration.slope) > 1e-3, "slope must not be 0");
    require(calibration.cell_mode >= 0 && calibration.cell_mode <= 4, "CellPatternMode is ",
            calibration.cell_mode, ", but only 0 to 4 are known");
    if (const Json* cells = member(json, "subpixelCells")) {
        require(cells->is_array() && cells->size() <= kMaxCells, "subpixelCells must be a list of at most ",
                kMaxCells);
        for (const Json& cell : *cells) {
            const auto offset = [&](char colour) {
                return DisplayCalibration::Offset{number(cell, concat(colour, "OffsetX")),
                                                  number(cell, concat(colour, "OffsetY"))};
            };
            calibration.cells.push_back({offset('R'), offset('G'), offset('B')});
        }
    }
    // The vendor's programs ignore invView in the newer files, where it may well be 0.
    const Json* version = member(json, "configVersion");
    const std::string digits = version == nullptr     ? ""
                               : version->is_string() ? version->get<std::string>()
                                                      : version->dump();
    if (!calibration.cells.empty() || std::strtol(digits.c_str(), nullptr, 10) >= 3)
        calibration.inverts_views = true;
    return calibration;
}

}  // namespace

DisplayCalibration parse_visual_json(const std::string& text, const std::string& name) {
    try {
        return read_fields(parse_settings(text));
    } catch (const Error& error) {
        fail(Fault::kArgument, name, ": ", error.what());
    }
}

}  // namespace ff3d
