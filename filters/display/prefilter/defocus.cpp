#include "filters/display/prefilter/defocus.h"

#include <cmath>

#include "filters/render/row/warp.h"

namespace ff3d {
namespace {

// The step down from a rung. With outer taps of about a quarter, each step cancels the ripple that the next
// wider ones leave.
struct Tap {
    int reach;
    float share;
};

const Tap& step_down_from(int rung) {
    static const auto taps = [] {
        std::array<Tap, kTopRung + 2> result{};
        for (int index = 1; index <= kTopRung; ++index) {
            const double variance = std::ldexp(kFirstVariance, std::max(index - 2, 0));
            const int reach = std::max(round_to_int(std::sqrt(2.1 * variance)), 1);
            result[index] = {reach, static_cast<float>(variance / (2 * reach * reach))};
        }
        return result;
    }();
    return taps[rung];
}

// The planes of one resolution, which share their rungs.
class RowDefocuser {
public:
    RowDefocuser(const Picture& view, int shift_x, Defocus defocus, const Light& light)
        : view_(view),
          light_(light),
          shift_x_(shift_x),
          width_(ceil_shift(view.size.width, shift_x)),
          defocus_{defocus.per_code / static_cast<float>(1 << shift_x),
                   defocus.offset / static_cast<float>(1 << shift_x)},
          codes_(width_),
          outlines_(width_),
          rows_(width_, 3 + 4 * kMaxChannels) {
        for (int plane = 0; plane < view.format.planes(); ++plane) {
            if (view.format.shift_x(plane) == shift_x) planes_.push_back(plane);
        }
        int next = 0;
        for (float** row : {&rungs_, alphas_.data(), &alphas_[1]}) *row = rows_.row(next++);
        for (size_t channel = 0; channel < planes_.size(); ++channel) {
            for (std::vector<float*>* rows : {&colours_, &results_, channels_.data(), &channels_[1]})
                rows->push_back(rows_.row(next++));
        }
    }

    void run(const uint16_t* full_codes, int y) {
        if (shift_x_ == 0) {
            std::copy_n(full_codes, width_, codes_.data());
        } else {
            halve_row(full_codes, width_, codes_.data());
        }
        extend_row(codes_.data(), width_);
        const RungSpan span = find_rungs(codes_.data(), width_, defocus_, rungs_, outlines_.data());
        constexpr float kNegligible = 1e-4F;
        if (std::max(-span.lowest, span.highest) < kNegligible) return;

        for (size_t channel = 0; channel < planes_.size(); ++channel)
            light_.load(view_, planes_[channel], y, colours_[channel]);
        const Cover far = cascade(static_cast<int>(std::ceil(-span.lowest)), false);
        for (size_t channel = 0; channel < planes_.size(); ++channel)
            uncover(far.alpha, far.channels[channel], width_, results_[channel]);
        if (span.highest > 0) {
            continue_backgrounds(span.outlines);
            const Cover near = cascade(static_cast<int>(std::ceil(span.highest)), true);
            for (size_t channel = 0; channel < planes_.size(); ++channel)
                lay_over(near.alpha, near.channels[channel], width_, results_[channel]);
        }
        for (size_t channel = 0; channel < planes_.size(); ++channel)
            light_.store(results_[channel], view_, planes_[channel], y);
    }

private:
    Cover cover(int side) const { return {alphas_[side], channels_[side]}; }

    template <class Visit>
    void for_rows(int side, const Visit& visit) const {
        visit(alphas_[side]);
        for (float* row : channels_[side]) visit(row);
    }

    Cover cascade(int top, bool in_front) const {
        int side = 0;
        for_rows(side, [&](float* row) { std::fill_n(row, width_, 0.0F); });
        const auto step = [&](Tap tap, int entering) {
            for_rows(side, [&](float* row) {
                std::fill_n(row - tap.reach, tap.reach, row[0]);
                std::fill_n(row + width_, tap.reach, row[width_ - 1]);
            });
            cascade_step({tap.reach, tap.share, in_front ? entering : -entering, in_front, rungs_, colours_},
                         cover(side), width_, cover(1 - side));
            side = 1 - side;
        };
        for (int rung = top; rung >= 0; --rung) {
            Tap tap = rung == top ? Tap{} : step_down_from(rung + 1);
            // Outer taps of a half would flatten the peak, so that step is taken in two, of which nothing
            // enters the first.
            if (tap.share > 0.4F) {
                tap.share /= 2;
                step(tap, kTopRung + 2);
            }
            step(tap, rung);
        }
        return cover(side);
    }

    // A blurred object lets through what lies behind its rim, which this view does not show.
    void continue_backgrounds(int outlines) const {
        for (int index = 0; index < outlines; ++index) {
            const int right = outlines_[index];
            const bool right_is_nearer = rungs_[right] > rungs_[right - 1];
            const int rim = right_is_nearer ? right : right - 1;
            if (rungs_[rim] <= 0) continue;
            const int reach = static_cast<int>(2.5F * (static_cast<float>(codes_[rim]) * defocus_.per_code +
                                                       defocus_.offset)) +
                              1;
            const int limit = right_is_nearer ? (index + 1 < outlines ? outlines_[index + 1] : width_)
                                              : (index > 0 ? outlines_[index - 1] : 0);
            const int begin = right_is_nearer ? right : std::max(right - reach, limit);
            const int end = right_is_nearer ? std::min(right + reach, limit) : right;
            for (float* row : results_) {
                const float behind = row[right_is_nearer ? right - 1 : right];
                for (int x = begin; x < end; ++x) row[x] = rungs_[x] > 0 ? behind : row[x];
            }
        }
    }

    const Picture& view_;
    const Light& light_;
    int shift_x_;
    int width_;
    Defocus defocus_;
    std::vector<int> planes_;
    Row<uint16_t> codes_;
    Row<int32_t> outlines_;
    RowRing<float> rows_;
    float* rungs_ = nullptr;
    std::vector<float*> colours_, results_;
    // The cascade goes back and forth between two sides.
    std::array<float*, 2> alphas_{};
    std::array<std::vector<float*>, 2> channels_;
};

}  // namespace

void defocus_view(const Picture& view, const DepthPlane& depth, Defocus defocus, const Light& light,
                  Executor& executor) {
    executor.for_sweeps(view.size.height, [&](Sweep& sweep) {
        RowDefocuser full(view, 0, defocus, light);
        std::optional<RowDefocuser> chroma;
        if (view.format.subsampled()) chroma.emplace(view, 1, defocus, light);
        const int shift_y = view.format.chroma_shift_y;
        while (const std::optional<int> y = sweep.next()) {
            full.run(depth.row(*y), *y);
            if (chroma && *y % (1 << shift_y) == 0) chroma->run(depth.row(*y), *y >> shift_y);
        }
    });
}

}  // namespace ff3d
