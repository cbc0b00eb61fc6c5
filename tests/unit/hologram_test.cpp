#include <bit>

#include "core/error.h"
#include "filters/hologram/cpu_engine.h"
#include "filters/hologram/fft.h"
#include "filters/hologram/vulkan_engine.h"
#include "filters/hologram/wave_kernels.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

using hologram::Encoding, hologram::kCellFloats, hologram::kStripWidth, hologram::Operation, hologram::Slot,
    hologram::Verb;

// Aligned cells of noise.
class Cells {
public:
    Cells(size_t count, unsigned seed) : floats_(count * kCellFloats) {
        Random random(seed);
        std::generate_n(storage_.reserve(floats_), floats_, [&] { return random.real(-1, 1); });
    }
    static Cells source(size_t count) {
        Cells cells(count, 1);
        Random random;
        std::generate_n(cells.data(), cells.floats_, [&] {
            return std::bit_cast<float>(hologram::pack_source(random.real(0, 1), random.between(0, 3)));
        });
        return cells;
    }
    float* data() const { return storage_.data(); }
    std::span<const float> all() const { return {data(), floats_}; }

private:
    size_t floats_;
    Storage<float> storage_;
};

double relative_error(std::span<const float> found, std::span<const float> expected) {
    double error = 0, power = 1e-30;
    for (size_t index = 0; index < expected.size(); ++index) {
        error += std::pow(found[index] - expected[index], 2);
        power += std::pow(expected[index], 2);
    }
    return std::sqrt(error / power);
}

std::vector<Operation> all_operations() {
    std::vector<Operation> operations;
    for (const Verb verb :
         {Verb::kEmit, Verb::kShine, Verb::kCompare, Verb::kCorrect, Verb::kKeep, Verb::kDescend}) {
        for (const int variant : {0, 1})
            operations.push_back({.verb = verb,
                                  .other = Slot::kError,
                                  .layer = 2,
                                  .fresh = variant,
                                  .seed = 77U * variant,
                                  .gain = 0.8F});
    }
    for (int encoding = 0; encoding <= static_cast<int>(Encoding::kComplex); ++encoding) {
        for (const Verb verb : {Verb::kEncode, Verb::kDecode})
            operations.push_back({.verb = verb,
                                  .other = Slot::kError,
                                  .encoding = static_cast<Encoding>(encoding),
                                  .carrier = 0x31234567,
                                  .gain = 0.7F});
    }
    return operations;
}

const std::vector<hologram::Point> kPoints{{20, 9, 700, 0.3F, 50, 3, 29, 2, 30},
                                           {17, 0, 90, 0.9F, 10, 17, 17, 0, 4},
                                           {40, 30, 3000, 0, 300, 0, 44, 0, 30}};
constexpr hologram::Transfer kTransfer{-300, 0.08F, 0.41F, 0.31F, 0.44F, 0.11F, 0.39F};

TEST(Fft, MatchesThePlainSumAndComesBack) {
    for (const int least : {1, 20, 40, 70, 130, 230, 390}) {
        const hologram::FftPlan plan(hologram::fft_length(least));
        const Cells input(plan.length, 1), plain(plan.length, 1);
        hologram::reference::forward_fft(plan, plain.data());
        for_each_target([&] {
            const Cells fast(plan.length, 1);
            forward_fft(plan, fast.data(), input.data());
            EXPECT_LT(relative_error(fast.all(), plain.all()), 1e-6) << plan.length;
            inverse_fft(plan, fast.data());
            std::transform(fast.data(), fast.data() + fast.all().size(), fast.data(),
                           [&](float value) { return value / plan.length; });
            EXPECT_LT(relative_error(fast.all(), input.all()), 1e-6) << plan.length;
        });
    }
}

TEST(WaveKernels, MatchTheirReferences) {
    constexpr int kRows = 32;
    const Cells source = Cells::source(kRows);
    for_each_target([&] {
        for (const Operation& operation : all_operations()) {
            const Cells fast(kRows, 2), fast_other(kRows, 3), plain(kRows, 2), plain_other(kRows, 3);
            apply_to_strip(operation, {fast.data(), source.data(), fast_other.data(), 32, kRows, {43, 29}});
            hologram::reference::apply_to_strip(
                operation, {plain.data(), source.data(), plain_other.data(), 32, kRows, {43, 29}});
            EXPECT_LT(
                relative_error(fast.all(), plain.all()) + relative_error(fast_other.all(), plain_other.all()),
                1e-5)
                << static_cast<int>(operation.verb) << ' ' << static_cast<int>(operation.encoding);
        }
        const Cells fast(kRows, 2), plain(kRows, 2);
        const hologram::FftPlan plan(kRows);
        hologram::transpose_tile(source.data(), fast.data());
        hologram::reference::transpose_tile(source.data(), plain.data());
        EXPECT_EQ(relative_error(fast.all(), plain.all()), 0);
        for (const float wavelength : {0.08F, 0.9F}) {
            hologram::Transfer transfer = kTransfer;
            transfer.wavelength = wavelength;
            const Cells turned(kRows, 2), expected(kRows, 2);
            apply_transfer(transfer, 2, plan.frequencies, &plan.frequencies[5], turned.data());
            hologram::reference::apply_transfer(transfer, 2, plan.frequencies, &plan.frequencies[5],
                                                expected.data());
            EXPECT_LT(relative_error(turned.all(), expected.all()), 1e-4);
        }
        const Cells lit(kRows, 2), expected(kRows, 2);
        add_points_to_strip(kPoints, 0.07F, kStripWidth, lit.data());
        hologram::reference::add_points_to_strip(kPoints, 0.07F, kStripWidth, expected.data());
        EXPECT_LT(relative_error(lit.all(), expected.all()), 1e-5);
    });
}

#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
// The drivers are not built for the sanitizers. A small binding makes the engine cut fields up, as at 8K on a
// GPU.
TEST(VulkanEngine, MatchesTheCpuWhenFieldsExceedABinding) {
    std::unique_ptr<vulkan::Device> device;
    if (const std::string error = error_of([&] { device = std::make_unique<vulkan::Device>(false); });
        !error.empty())
        GTEST_SKIP() << error;
    const hologram::Grid grid{{80, 96}, {67, 45}};
    const std::array engines{hologram::make_vulkan_engine(std::move(device), 25000),
                             hologram::make_cpu_engine(serial())};
    const size_t cells = grid.floats() / kCellFloats;
    for (const Operation& operation : all_operations()) {
        std::vector<std::vector<float>> results;
        for (const auto& engine : engines) {
            engine->reshape(grid);
            engine->write(Slot::kSource,
                          [&](float* to) { std::ranges::copy(Cells::source(cells).all(), to); });
            for (const Slot slot : {Slot::kWave, Slot::kError})
                engine->write(slot, [&](float* to) {
                    std::ranges::copy(Cells(cells, static_cast<int>(slot) + 2).all(), to);
                });
            engine->apply_and_propagate(operation, kTransfer);
            engine->add_points(kPoints, 0.07F);
            engine->apply({.verb = Verb::kCorrect, .other = Slot::kError, .layer = 2});
            results.push_back(values(engine->read_wave(), static_cast<int>(grid.floats())));
        }
        EXPECT_LT(relative_error(results[0], results[1]), 1e-3)
            << static_cast<int>(operation.verb) << ' ' << static_cast<int>(operation.encoding);
    }
}
#endif

}  // namespace
}  // namespace ff3d::test
