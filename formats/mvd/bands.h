// The interview mode's bands: a cosine transform across neighbouring views. Where those are alike, most bands
// are nearly empty. They are the tiles of one picture, so each keeps its own past as its nearest reference.
// See docs/mvd-format.md.
#pragma once

#include <span>

#include "core/executor.h"
#include "core/scene.h"

namespace ff3d::mvd {

// The views beside the base view fall into groups, and the bands of a group are a column of tiles.
class BandLayout {
public:
    explicit BandLayout(const SceneInfo& scene);

    // Whether H.264 has a level for a picture of this size.
    bool fits() const;
    Size size() const { return {groups_ * tile_.width, rows() * tile_.height}; }
    int groups() const { return groups_; }
    int rows() const { return ceil_div(views_, groups_); }
    // Counted from the left, without the base view.
    int first_of(int group) const { return group * views_ / groups_; }
    int count_of(int group) const { return first_of(group + 1) - first_of(group); }
    Rect tile(int group, int band) const {
        return {group * tile_.width, band * tile_.height, tile_.width, tile_.height};
    }

private:
    int views_;
    Size tile_;
    int groups_;
};

// Bands have more bits than most views, since a view's error is that of several bands together.
PictureFormat band_format(PictureFormat views);

// `views` are those beside the base view, from the left. `bands` has the layout's size.
void views_to_bands(const BandLayout& layout, std::span<const Picture> views, const Picture& bands,
                    Executor& executor);
void bands_to_views(const BandLayout& layout, const Picture& bands, std::span<const Picture> views,
                    Executor& executor);

// Estimates the ratio of the bits of the bands to those of the plain views. It is 1 for flat views.
double band_cost(const Scene& scene);

}  // namespace ff3d::mvd
