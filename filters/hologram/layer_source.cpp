#include "filters/hologram/layer_source.h"

#include <cstring>
#include <mutex>

#include "filters/hologram/halving.h"

namespace ff3d::hologram {
namespace {

// One colour's amplitudes at the grid's samples, row after row.
class AmplitudeRows {
public:
    AmplitudeRows(const Object& object, int colour, Size step, int first)
        : codes_(object.front().colours.picture().plane(plane_of(colour)).as<uint16_t>()),
          amplitudes_(object.amplitudes().data()),
          step_(step),
          reach_(step.height > 1 ? 2 * kHalfBandReach - 1 : 0),
          next_(first * step.height - reach_),
          pixels_(codes_.width, 2 * reach_ + 1),
          filtered_(codes_.width),
          even_(codes_.width),
          odd_(codes_.width) {}

    const float* row(int y) {
        const int width = codes_.width, centre = y * step_.height;
        for (; next_ <= centre + reach_; ++next_) {
            const uint16_t* codes = codes_.clamped_row(next_);
            std::transform(codes, codes + width, pixels_.row(next_),
                           [table = amplitudes_](uint16_t code) { return table[code]; });
        }
        float* row = pixels_.row(centre);
        if (step_.height > 1) {
            HalfBandRows odd_rows{};
            for (int index = 0; index < 2 * kHalfBandReach; ++index)
                odd_rows[index] = pixels_.row(centre - reach_ + 2 * index);
            half_band(odd_rows, row, width, filtered_.data());
            row = filtered_.data();
        }
        if (step_.width == 1) return row;
        extend_row(row, width);
        const int samples = ceil_div(width, 2);
        split_row(row - 2 * kHalfBandReach, samples + 2 * kHalfBandReach, even_.data() - kHalfBandReach,
                  odd_.data() - kHalfBandReach);
        half_band(rows_around(odd_.data() - 1, 1), even_.data(), samples, filtered_.data());
        return filtered_.data();
    }

private:
    Plane<uint16_t> codes_;
    const float* amplitudes_;
    Size step_;
    int reach_, next_;
    RowRing<float> pixels_;
    Row<float> filtered_, even_, odd_;
};

}  // namespace

void LayerSource::make_level_table(int count, double blend) {
    if (count == count_ && blend == blend_) return;
    count_ = count;
    blend_ = blend;
    level_of_code_.resize(kMaxCode + 1);
    for (int code = 0; code <= kMaxCode; ++code) {
        const double place = 1.0 * code * (count - 1) / kMaxCode, behind = std::floor(place);
        const double share = std::clamp((place - behind - 0.5) / std::max(blend, 1e-9) + 0.5, 0.0, 1.0);
        level_of_code_[code] = round_to_int((behind + share) * kLevelsPerLayer);
    }
}

void LayerSource::prepare(const Object& object, const Grid& grid, int count, double blend,
                          Executor& executor) {
    object_ = &object;
    grid_ = grid;
    make_level_table(count, blend);
    const DepthPlane& levels = levels_.reshape(grid.window);
    std::vector<uint8_t> seen(kMaxCode + 1);      // by level
    std::vector<uint16_t> nearest(levels.width);  // by column
    std::mutex merging;
    executor.for_bands(levels.height, [&](int begin, int end) {
        std::vector<uint8_t> seen_here(count * kLevelsPerLayer);
        std::vector<uint16_t> nearest_here(levels.width);
        const uint16_t* table = level_of_code_.data();
        const auto sort_row = [&, step = grid.step](const Object::Surface& surface, int y, uint8_t* marks,
                                                    uint16_t* to, int width) {
            const uint16_t* codes = surface.depth.plane().row(y * step.height);
            for (int x = 0; x < width; ++x) marks[to[x] = table[codes[x * step.width]]] = 1;
        };
        for (int y = begin; y < end; ++y) {
            if (object.has_behind())
                sort_row(object.behind(), y, seen_here.data(), levels.row(y), levels.width);
            sort_row(object.front(), y, seen_here.data(), levels.row(y), levels.width);
            std::transform(nearest_here.begin(), nearest_here.end(), levels.row(y), nearest_here.begin(),
                           [](uint16_t a, uint16_t b) { return std::max(a, b); });
        }
        const std::lock_guard lock(merging);
        std::transform(seen_here.begin(), seen_here.end(), seen.begin(), seen.begin(), std::bit_or());
        std::transform(nearest_here.begin(), nearest_here.end(), nearest.begin(), nearest.begin(),
                       [](uint16_t a, uint16_t b) { return std::max(a, b); });
    });
    find_layers(seen, nearest);
}

void LayerSource::find_layers(const std::vector<uint8_t>& seen, const std::vector<uint16_t>& nearest) {
    layers_.clear();
    for (int number = 0; number < count_; ++number) {
        const int least = std::max((number - 1) * kLevelsPerLayer + 1, 0),
                  end = (number + 1) * kLevelsPerLayer;
        if (std::count(seen.begin() + least, seen.begin() + end, 1) == 0) continue;
        const auto reaches = [&](int level) { return level >= least; };
        layers_.push_back(
            {number,
             static_cast<int>(std::find_if(nearest.begin(), nearest.end(), reaches) - nearest.begin()),
             static_cast<int>(nearest.rend() - std::find_if(nearest.rbegin(), nearest.rend(), reaches))});
    }
}

void LayerSource::pack_row(int colour, int y, const float* amplitudes, uint32_t* front,
                           uint32_t* behind) const {
    const int width = grid_.window.width, step = grid_.step.width, row = y * grid_.step.height;
    std::transform(amplitudes, amplitudes + width, levels_.plane().row(y), front,
                   [](float amplitude, uint16_t level) { return pack_source(amplitude, level); });
    std::copy_n(front, width, behind);
    if (!object_->has_behind()) return;
    const uint16_t *visible = object_->front().depth.plane().row(row),
                   *hidden = object_->behind().depth.plane().row(row);
    const uint16_t* codes =
        object_->behind().colours.picture().plane(plane_of(colour)).as<uint16_t>().row(row);
    for (int x = 0, at = 0; x < width; ++x, at += step) {
        if (hidden[at] != visible[at])
            behind[x] = pack_source(object_->amplitudes()[codes[at]], level_of_code_[hidden[at]]);
    }
}

void LayerSource::write(int colour, float* field, Executor& executor) const {
    const Size window = grid_.window;
    // A tile at a time, as that is one stretch of memory.
    executor.for_bands(ceil_div(window.height, kStripWidth), [&](int begin, int end) {
        AmplitudeRows amplitudes(*object_, colour, grid_.step, begin * kStripWidth);
        const RowRing<uint32_t> rows(window.width, 2 * kStripWidth);
        for (int top = begin * kStripWidth; top < end * kStripWidth; top += kStripWidth) {
            for (int y = top; y < std::min(top + kStripWidth, window.height); ++y)
                pack_row(colour, y, amplitudes.row(y), rows.row(2 * y), rows.row(2 * y + 1));
            for (int x = 0; x < window.width; x += kStripWidth) {
                for (int half = 0; half < 2 * kStripWidth; ++half)
                    std::memcpy(field + grid_.offset(x, top) + half * kStripWidth, rows.row(half) + x,
                                kStripWidth * sizeof(float));
            }
        }
    });
}

}  // namespace ff3d::hologram
