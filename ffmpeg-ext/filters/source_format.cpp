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

AVFilterFormats* list_of(Choices choices, std::initializer_list<int> fallback) {
    std::vector<int> list =
        choices.empty() ? std::vector(fallback) : std::vector(choices.begin(), choices.end());
    list.push_back(-1);
    return ff_make_format_list(list.data());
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

std::optional<int> source_format(const AVFilterLink& link) {
    const std::vector<const AVFilterLink*> chain = chain_upstream(link);
    if (std::ranges::any_of(chain,
                            [](const AVFilterLink* upstream) { return upstream->incfg.formats == nullptr; }))
        return std::nullopt;
    return best_view_format(choices_in(link.incfg.formats),
                            nearest_decision(chain, &AVFilterFormatsConfig::formats, 1));
}

bool follow_source_format(AVFilterContext* context, const AVFilterLink& link) {
    const std::optional<int> found = source_format(link);
    if (!found) return false;
    const int format = *found;
    std::vector<const AVFilterLink*> chain = chain_upstream(link);
    check(ff_set_common_formats(context, ff_make_formats_list_singleton(format)));
    // Grey and RGB take the defaults, or the depth's range and matrix would pass to the next conversion.
    if (ff_fmt_is_regular_yuv(static_cast<AVPixelFormat>(format)) == 0) chain.clear();
    check(ff_set_common_color_spaces(
        context,
        list_of(nearest_decision(chain, &AVFilterFormatsConfig::color_spaces, 1), {AVCOL_SPC_UNSPECIFIED})));
    check(ff_set_common_color_ranges(context,
                                     list_of(nearest_decision(chain, &AVFilterFormatsConfig::color_ranges, 2),
                                             {AVCOL_RANGE_UNSPECIFIED, AVCOL_RANGE_MPEG})));
    return true;
}

}  // namespace ff3d::av
