// Parses mvdapply's graph, negotiates its formats, and builds an instance of it for each view.
#pragma once

#include "ffmpeg-ext/apply/subgraph.h"

namespace ff3d::av {

class GraphRecipe {
public:
    // `filter` is the mvdapply. Throws if the text is no graph that it can run.
    GraphRecipe(AVFilterContext& filter, std::string text);

    int inputs() const { return trial_->inputs(); }

    // mvdapply's query_formats. It offers what the graph would take and give in the filter's place, as far as
    // views can have those formats. Returns false, having done nothing, while the filters upstream have not
    // stated their formats.
    bool declare_formats();

    // The filter's inputs must be configured.
    std::unique_ptr<Subgraph> build(int threads) const;

private:
    std::unique_ptr<Subgraph> parse(int threads) const;
    void prepare(AVFilterContext& inner) const;

    AVFilterContext& filter_;
    std::string text_;
    int64_t seed_;
    std::unique_ptr<Subgraph> trial_;
    // Formats that views cannot have, which the graph takes and gives all the same; else AV_PIX_FMT_NONE.
    std::vector<int> packed_inputs_;
    int packed_output_ = AV_PIX_FMT_NONE;
};

}  // namespace ff3d::av
