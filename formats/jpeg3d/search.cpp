#include "formats/jpeg3d/search.h"

#include <optional>

#include "core/least_squares.h"

namespace ff3d::jpeg3d {
namespace {

// One vector's search: the best so far, by the bits of the residual and of the vectors around.
class Choice {
public:
    Choice(const Reference& reference, const VectorField& field, int x, int y, const int32_t* wanted,
           ptrdiff_t stride, double noise)
        : reference_(reference),
          field_(field),
          x_(x),
          y_(y),
          wanted_(wanted),
          stride_(stride),
          per_square_(static_cast<float>(1 / (64 * 16 * noise))) {
        offer(field.at(x, y));
    }

    const Vector& best() const { return best_; }

    void offer(const Vector& vector) {
        if (std::max(std::abs(vector.x), std::abs(vector.y)) > kMaxVector ||
            std::find(tried_.begin(), tried_.begin() + count_, vector) != tried_.begin() + count_)
            return;
        if (count_ < std::ssize(tried_)) tried_[count_++] = vector;
        float bits = vector_bits(vector);
        if (bits >= bits_) return;
        bits += residual_bits(vector);
        if (bits >= bits_) return;
        bits_ = bits;
        best_ = vector;
    }

    void offer_neighbours() {
        for (int near = 0; near < 9; ++near) offer(field_.nearest(x_ + near % 3 - 1, y_ + near / 3 - 1));
    }

    void descend(int step) {
        constexpr int kMostMoves = 6;
        for (int move = 0; move < kMostMoves; ++move) {
            const Vector from = best_;
            for (const int sign : {-1, 1}) {
                offer({from.x + sign * step, from.y, from.soft});
                offer({from.x, from.y + sign * step, from.soft});
            }
            if (best_ == from) return;
        }
    }

private:
    float vector_bits(const Vector& vector) const {
        const auto at = [&](int dx, int dy) -> const Vector& { return field_.nearest(x_ + dx, y_ + dy); };
        const Vector &left = at(x_ > 0 ? -1 : 0, x_ > 0 ? 0 : -1),
                     &above = at(y_ > 0 ? 0 : -1, y_ > 0 ? -1 : 0);
        float bits = estimate_bits(vector, left, above);
        if (x_ + 1 < field_.grid().width)
            bits += estimate_bits(at(1, 0), vector, y_ > 0 ? at(1, -1) : vector);
        if (y_ + 1 < field_.grid().height)
            bits += estimate_bits(at(0, 1), x_ > 0 ? at(-1, 1) : vector, vector);
        return bits;
    }

    // As for Gaussian noise. A difference in brightness costs a wavelet code little, so most of it is left
    // out.
    float residual_bits(const Vector& vector) const {
        const Moments moments = measure_window(reference_.window(x_, y_, vector), wanted_, stride_);
        float product = 1;
        for (int quarter = 0; quarter < 4; ++quarter) {
            const auto sum = static_cast<float>(moments.sums[quarter]);
            product *=
                1 + per_square_ * (static_cast<float>(moments.squares[quarter]) - 0.95F / 64 * sum * sum);
        }
        // Less than the 32 of theory, as the wavelets compact what is left.
        return 20 * std::log2(product);
    }

    const Reference& reference_;
    const VectorField& field_;
    int x_, y_;
    const int32_t* wanted_;
    ptrdiff_t stride_;
    float per_square_;
    std::array<Vector, 24> tried_;
    int count_ = 0;
    Vector best_;
    float bits_ = std::numeric_limits<float>::max();
};

// Visits the field in strips, of which every second runs at once, so that threads change nothing.
template <class Visit>
void sweep(Size grid, bool backwards, Executor& executor, const Visit& visit) {
    constexpr int kStripRows = 16;
    const int strips = ceil_div(grid.height, kStripRows);
    for (const int parity : {0, 1}) {
        executor.run((strips + 1 - parity) / 2, [&](int job) {
            const int top = (2 * job + parity) * kStripRows;
            const int count = std::min(kStripRows, grid.height - top) * grid.width;
            for (int step = 0; step < count; ++step) {
                const int index = backwards ? count - 1 - step : step;
                visit(index % grid.width, top + index / grid.width);
            }
        });
    }
}

PlaneBuffer<uint8_t> halved(const Plane<uint8_t>& plane) {
    PlaneBuffer<uint8_t> half({ceil_div(plane.width, 2), ceil_div(plane.height, 2)});
    for (int y = 0; y < half.plane().height; ++y) {
        const uint8_t *upper = plane.row(2 * y), *lower = plane.clamped_row(2 * y + 1);
        for (int x = 0; x < half.plane().width; ++x) {
            const int next = std::min(2 * x + 1, plane.width - 1);
            half.plane().at(x, y) = (upper[2 * x] + upper[next] + lower[2 * x] + lower[next] + 2) >> 2;
        }
    }
    return half;
}

// The nearest and the farthest surface that the depth moves to each place.
std::array<VectorField, 2> project(const DepthHint& hint, Size size) {
    std::array fields{VectorField(size), VectorField(size)};
    const Size grid = fields[0].grid();
    for (int y = 0; y < grid.height && !hint.map.empty(); ++y) {
        const uint16_t* codes = hint.map.clamped_row(y * kVectorSpacing * hint.map.height / size.height);
        std::vector<bool> reached(grid.width);
        for (int x = 0; x < size.width; x += 2) {
            const int code = codes[x * hint.map.width / size.width];
            const double shift = std::clamp(hint.shift.disparity(code), -1.0 * size.width, 1.0 * size.width);
            const int place = round_to_int((x - shift) / kVectorSpacing), quarters = round_to_int(4 * shift);
            if (place < 0 || place >= grid.width) continue;
            int &nearest = fields[0].at(place, y).x, &farthest = fields[1].at(place, y).x;
            nearest = reached[place] ? std::max(nearest, quarters) : quarters;
            farthest = reached[place] ? std::min(farthest, quarters) : quarters;
            reached[place] = true;
        }
    }
    return fields;
}

// From coarse to fine, with each window judged alone.
VectorField match(const Plane<uint8_t>& left, const Reference& reference, const Plane<uint8_t>& view,
                  const DepthHint& hint, double noise, Executor& executor) {
    constexpr int kCoarsestSide = 96;
    std::optional<VectorField> coarse;
    if (std::max(left.width, left.height) > kCoarsestSide) {
        const PlaneBuffer<uint8_t> half = halved(left);
        coarse = match(half.plane(), Reference(half.plane(), 0, 0, executor), halved(view).plane(), {},
                       noise / 2, executor);
    }
    const std::array<VectorField, 2> seeds = project(hint, view.size());
    VectorField field(view.size());
    for (int y = 0; coarse && y < field.grid().height; ++y) {
        for (int x = 0; x < field.grid().width; ++x)
            field.at(x, y) = {2 * coarse->nearest(x / 2, y / 2).x, 2 * coarse->nearest(x / 2, y / 2).y};
    }
    sweep(field.grid(), false, executor, [&](int x, int y) {
        const Window weights = reference.window(x, y, {});
        std::array<int32_t, size_t{kWindowSide} * kWindowSide> wanted;
        std::array<int, kWindowSide> columns;
        for (int at = 0; at < kWindowSide; ++at)
            columns[at] = std::clamp((x - 1) * kVectorSpacing + at, 0, view.width - 1);
        for (int row = 0; row < kWindowSide; ++row) {
            const uint8_t* samples = view.clamped_row((y - 1) * kVectorSpacing + row);
            for (int at = 0; at < kWindowSide; ++at)
                wanted[row * kWindowSide + at] =
                    samples[columns[at]] * (*weights.across)[at] * (*weights.down)[row];
        }
        // The weights leave about a quarter of the squared error.
        Choice choice(reference, field, x, y, wanted.data(), kWindowSide, noise / 4);
        choice.offer_neighbours();
        const int drop = choice.best().y;
        if (!hint.map.empty()) {
            for (const VectorField& seed : seeds) choice.offer({seed.at(x, y).x, drop});
        }
        for (int near = 0; coarse && near < 9; ++near) {
            const Vector& parent = coarse->nearest(x / 2 + near % 3 - 1, y / 2 + near / 3 - 1);
            choice.offer({2 * parent.x, 2 * parent.y});
        }
        for (int down = -3; !coarse && down <= 3; ++down) {
            for (int across = -view.width / 3; across <= view.width / 3; ++across)
                choice.offer({4 * across, 4 * down});
        }
        choice.descend(2);
        field.at(x, y) = choice.best();
    });
    return field;
}

}  // namespace

VectorField search_vectors(const Plane<uint8_t>& left, const Reference& reference, const Plane<uint8_t>& view,
                           const DepthHint& hint, double squared_error, Executor& executor) {
    const double noise = 2.5 * squared_error + 1;
    VectorField field = match(left, reference, view, hint, noise, executor);
    // Now each window is judged by what it leaves of the picture, together with those that overlap it.
    const WindowSums missing(reference, field.grid());
    for (int y = 0; y < view.height; ++y)
        std::transform(view.row(y), view.row(y) + view.width, missing.picture().row(y),
                       [](int sample) { return 256 * sample; });
    missing.add(reference, field, -1, executor);
    constexpr int kPasses = 3;
    for (int pass = 0; pass < kPasses; ++pass) {
        sweep(field.grid(), pass % 2 == 0, executor, [&](int x, int y) {
            Vector& vector = field.at(x, y);
            add_window(reference.window(x, y, vector), 1, missing.window(x, y), missing.stride());
            Choice choice(reference, field, x, y, missing.window(x, y), missing.stride(), noise);
            choice.offer_neighbours();
            choice.offer({choice.best().x, choice.best().y, !choice.best().soft});
            choice.descend(choice.best().soft ? 16 : 1);
            vector = choice.best();
            add_window(reference.window(x, y, vector), -1, missing.window(x, y), missing.stride());
        });
    }
    return field;
}

Filter fit_filter(const Plane<uint8_t>& blend, const Plane<uint8_t>& view) {
    constexpr double kObservations = 40000;
    // Odd, so that it does not keep in step with JPEG's blocks.
    const int step = static_cast<int>(std::sqrt(static_cast<double>(view.size().area()) / kObservations)) | 1;
    // The fit is of the change to a filter that does nothing, and is held back where the picture is flat.
    constexpr int kCentre = kFilterTaps - 1;
    LeastSquares fit(kFilterTaps + 1);
    std::array<double, kFilterTaps + 1> terms{};
    for (int tap = 0; tap < kFilterTaps; ++tap) {
        terms.fill(0);
        terms[tap] = 30;
        fit.add(terms, 0);
    }
    for (int y = 0; y < view.height; y += step) {
        const FilterRows rows = rows_around(blend, y);
        for (int x = 0; x < view.width; x += step) {
            const int centre = rows[2][x];
            for (int tap = 0; tap < kCentre; ++tap) terms[tap] = filter_term(rows, x, tap) - 2 * centre;
            terms[kCentre] = centre - 128;
            terms[kFilterTaps] = 1;
            // Occlusions are outliers, which no filter mends.
            const double miss = view.at(x, y) - centre;
            fit.add(terms, miss, 1 / (1 + miss * miss / 400));
        }
    }
    const std::vector<double> change = fit.solve().coefficients;
    const auto whole = [](double value, double limit) {
        return static_cast<int16_t>(std::lround(std::clamp(value, -limit, limit)));
    };
    Filter filter{};
    const int gain = whole(1024 * change[kCentre], 4096);
    int around = 0;
    for (int tap = 0; tap < kCentre; ++tap) around += filter[tap] = whole(1024 * change[tap], 1024);
    filter[kCentre] = static_cast<int16_t>(1024 + gain - 2 * around);
    filter[kFilterTaps] = whole(16 * change[kFilterTaps] - 2 * gain, INT16_MAX);
    return filter;
}

}  // namespace ff3d::jpeg3d
