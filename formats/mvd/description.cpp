#include "formats/mvd/description.h"

#include <array>
#include <nlohmann/json.hpp>

#include "core/limits.h"
#include "formats/mvd/bands.h"
#include "formats/mvd/prediction.h"

namespace ff3d::mvd {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array kModeNames{"simulcast", "interview", "global"};
constexpr std::array kResidualNames{"full", "holes"};
constexpr std::array kSharingNames{"sequence", "bands"};
constexpr std::array kMapsNames{"own", "shared"};
constexpr std::array kModelNames{"gray", "yuv", "rgb"};
// More than 256 views and 1024 cameras need. It bounds the parser's work on a damaged file.
constexpr size_t kMaxTextBytes = size_t{1} << 20;
constexpr int kMaxNesting = 8;
constexpr int kMaxDelay = 16;

template <class Enum, size_t N>
Enum named(const std::array<const char*, N>& names, const Json& value) {
    const auto found = std::find(names.begin(), names.end(), value.get<std::string>());
    if (found == names.end())
        fail(Fault::kUnsupported, "the file uses ", value.dump(), ", which needs a newer ff3d");
    return static_cast<Enum>(found - names.begin());
}

int whole(const Json& value, int max) {
    require_intact(value.is_number_integer() && value.get<uint64_t>() <= static_cast<uint64_t>(max),
                   "it has ", value.dump(), " where a whole number up to ", max, " belongs");
    return value.get<int>();
}

Json size_to_json(Size size) { return size.empty() ? Json() : Json::array({size.width, size.height}); }
Size size_from_json(const Json& json) {
    return json.is_null() ? Size{} : Size{whole(json.at(0), kMaxSide), whole(json.at(1), kMaxSide)};
}

Json rig_to_json(const Rig& rig) {
    Json json{{"row", rig.is_row}, {"scale", rig.scale}, {"offset", rig.offset}};
    for (const auto& [name, camera, position] : rig.cameras)
        json["cameras"].push_back(
            Json::array({name, position ? Json(*position) : Json(), numbers_of(camera)}));
    return json;
}

Rig rig_from_json(const Json& json) {
    if (json.is_null()) return {};
    Rig rig{{}, json.at("row").get<bool>(), json.at("scale").get<double>(), json.at("offset").get<double>()};
    for (const Json& camera : json.at("cameras")) {
        rig.cameras.push_back(
            {camera.at(0).get<std::string>(), camera_from(camera.at(2).get<CameraNumbers>()),
             camera.at(1).is_null() ? std::nullopt : std::optional(camera.at(1).get<double>())});
    }
    return rig;
}

Json to_json(const Description& description) {
    const SceneInfo& scene = description.scene;
    const PictureFormat& format = scene.format;
    Json json{{"version", kFormatVersion},
              {"mode", mode_name(description.mode)},
              {"lossless", description.lossless},
              {"delay", description.delay},
              {"size", size_to_json(scene.size)},
              {"model", kModelNames[static_cast<int>(format.model)]},
              {"bits", format.bits},
              {"chroma", {format.chroma_shift_x, format.chroma_shift_y}},
              {"alpha", format.alpha},
              {"base", scene.base},
              {"range", {scene.range.min, scene.range.max}},
              {"camera", {scene.focal, scene.baseline}}};
    if (description.mode == Mode::kGlobal)
        json["residual"] = kResidualNames[static_cast<int>(description.residual)];
    if (description.mode == Mode::kInterview)
        json["sharing"] = kSharingNames[static_cast<int>(description.sharing)];
    if (description.mode != Mode::kGlobal) json["maps"] = kMapsNames[static_cast<int>(description.maps)];
    if (description.band_rows > 0) json["band_rows"] = description.band_rows;
    json["view_offset"] = description.view_offset;
    if (const Capture& capture = scene.capture; capture != Capture{})
        json["capture"] =
            Json::array({capture.focal, capture.baseline, capture.screen ? Json(*capture.screen) : Json()});
    if (!scene.rig.empty()) json["rig"] = rig_to_json(scene.rig);
    for (const ViewInfo& view : scene.views) {
        json["positions"].push_back(view.position);
        json["depth"].push_back(size_to_json(view.depth_size));
        json["unknown"].push_back(view.unknown ? Json(*view.unknown) : Json());
    }
    return json;
}

Description from_json(const Json& json) {
    if (const int version = whole(json.at("version"), INT32_MAX); version > kFormatVersion) {
        fail(Fault::kUnsupported, "the file has MVD version ", version,
             " and needs a newer ff3d; this one reads up to version ", kFormatVersion);
    }
    Description description;
    description.mode = named<Mode>(kModeNames, json.at("mode"));
    description.lossless = json.at("lossless").get<bool>();
    description.delay = whole(json.at("delay"), kMaxDelay);
    SceneInfo& scene = description.scene;
    scene.size = size_from_json(json.at("size"));
    scene.format = {named<ColourModel>(kModelNames, json.at("model")), whole(json.at("bits"), 16),
                    whole(json.at("chroma").at(0), 1), whole(json.at("chroma").at(1), 1),
                    json.at("alpha").get<bool>()};
    scene.base = whole(json.at("base"), kMaxViews);
    scene.range = {json.at("range").at(0).get<double>(), json.at("range").at(1).get<double>()};
    scene.focal = json.at("camera").at(0).get<double>();
    scene.baseline = json.at("camera").at(1).get<double>();
    for (size_t index = 0; index < json.at("positions").size(); ++index) {
        ViewInfo view{json.at("positions").at(index).get<double>(),
                      size_from_json(json.at("depth").at(index))};
        if (const Json& unknown = json.at("unknown").at(index); !unknown.is_null())
            view.unknown = whole(unknown, kMaxCode);
        scene.views.push_back(view);
    }
    if (const Json capture = json.value("capture", Json()); !capture.is_null())
        scene.capture = {capture.at(0).get<double>(), capture.at(1).get<double>(),
                         capture.at(2).is_null() ? std::nullopt : std::optional(capture.at(2).get<double>())};
    scene.rig = rig_from_json(json.value("rig", Json()));
    const bool global = description.mode == Mode::kGlobal;
    if (global) description.residual = named<Residual>(kResidualNames, json.at("residual"));
    if (description.mode == Mode::kInterview)
        description.sharing = named<Sharing>(kSharingNames, json.value("sharing", Json(kSharingNames[0])));
    description.maps =
        global ? Maps::kShared : named<Maps>(kMapsNames, json.value("maps", Json(kMapsNames[0])));
    description.band_rows = whole(json.value("band_rows", Json(0)), kMaxViews);
    description.view_offset = static_cast<int>(std::clamp(json.value("view_offset", 0.0), -99.0, 99.0));
    description.validate();
    return description;
}

// Reads the members of `text` over those of `json`.
Description read_over(Json json, std::string_view text) {
    constexpr const char* kDamaged = "the MVD description is damaged: ";
    try {
        require_intact(text.size() <= kMaxTextBytes, "it is too long");
        json.update(Json::parse(text, [](int depth, Json::parse_event_t, Json&) {
            require_intact(depth <= kMaxNesting, "it is nested too deeply");
            return true;
        }));
        return from_json(json);
    } catch (const Json::exception& error) {
        fail(Fault::kData, kDamaged, error.what());
    } catch (const Error& error) {
        if (error.fault() == Fault::kUnsupported) throw;
        fail(Fault::kData, kDamaged, error.what());
    }
}

}  // namespace

const char* mode_name(Mode mode) { return kModeNames[static_cast<int>(mode)]; }

void Description::validate() const {
    const auto is_among = [](auto value, const auto& names) {
        return static_cast<size_t>(value) < names.size();
    };
    require_intact(is_among(mode, kModeNames) && is_among(residual, kResidualNames) &&
                       is_among(sharing, kSharingNames) && is_among(maps, kMapsNames) && delay >= 0 &&
                       delay <= kMaxDelay && band_rows >= 0,
                   "it has a setting that does not exist");
    scene.validate();
    const bool is_lossy_format =
        scene.format.model == ColourModel::kYuv && scene.format.bits <= 10 && !scene.format.alpha;
    const auto fits = [&](const ViewInfo& view) {
        return !view.has_depth() || view.depth_size == half_size(scene.size);
    };
    require_intact(maps != Maps::kShared || (scene.views[scene.base].has_depth() &&
                                             std::ranges::all_of(scene.views, fits) && scene.rig.is_row),
                   "its views do not suit a shared map");
    require_intact(mode != Mode::kGlobal || (maps == Maps::kShared && is_lossy_format),
                   "its views do not suit the global mode");
    require_intact(mode != Mode::kInterview || scene.view_count() > 1, "it has no views to share a track");
    require_intact(sharing != Sharing::kBands ||
                       (mode == Mode::kInterview && is_lossy_format && BandLayout(scene).fits()),
                   "its views do not suit bands");
}

std::string Track::name() const {
    if (role == TrackRole::kSharedViews) return concat(kTrackNamePrefix, "views");
    if (role == TrackRole::kBands)
        return concat(kTrackNamePrefix, "bands", top > 0 ? concat(" from ", top) : "");
    return concat(kTrackNamePrefix,
                  role == TrackRole::kView    ? "view "
                  : role == TrackRole::kDepth ? "depth "
                                              : "residual ",
                  views[0]);
}

Size Description::residual_size() const {
    const Size half = half_size(scene.size);
    return residual == Residual::kFull ? scene.size : Size{round_up(half.width, 2), round_up(half.height, 2)};
}

std::vector<Track> Description::tracks() const {
    std::vector<Track> tracks{{TrackRole::kView, {scene.base}, scene.size}};
    if (mode == Mode::kGlobal) tracks.push_back({TrackRole::kDepth, {scene.base}, half_size(scene.size)});
    std::vector<int> others;
    for (int view = 0; view < scene.view_count(); ++view) {
        if (view != scene.base) others.push_back(view);
    }
    if (mode == Mode::kInterview && sharing == Sharing::kSequence)
        tracks.push_back({TrackRole::kSharedViews, others, scene.size});
    if (sharing == Sharing::kBands) {
        const BandLayout layout(scene);
        const Size whole = layout.size();
        const int height = band_rows > 0 ? band_rows * layout.tile(0, 0).height : whole.height;
        for (int top = 0; top < whole.height; top += height)
            tracks.push_back(
                {TrackRole::kBands, others, {whole.width, std::min(height, whole.height - top)}, top});
    }
    for (int view = 0; view < scene.view_count(); ++view) {
        if (view != scene.base && mode == Mode::kSimulcast)
            tracks.push_back({TrackRole::kView, {view}, scene.size});
        if (mode != Mode::kGlobal && scene.views[view].has_depth() &&
            (maps == Maps::kOwn || view == scene.base))
            tracks.push_back({TrackRole::kDepth, {view}, scene.views[view].depth_size});
        if (view == scene.base || mode != Mode::kGlobal) continue;
        // Half-size residuals are stacked in twos.
        if (residual == Residual::kFull || tracks.back().role != TrackRole::kResidual ||
            tracks.back().views.size() == 2) {
            tracks.push_back({TrackRole::kResidual, {}, {residual_size().width, 0}});
        }
        tracks.back().views.push_back(view);
        tracks.back().size.height += residual_size().height;
    }
    return tracks;
}

bool Description::same_tracks(const Description& other) const {
    const auto same_map = [](const ViewInfo& first, const ViewInfo& second) {
        return first.depth_size == second.depth_size;
    };
    return mode == other.mode && residual == other.residual && sharing == other.sharing &&
           maps == other.maps && band_rows == other.band_rows && lossless == other.lossless &&
           scene.format.same_storage(other.scene.format) && scene.size == other.scene.size &&
           scene.base == other.scene.base && std::ranges::equal(scene.views, other.scene.views, same_map);
}

std::string write_description(const Description& description) { return to_json(description).dump(); }

Description read_description(std::string_view text) { return read_over(Json::object(), text); }

int version_of(std::string_view text) { return Json::parse(text).at("version").get<int>(); }

std::string write_amendment(const Description& file, const Description& frame) {
    const Json before = to_json(file);
    const Json after = to_json(frame);
    Json changes;
    for (const auto& [key, value] : after.items()) {
        if (key != "delay" && key != "view_offset" && before.value(key, Json()) != value)
            changes[key] = value;
    }
    for (const char* optional : {"rig", "capture"}) {
        if (before.contains(optional) && !after.contains(optional)) changes[optional] = nullptr;
    }
    return changes.empty() ? "" : changes.dump();
}

Description read_amendment(const Description& file, std::string_view text) {
    Description frame = read_over(to_json(file), text);
    require_intact(frame.same_tracks(file), "a frame's MVD description contradicts the file's");
    return frame;
}

}  // namespace ff3d::mvd
