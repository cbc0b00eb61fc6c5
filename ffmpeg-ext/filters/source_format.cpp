#include "ffmpeg-ext/filters/source_format.h"

#include <algorithm>
#include <span>
#include <vector>

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {
namespace {

using Choices = std::span<const int>;

Choices choices_in(const AVFilterFormats* list) {
    return list != nullptr ? Choices(list->formats, list->nb_formats) : Choices();
}

// The nearest list on the way upstream that leaves at most `most` choices; empty if none does.
Choices nearest_decision(const std::vector<const AVFilterLink*>& chain,
                         AVFilterFormats* AVFilterFormatsConfig::*list, size_t most) {
    for (const AVFilterLink* link : chain) {
        if (const Choices choices = choices_in(link->incfg.*list); !choices.empty() && choices.size() <= most)
            return choices;
    }
    return {};
}

int best_view_format(Choices offered, Choices source) {
    std::vector<int> candidates;
    const std::vector<int> all = all_view_formats();
    std::copy_if(all.begin(), all.end(), std::back_inserter(candidates),
                 [&](int format) { return std::ranges::count(offered, format) > 0; });
    if (source.empty() && !candidates.empty()) return candidates[0];
    const auto reference = static_cast<AVPixelFormat>(source.empty() ? offered[0] : source[0]);
    if (candidates.empty()) candidates.assign(all.begin(), all.end() - 1);
    const int has_alpha = format_of(reference).alpha ? 1 : 0;
    AVPixelFormat best = AV_PIX_FMT_NONE;
    for (const int format : candidates)
        best = av_find_best_pix_fmt_of_2(best, static_cast<AVPixelFormat>(format), reference, has_alpha,
                                         nullptr);
    return best;
}

AVFilterFormats* ranges_of(const SourceFormat& format) {
    // Video without a tag may be taken as limited.
    const std::array<int, 3> ranges{format.range,
                                    format.range == AVCOL_RANGE_UNSPECIFIED ? AVCOL_RANGE_MPEG : -1, -1};
    return ff_make_format_list(ranges.data());
}

SourceFormat tagged(int format, int matrix, int range, int original) {
    // Grey and RGB take the defaults, or the depth's range and matrix would pass to the next conversion.
    const bool is_yuv = ff_fmt_is_regular_yuv(static_cast<AVPixelFormat>(format)) != 0;
    return {format, is_yuv ? static_cast<AVColorSpace>(matrix) : AVCOL_SPC_UNSPECIFIED,
            is_yuv ? static_cast<AVColorRange>(range) : AVCOL_RANGE_UNSPECIFIED, original};
}

std::vector<const AVFilterLink*> chain_upstream(const AVFilterLink& link) {
    std::vector<const AVFilterLink*> chain{&link};
    for (const AVFilterContext* filter = link.src;
         filter->nb_inputs > 0 && filter->inputs[0]->type == AVMEDIA_TYPE_VIDEO; filter = chain.back()->src) {
        chain.push_back(filter->inputs[0]);
    }
    return chain;
}

}  // namespace

SourceFormat SourceFormat::nearest(int original, AVColorSpace matrix, AVColorRange range) {
    const Choices only(&original, 1);
    return tagged(best_view_format(only, only), matrix, range, original);
}

std::optional<SourceFormat> find_source_format(const AVFilterLink& link) {
    const std::vector<const AVFilterLink*> chain = chain_upstream(link);
    if (std::ranges::any_of(chain,
                            [](const AVFilterLink* upstream) { return upstream->incfg.formats == nullptr; }))
        return std::nullopt;
    const auto first_of = [](Choices choices, int fallback) {
        return choices.empty() ? fallback : choices[0];
    };
    const Choices offered = choices_in(link.incfg.formats);
    return tagged(
        best_view_format(offered, nearest_decision(chain, &AVFilterFormatsConfig::formats, 1)),
        first_of(nearest_decision(chain, &AVFilterFormatsConfig::color_spaces, 1), AVCOL_SPC_UNSPECIFIED),
        first_of(nearest_decision(chain, &AVFilterFormatsConfig::color_ranges, 2), AVCOL_RANGE_UNSPECIFIED),
        offered.size() == 1 ? offered[0] : AV_PIX_FMT_NONE);
}

void state_format(const SourceFormat& format, AVFilterFormatsConfig& config) {
    check(ff_formats_ref(ff_make_formats_list_singleton(format.format), &config.formats));
    check(ff_formats_ref(ff_make_formats_list_singleton(format.matrix), &config.color_spaces));
    check(ff_formats_ref(ranges_of(format), &config.color_ranges));
}

bool follow_source_format(AVFilterContext* context, const AVFilterLink& link) {
    const std::optional<SourceFormat> source = find_source_format(link);
    if (!source) return false;
    check(ff_set_common_formats(context, ff_make_formats_list_singleton(source->format)));
    check(ff_set_common_color_spaces(context, ff_make_formats_list_singleton(source->matrix)));
    check(ff_set_common_color_ranges(context, ranges_of(*source)));
    return true;
}

}  // namespace ff3d::av
