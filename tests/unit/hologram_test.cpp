#include <bit>
#include <numbers>

#include "core/error.h"
#include "filters/hologram/cpu_engine.h"
#include "filters/hologram/fft.h"
#include "filters/hologram/generator.h"
#include "filters/hologram/halving.h"
#include "filters/hologram/vulkan_engine.h"
#include "filters/hologram/wave_kernels.h"
#include "filters/source/test_scene.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

using hologram::Encoding, hologram::kCellFloats, hologram::kStripWidth, hologram::Operation, hologram::Slot,
    hologram::Opcode;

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
            return std::bit_cast<float>(hologram::pack_source(
                random.real(-0.1F, 1), random.between(0, 4 * hologram::kLevelsPerLayer)));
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
    for (const Opcode opcode : {Opcode::kEmit, Opcode::kShine, Opcode::kCompare, Opcode::kCorrect,
                                Opcode::kKeep, Opcode::kDescend}) {
        for (const int variant : {0, 1})
            operations.push_back({.opcode = opcode,
                                  .other = Slot::kError,
                                  .layer = 2,
                                  .fresh = variant,
                                  .seed = 77U * variant,
                                  .gain = 0.8F});
    }
    for (int encoding = 0; encoding <= static_cast<int>(Encoding::kComplex); ++encoding) {
        for (const Opcode opcode : {Opcode::kEncode, Opcode::kDecode})
            operations.push_back({.opcode = opcode,
                                  .other = Slot::kError,
                                  .encoding = static_cast<Encoding>(encoding),
                                  .carrier = 0x31234567,
                                  .gain = 0.7F,
                                  .lift_real = 0.1F,
                                  .lift_imaginary = 0.3F,
                                  .fade = 2,
                                  .odd_sign = -0.5F});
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
                << static_cast<int>(operation.opcode) << ' ' << static_cast<int>(operation.encoding);
        }
        const Cells fast(kRows, 2), plain(kRows, 2);
        const hologram::FftPlan plan(kRows);
        hologram::transpose_tile(Cells(kRows, 4).data(), fast.data());
        hologram::reference::transpose_tile(Cells(kRows, 4).data(), plain.data());
        EXPECT_EQ(relative_error(fast.all(), plain.all()), 0);
        for (const float wavelength : {0.08F, 0.14F, 0.2F, 0.9F}) {
            hologram::Transfer transfer = kTransfer;
            transfer.wavelength = wavelength;
            const Cells turned(kRows, 2), expected(kRows, 2);
            apply_transfer(transfer, 2, std::span(plan.frequencies).last(kStripWidth), &plan.frequencies[5],
                           turned.data());
            hologram::reference::apply_transfer(transfer, 2, std::span(plan.frequencies).last(kStripWidth),
                                                &plan.frequencies[5], expected.data());
            EXPECT_LT(relative_error(turned.all(), expected.all()), 1e-4) << wavelength;
        }
        const Cells lit(kRows, 2), expected(kRows, 2);
        add_points_to_strip(kPoints, 0.07F, kStripWidth, lit.data());
        hologram::reference::add_points_to_strip(kPoints, 0.07F, kStripWidth, expected.data());
        EXPECT_LT(relative_error(lit.all(), expected.all()), 1e-5);
    });
}

TEST(HalfBand, MatchesItsReferenceAndInterpolatesAWave) {
    for_each_target_and_width([](int width) {
        const Row<float> wave(width), fast(width), plain(width), even(width), odd(width), joined(2 * width);
        const auto at = [](double x) { return static_cast<float>(std::sin(2 * std::numbers::pi * 0.3 * x)); };
        for (int x = -kMargin; x < width + kMargin; ++x) wave[x] = at(x);
        for (const float* centre : std::array<const float*, 2>{wave.data(), nullptr}) {
            hologram::half_band(hologram::rows_around(wave.data(), 1), centre, width, fast.data());
            hologram::reference::half_band(hologram::rows_around(wave.data(), 1), centre, width,
                                           plain.data());
            for (int x = 0; x < width; ++x) EXPECT_NEAR(fast[x], plain[x], 1e-6);
        }
        hologram::join_rows(wave.data(), fast.data(), width, joined.data());
        for (int x = 0; x < 2 * width; ++x) EXPECT_NEAR(joined[x], at(x / 2.0), 0.03);
        hologram::split_row(joined.data(), width, even.data(), odd.data());
        EXPECT_EQ(values(even.data(), width), values(wave.data(), width));
        EXPECT_EQ(values(odd.data(), width), values(fast.data(), width));
    });
}

TEST(WaveKernels, RowsAreEncodedAsStripsAre) {
    for_each_target([] {
        for (const Operation& operation : all_operations()) {
            if (operation.opcode != Opcode::kEncode || operation.encoding == Encoding::kComplex) continue;
            const Cells fast(4, 2), plain(4, 2);
            hologram::reference::apply_to_strip(operation,
                                                {plain.data(), plain.data(), plain.data(), 0, 4, {16, 4}});
            float* row = fast.data() + 3 * kCellFloats;
            encode_row(operation, 3, kStripWidth, 100, 100, row, row + kStripWidth);
            for (int x = 0; x < kStripWidth; ++x)
                EXPECT_NEAR(row[x], 100 * plain.data()[3 * kCellFloats + x], 1e-2);
        }
    });
}

// The panels of three frames.
std::vector<std::vector<int>> holograms(hologram::EngineChoice& engines) {
    constexpr Size kSize{70, 40};
    const TestScene source;
    SceneBuffer scene(source.describe(kSize, std::array{0.0}));
    hologram::Generator generator({.optics = {.near = 1, .far = 2}}, plan_framing({}, kSize, 1), engines,
                                  serial());
    std::array<PictureBuffer, 3> frames;
    int finished = 0;
    for (int number = 0; number < 3; ++number) {
        source.draw(0, number, number, scene.scene().textures[0], scene.scene().depths[0], serial());
        generator.set_scene(scene.scene(), 0);
        const Picture& panels = frames[number].reshape(kRgb, kSize);
        generator.start(0, {{{panels.plane(0)}, {panels.plane(1)}, {panels.plane(2)}}});
        for (; number + 1 - finished > (number < 2 ? generator.backlog() : 0); ++finished) generator.finish();
    }
    return {values(frames[0].picture()), values(frames[1].picture()), values(frames[2].picture())};
}

// Delivers nothing, and is lost at its first wait, when two frames are under way.
class DoomedDevice : public hologram::Engine {
public:
    std::string name() const override { return "a device"; }
    void reshape(const hologram::Grid& /*grid*/) override {}
    void write(Slot /*slot*/, const std::function<void(float*)>& /*fill*/) override {}
    void read_wave(std::function<void(const float*)> /*use*/) override {}
    void encode(const Operation& /*operation*/, const hologram::Panel& /*panel*/) override {}
    void apply(const Operation& /*operation*/) override {}
    void apply_and_propagate(const Operation& /*operation*/,
                             const hologram::Transfer& /*transfer*/) override {}
    void add_points(std::span<const hologram::Point> /*points*/, float /*wavelength*/) override {}
    bool is_asynchronous() const override { return true; }
    void wait(int64_t /*submission*/) override { fail(Fault::kUnsupported, "the device was lost"); }
};

void expect_the_cpu_to_take_over(std::unique_ptr<hologram::Engine> device, const std::string& cause) {
    std::string said;
    const auto log = [&](bool /*is_warning*/, const std::string& text) { said += text; };
    hologram::EngineChoice failing(std::move(device), serial(), log),
        cpu(hologram::DeviceChoice::kCpu, {}, serial(), log);
    EXPECT_EQ(holograms(failing), holograms(cpu));
    EXPECT_TRUE(said.find(cause) != std::string::npos && said.ends_with("the CPU takes over")) << said;
}

TEST(EngineChoice, ALostDeviceCostsNoFrame) {
    expect_the_cpu_to_take_over(std::make_unique<DoomedDevice>(), "was lost");
}

// The drivers are not built for the sanitizers.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
// Null if there is no driver.
std::unique_ptr<hologram::Engine> vulkan_engine(vulkan::Limits limits) {
    std::unique_ptr<hologram::Engine> engine;
    error_of([&] {
        engine = hologram::make_vulkan_engine(std::make_unique<vulkan::Device>(false, limits), serial());
    });
    return engine;
}

TEST(EngineChoice, AFailedAllocationCostsNoFrame) {
    std::unique_ptr<hologram::Engine> device = vulkan_engine({.allocation = 2000});
    if (!device) GTEST_SKIP() << "no Vulkan driver";
    expect_the_cpu_to_take_over(std::move(device), "is needed");
}

// Small limits make the engine cut fields and lines up, as at 8K on a GPU.
TEST(VulkanEngine, MatchesTheCpuWhenFieldsAndLinesExceedItsLimits) {
    const std::array engines{vulkan_engine({.binding = 25000, .shared_memory = 128}),
                             hologram::make_cpu_engine(serial())};
    if (!engines[0]) GTEST_SKIP() << "no Vulkan driver";
    const hologram::Grid grid{{80, 96}, {67, 45}};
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
            engine->apply_and_propagate({.opcode = Opcode::kCorrect, .other = Slot::kError, .layer = 2},
                                        kTransfer);
            engine->add_points(kPoints, 0.07F);
            engine->read_wave(
                [&](const float* wave) { results.push_back(values(wave, static_cast<int>(grid.floats()))); });
            engine->wait(engine->submit());
        }
        EXPECT_LT(relative_error(results[0], results[1]), 1e-3)
            << static_cast<int>(operation.opcode) << ' ' << static_cast<int>(operation.encoding);
    }
}
#endif

}  // namespace
}  // namespace ff3d::test
