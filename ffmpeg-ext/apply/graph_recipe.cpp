#include "ffmpeg-ext/apply/graph_recipe.h"

#include "ffmpeg-ext/apply/stock_filters.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "ffmpeg-ext/filters/source_format.h"
#include "ffmpeg-ext/hooks/filter_observer.h"

namespace ff3d::av {
namespace {

std::vector<int> listed(const AVFilterFormats* list) {
    return list != nullptr ? std::vector(list->formats, list->formats + list->nb_formats)
                           : std::vector<int>();
}

// Planar RGB holds it exactly, so the graph can have it back as it was.
bool is_packed_rgb(int pixel_format) {
    const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(pixel_format));
    return format != nullptr &&
           (format->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PLANAR | AV_PIX_FMT_FLAG_BAYER)) ==
               AV_PIX_FMT_FLAG_RGB &&
           format->comp[0].depth >= 8 && format->comp[0].depth <= 16;
}

// Many filters would choose packed RGB if they stood alone, and libswscale converts to that a little
// differently.
std::vector<int> with_packed_rgb(const std::vector<int>& formats) {
    std::vector<int> result = formats;
    for (int format = 0; format < AV_PIX_FMT_NB; ++format) {
        if (is_packed_rgb(format) && std::ranges::count(formats, format) == 0 &&
            std::ranges::count(formats,
                               SourceFormat::nearest(format, AVCOL_SPC_RGB, AVCOL_RANGE_JPEG).format) > 0)
            result.push_back(format);
    }
    return result;
}

}  // namespace

GraphRecipe::GraphRecipe(AVFilterContext& filter, std::string text)
    : filter_(filter), text_(std::move(text)), seed_(av_get_random_seed() >> 1) {
    require(!text_.empty(), "give a graph of filters, as in mvdapply='crop=1280:720,hflip'");
    trial_ = parse(1);
    require(inputs() > 0, "the graph takes no input");
}

void GraphRecipe::prepare(AVFilterContext& inner) const {
    require(!is_own_filter(inner), kind_of(inner), " works on all views at once; put it outside mvdapply");
    // What is left to chance must fall alike in every view.
    for (const char* name : {"seed", "random_seed"}) {
        if (inner.filter->priv_class != nullptr && option_number(inner.priv, name) == -1)
            check(av_opt_set_int(inner.priv, name, seed_, 0));
    }
    if (kind_of(inner) == "movie") {
        require(av_match_ext(option_text(inner.priv, "filename").c_str(), "mvd,mpo,jps") == 0,
                "a 3D file must come in as an input of mvdapply, not through movie");
    }
    if (filter_.enable_str == nullptr ||
        definition_of(inner).nb_inputs + (inner.filter->flags & AVFILTER_FLAG_DYNAMIC_INPUTS) == 0)
        return;
    require((inner.filter->flags & AVFILTER_FLAG_SUPPORT_TIMELINE) != 0,
            "enable goes to every filter of the graph, and ", kind_of(inner),
            " has no such option; give it to the others instead");
    const std::string both =
        concat('(', filter_.enable_str, ")*(", inner.enable_str != nullptr ? inner.enable_str : "1", ')');
    check(av_opt_set(&inner, "enable", both.c_str(), 0));
}

std::unique_ptr<Subgraph> GraphRecipe::parse(int threads) const {
    return std::make_unique<Subgraph>(text_,
                                      Subgraph::Settings{threads, filter_.graph->scale_sws_opts,
                                                         [&](AVFilterContext& inner) { prepare(inner); }});
}

bool GraphRecipe::declare_formats() {
    std::vector<SourceFormat> sources;
    for (const AVFilterLink* link : std::span(filter_.inputs, filter_.nb_inputs)) {
        const std::optional<SourceFormat> source = find_source_format(*link);
        if (!source) return false;
        sources.push_back(*source);
    }
    for (int index = 0; const SourceFormat& source : sources) {
        state_format(source, filter_.inputs[index++]->outcfg);
        packed_inputs_.push_back(is_packed_rgb(source.original) ? source.original : AV_PIX_FMT_NONE);
        trial_->add_source({source.format, source.matrix, source.range}, packed_inputs_.back());
    }
    AVFilterLink& output = *filter_.outputs[0];
    trial_->add_sink({with_packed_rgb(listed(output.outcfg.formats)), listed(output.outcfg.color_spaces),
                      listed(output.outcfg.color_ranges)});
    trial_->negotiate();
    const AVFilterLink& result = trial_->output();
    if (!is_view_format(result.format)) packed_output_ = result.format;
    state_format(SourceFormat::nearest(result.format, result.colorspace, result.color_range), output.incfg);
    trial_.reset();
    return true;
}

std::unique_ptr<Subgraph> GraphRecipe::build(int threads) const {
    std::unique_ptr<Subgraph> graph = parse(threads);
    for (int index = 0; index < graph->inputs(); ++index)
        graph->add_source(LinkSettings::of(*filter_.inputs[index]), packed_inputs_[index]);
    const AVFilterLink& output = *filter_.outputs[0];
    SinkFormats accepted{{output.format}};
    if (format_of(output.format).model == ColourModel::kYuv) {
        accepted.matrices = {output.colorspace};
        accepted.ranges = {output.color_range};
    }
    graph->add_sink(accepted, packed_output_);
    graph->configure();
    return graph;
}

}  // namespace ff3d::av
