#include "ffmpeg-ext/filters/optics_options.h"

#include "core/text.h"
#include "filters/hologram/object.h"

namespace ff3d::av {
namespace {

constexpr std::array kNames{"pitch", "wavelengths", "near", "far", "encoding", "angle", "phase"};

std::string key_of(const char* name) { return concat("lavfi.cgh.", name); }

}  // namespace

hologram::Optics read_optics(const Private& options, const AVDictionary* metadata) {
    const auto text = [&](const char* name) -> const char* {
        if (const char* given = text_of_option(options, name)) return given;
        const AVDictionaryEntry* entry = av_dict_get(metadata, key_of(name).c_str(), nullptr, 0);
        return entry != nullptr ? entry->value : nullptr;
    };
    const auto number = [&](const char* name, double least, double most) -> std::optional<double> {
        if (text(name) == nullptr) return std::nullopt;
        const std::vector<double> values = parse_numbers(text(name), name);
        require(values.size() == 1 && values[0] >= least && values[0] <= most, name, " is '", text(name),
                "', but must be a number from ", least, " to ", most);
        return values[0];
    };
    hologram::Optics optics;
    optics.pitch = number("pitch", 0.1, 1000).value_or(optics.pitch);
    const std::optional<double> near = number("near", 0, 1e5), far = number("far", 0, 1e5);
    optics.near = near.value_or(far.value_or(optics.far) / 2);
    optics.far = far.value_or(2 * optics.near);
    optics.angle = number("angle", -90, 90);
    if (text("wavelengths") != nullptr) {
        const std::vector<double> values = parse_numbers(text("wavelengths"), "wavelengths");
        require(values.size() == 3 || values.size() == 1,
                "wavelengths takes three numbers, such as 638|520|450, or one for all");
        for (size_t colour = 0; colour < 3; ++colour)
            optics.wavelengths[colour] = values[colour % values.size()];
    }
    if (const char* word = text("encoding"))
        optics.encoding = static_cast<hologram::Encoding>(value_of_word(options, "encoding", word));
    if (const char* word = text("phase"))
        optics.phase = static_cast<hologram::Phase>(value_of_word(options, "phase", word));
    optics.validate();
    return optics;
}

void write_optics(const Private& options, AVDictionary*& metadata) {
    for (const char* name : kNames)
        check(av_dict_set(&metadata, key_of(name).c_str(), text_of_option(options, name), 0));
}

void drop_optics(AVDictionary*& metadata) {
    for (const char* name : kNames) av_dict_set(&metadata, key_of(name).c_str(), nullptr, 0);
}

std::vector<int> panel_formats(bool complex) {
    if (complex) return {AV_PIX_FMT_GBRPF32, AV_PIX_FMT_NONE};
    return view_formats(
        [](const PictureFormat& format) { return format.model == ColourModel::kRgb && !format.alpha; });
}

hologram::Panels panels_of(const AVFrame& frame) {
    hologram::Panels panels;
    for (int colour = 0; colour < 3; ++colour) {
        const int plane = hologram::plane_of(colour);
        if (frame.format == AV_PIX_FMT_GBRPF32) {
            panels[colour].complex = {reinterpret_cast<float*>(frame.data[plane]), frame.linesize[plane] / 4,
                                      frame.width, frame.height};
        } else {
            panels[colour].levels = picture_of(frame).plane(plane);
        }
    }
    return panels;
}

std::unique_ptr<hologram::EngineChoice> choose_engine(AVFilterContext* context, const Private& options,
                                                      Size hologram, Executor& executor) {
    return std::make_unique<hologram::EngineChoice>(
        chosen<hologram::DeviceChoice>(options, "device"), hologram, executor,
        [context](bool is_warning, const std::string& text) {
            log(context, is_warning ? AV_LOG_WARNING : AV_LOG_INFO, text);
        });
}

}  // namespace ff3d::av
