#include "ffmpeg-ext/containers/mvd_tags.h"

#include "ffmpeg-ext/common/errors.h"

namespace ff3d::av {

void set_scene_tags(AVDictionary*& metadata, const SceneInfo& info, const char* mode) {
    const auto set = [&](const char* key, const std::string& value) {
        check(av_dict_set(&metadata, key, value.c_str(), 0));
    };
    std::string positions;
    std::string with_depth;
    for (int view = 0; view < info.view_count(); ++view) {
        positions += concat(view == 0 ? "" : "|", info.views[view].position);
        if (info.views[view].has_depth()) with_depth += concat(with_depth.empty() ? "" : "|", view);
    }
    set("mvd_mode", mode);
    set("mvd_views", concat(info.view_count()));
    set("mvd_base", concat(info.base));
    set("mvd_positions", positions);
    set("mvd_depth", with_depth.empty() ? "none" : with_depth);
    if (!info.has_depth()) return;
    set("mvd_dmin", concat(info.range.min));
    set("mvd_dmax", concat(info.range.max));
}

void drop_stale_tags(AVDictionary*& metadata) {
    for (const char* key : {"mvd_mode", "mvd_views", "mvd_base", "mvd_positions", "mvd_depth", "mvd_dmin",
                            "mvd_dmax", "stereo_mode", "alpha_mode"}) {
        av_dict_set(&metadata, key, nullptr, 0);
    }
}

}  // namespace ff3d::av
