#include "filters/render/layout/display.h"

#include "core/error.h"

namespace ff3d {

const Display& find_display(std::string_view name) {
    std::string names;
    for (const Display& display : kDisplays) {
        if (name == display.name) return display;
        names += concat(names.empty() ? "" : ", ", display.name);
    }
    fail(Fault::kArgument, "display=", name, " is not known; the presets are ", names);
}

std::string quilt_name_tag(Size grid, double aspect) { return concat("_qs", grid, 'a', aspect); }

}  // namespace ff3d
