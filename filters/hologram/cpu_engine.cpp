#include "filters/hologram/cpu_engine.h"

#include <array>

#include "core/error.h"
#include "core/plane.h"
#include "filters/hologram/fft.h"
#include "filters/hologram/wave_kernels.h"

namespace ff3d::hologram {
namespace {

// A propagation is two passes over memory. The first takes a strip back from the last propagation's spectrum,
// applies the operation and transforms it again. The second does all that concerns a band of rows.
class CpuEngine : public Engine {
public:
    explicit CpuEngine(Executor& executor) : executor_(executor) {}

    std::string name() const override {
        return concat("the CPU, ", executor_.threads(), executor_.threads() == 1 ? " thread" : " threads");
    }

    std::unique_ptr<Engine> make_solo() const override {
        static Executor serial;
        return std::make_unique<CpuEngine>(serial);
    }

    void reshape(const Grid& grid) override {
        if (grid == grid_) return;
        grid_ = grid;
        across_ = FftPlan(grid.size.width, grid.step.width);
        down_ = FftPlan(grid.size.height, grid.step.height);
        columns_transformed_ = false;
    }

    void write(Slot slot, const std::function<void(float*)>& fill) override {
        fill(field(slot));
        if (slot == Slot::kWave) columns_transformed_ = false;
    }

    void read_wave(std::function<void(const float*)> use) override { use(plain_wave()); }

    void encode(const Operation& operation, const Panel& panel) override {
        store_panel(plain_wave(), grid_, operation, panel, executor_);
    }

    void apply(const Operation& operation) override { pass_over_strips(operation, false); }

    void apply_and_propagate(const Operation& operation, const Transfer& transfer) override {
        pass_over_strips(operation, true);
        float* wave = field(Slot::kWave);
        const auto gain = static_cast<float>(1.0 / static_cast<double>(grid_.size.area()));
        bands_.resize(executor_.threads());
        deal(grid_.size.height, [&](int thread, int top, int coming) {
            float* band = bands_[thread].reserve(static_cast<size_t>(grid_.size.width) * kCellFloats);
            for (int x = 0; x < grid_.size.width; x += kStripWidth)
                transpose_tile(wave + grid_.offset(x, top), band + x * kCellFloats);
            forward_fft(across_, band);
            for (int x = 0; x < grid_.size.width; x += kStripWidth) {
                // The arithmetic hides the wait for the next band.
                if (coming < grid_.size.height) prefetch_tile(wave + grid_.offset(x, coming));
                apply_transfer(transfer, gain, std::span(across_.frequencies).subspan(x, kStripWidth),
                               &down_.frequencies[top], band + x * kCellFloats);
            }
            inverse_fft(across_, band);
            for (int x = 0; x < grid_.size.width; x += kStripWidth)
                transpose_tile(band + x * kCellFloats, wave + grid_.offset(x, top));
        });
    }

    void add_points(std::span<const Point> points, float wavelength) override {
        float* wave = plain_wave();
        const int first = std::ranges::min(points, {}, &Point::left).left / kStripWidth;
        const int last = std::ranges::max(points, {}, &Point::right).right / kStripWidth;
        executor_.run(last + 1 - first, [&](int job) {
            const int left = (first + job) * kStripWidth;
            add_points_to_strip(points, wavelength, left, wave + grid_.offset(left, 0));
        });
    }

private:
    // Tiles lie too far apart for the CPU to see the next one coming.
    static void prefetch_tile(const float* tile) {
        for (int at = 0; at < kStripWidth * kCellFloats; at += kAlignment / sizeof(float))
            __builtin_prefetch(tile + at, 0, 2);
    }

    // Hands out [0, length) in steps of 16. A thread learns its next step in time to fetch it, as memory is
    // what this waits for.
    void deal(int length, const std::function<void(int thread, int start, int coming)>& work) {
        std::atomic<int> next = 0;
        executor_.run(executor_.threads(), [&](int thread) {
            for (int start = next.fetch_add(kStripWidth), coming = 0; start < length; start = coming) {
                coming = next.fetch_add(kStripWidth);
                work(thread, start, coming);
            }
        });
    }

    float* field(Slot slot) { return fields_[static_cast<int>(slot)].reserve(grid_.floats()); }

    float* plain_wave() {
        if (columns_transformed_) apply({});
        return field(Slot::kWave);
    }

    void pass_over_strips(const Operation& operation, bool transform) {
        float *wave = field(Slot::kWave), *other = field(operation.other);
        // An operation that needs no source reads none.
        const float* source =
            fields_[static_cast<int>(Slot::kSource)].data() != nullptr ? field(Slot::kSource) : wave;
        deal(grid_.size.width, [&](int /*thread*/, int left, int coming) {
            const size_t at = grid_.offset(left, 0);
            if (columns_transformed_ && transform &&
                (left >= operation.right || left + kStripWidth <= operation.left)) {
                // All that the two transforms would do to a strip that the operation leaves alone.
                std::for_each_n(
                    wave + at, grid_.strip_floats(),
                    [length = static_cast<float>(down_.length)](float& value) { value *= length; });
                return;
            }
            const float* next = coming < grid_.size.width ? wave + grid_.offset(coming, 0) : nullptr;
            if (columns_transformed_)
                inverse_fft(down_, wave + at, operation.reads_source() ? source + at : next);
            apply_to_strip(operation,
                           {wave + at, source + at, other + at, left, grid_.size.height, grid_.window});
            if (transform) forward_fft(down_, wave + at, next);
        });
        columns_transformed_ = transform;
    }

    Executor& executor_;
    Grid grid_;
    FftPlan across_, down_;
    std::array<Storage<float>, kSlots> fields_;
    std::vector<Storage<float>> bands_;
    bool columns_transformed_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_cpu_engine(Executor& executor) { return std::make_unique<CpuEngine>(executor); }

}  // namespace ff3d::hologram
