#include "filters/hologram/vulkan_engine.h"

#include <cstring>

#include "core/error.h"
#include "filters/hologram/fft.h"

namespace ff3d::hologram {
namespace {

using vulkan::Binding;
using vulkan::Buffer;
using vulkan::Shader;

constexpr size_t kCellBytes = kCellFloats * sizeof(float);

// A plan with its tables on the device: the twiddles, then the frequencies.
struct DevicePlan {
    FftPlan plan;
    std::unique_ptr<Buffer> tables;
};

// As the CPU's engine, but a shader may see only part of a field, so all work goes by runs of strips. Rows
// are transformed as the columns of a transposed copy, as many at a time as a shader may see.
class VulkanEngine : public Engine {
public:
    VulkanEngine(std::unique_ptr<vulkan::Device> device, size_t max_binding)
        : device_(std::move(device)), max_binding_(std::min(max_binding, device_->max_binding())) {}
    ~VulkanEngine() override { device_->abandon(); }

    std::string name() const override { return concat("Vulkan, ", device_->name()); }

    void reshape(const Grid& grid) override {
        if (grid == grid_) return;
        device_->finish();
        fields_ = {};
        grid_ = {};
        across_ = upload_plan(grid.size.width);
        down_ = upload_plan(grid.size.height);
        strips_at_once_ =
            static_cast<int>(std::min<size_t>(max_binding_ / (kCellBytes * grid.size.height), grid.strips()));
        bands_at_once_ = static_cast<int>(
            std::min<size_t>(max_binding_ / (kCellBytes * grid.size.width), grid.size.height / kStripWidth));
        require(strips_at_once_ > 0 && bands_at_once_ > 0, "a field of ", grid.size, " is too large for ",
                name());
        bands_ = device_->make_buffer(kCellBytes * grid.size.width * bands_at_once_, vulkan::Memory::kDevice);
        staging_ = device_->make_buffer(grid.floats() * sizeof(float), vulkan::Memory::kHost);
        grid_ = grid;
    }

    void write(Slot slot, const std::function<void(float*)>& fill) override {
        device_->finish();
        fill(static_cast<float*>(staging_->data()));
        device_->copy(*staging_, field(slot));
    }

    const float* read_wave() override {
        device_->copy(field(Slot::kWave), *staging_);
        device_->finish();
        return static_cast<const float*>(staging_->data());
    }

    void apply(const Operation& operation) override {
        struct Constants {
            Operation operation;
            Size window;
            int32_t first_strip, height;
        };
        const Slot source = fields_[static_cast<int>(Slot::kSource)] ? Slot::kSource : Slot::kWave;
        for_strips(0, grid_.strips(), [&](int first, int count) {
            device_->dispatch(Shader::kOperate,
                              {strips(Slot::kWave, first, count), strips(source, first, count),
                               strips(operation.other, first, count)},
                              Constants{operation, grid_.window, first, grid_.size.height},
                              {grid_.size.height * kStripWidth, count});
        });
    }

    void apply_and_propagate(const Operation& operation, const Transfer& transfer) override {
        struct Constants {
            Transfer transfer;
            float gain;
            Size size;
            int32_t first_band;
        };
        apply(operation);
        transform_columns(false);
        const int all_bands = grid_.size.height / kStripWidth;
        for (int first = 0; first < all_bands; first += bands_at_once_) {
            const int count = std::min(bands_at_once_, all_bands - first);
            transpose(first, count, false);
            transform(across_, bands_->whole(), count, false);
            device_->dispatch(
                Shader::kTransfer, {bands_->whole(), across_.tables->whole(), down_.tables->whole()},
                Constants{transfer, static_cast<float>(1.0 / static_cast<double>(grid_.size.area())),
                          grid_.size, first},
                {grid_.size.width * kStripWidth, count});
            transform(across_, bands_->whole(), count, true);
            transpose(first, count, true);
        }
        transform_columns(true);
    }

    void add_points(std::span<const Point> points, float wavelength) override {
        // Keeps a shader's loop short of what drivers cut off, and a submission short of their watchdogs.
        constexpr size_t kPointsAtOnce = 2048;
        struct Constants {
            int32_t count, first_strip, height, top, rows;
            float wavelength;
        };
        if (!points_) points_ = device_->make_buffer(kPointsAtOnce * sizeof(Point), vulkan::Memory::kShared);
        for (; !points.empty(); points = points.subspan(std::min(kPointsAtOnce, points.size()))) {
            const std::span<const Point> batch = points.first(std::min(kPointsAtOnce, points.size()));
            device_->finish();
            std::memcpy(points_->data(), batch.data(), batch.size_bytes());
            const int top = std::ranges::min(batch, {}, &Point::top).top;
            const int rows = std::ranges::max(batch, {}, &Point::bottom).bottom + 1 - top;
            for_strips(std::ranges::min(batch, {}, &Point::left).left / kStripWidth,
                       std::ranges::max(batch, {}, &Point::right).right / kStripWidth + 1,
                       [&](int first, int count) {
                           device_->dispatch(Shader::kPoints,
                                             {strips(Slot::kWave, first, count), points_->whole()},
                                             Constants{static_cast<int32_t>(batch.size()), first,
                                                       grid_.size.height, top, rows, wavelength},
                                             {rows * kStripWidth, count});
                       });
        }
    }

private:
    DevicePlan upload_plan(int length) {
        DevicePlan result{FftPlan(length),
                          device_->make_buffer(3 * sizeof(float) * length, vulkan::Memory::kShared)};
        auto* tables = static_cast<float*>(result.tables->data());
        std::memcpy(tables, result.plan.twiddles.data(), 2 * sizeof(float) * length);
        std::ranges::copy(result.plan.frequencies, tables + 2 * length);
        return result;
    }

    const Buffer& field(Slot slot) {
        std::unique_ptr<Buffer>& buffer = fields_[static_cast<int>(slot)];
        if (!buffer) buffer = device_->make_buffer(grid_.floats() * sizeof(float), vulkan::Memory::kDevice);
        return *buffer;
    }

    Binding strips(Slot slot, int first, int count) {
        const size_t bytes = grid_.strip_floats() * sizeof(float);
        return {&field(slot), bytes * first, bytes * count};
    }

    void for_strips(int begin, int end, const std::function<void(int first, int count)>& body) const {
        for (int first = begin; first < end; first += strips_at_once_)
            body(first, std::min(strips_at_once_, end - first));
    }

    void transform(const DevicePlan& plan, const Binding& cells, int count, bool inverse) {
        struct Constants {
            int32_t length, block, radix, inverse;
        };
        const std::vector<int>& radices = plan.plan.radices;
        const int length = plan.plan.length;
        int block = inverse ? 1 : length;
        for (size_t pass = 0; pass < radices.size(); ++pass) {
            const int radix = radices[inverse ? radices.size() - 1 - pass : pass];
            if (inverse) block *= radix;
            device_->dispatch(Shader::kFftPass, {cells, plan.tables->whole()},
                              Constants{length, block, radix, inverse ? 1 : 0},
                              {length / radix * kStripWidth, count});
            if (!inverse) block /= radix;
        }
    }

    void transform_columns(bool inverse) {
        for_strips(0, grid_.strips(), [&](int first, int count) {
            transform(down_, strips(Slot::kWave, first, count), count, inverse);
        });
    }

    void transpose(int first_band, int bands, bool back) {
        struct Constants {
            Size size;
            int32_t first_strip, first_band, bands, back;
        };
        for_strips(0, grid_.strips(), [&](int first, int count) {
            device_->dispatch(Shader::kTranspose, {strips(Slot::kWave, first, count), bands_->whole()},
                              Constants{grid_.size, first, first_band, bands, back ? 1 : 0},
                              {bands * kStripWidth * kStripWidth, count});
        });
    }

    std::unique_ptr<vulkan::Device> device_;
    size_t max_binding_;
    Grid grid_;
    DevicePlan across_, down_;
    int strips_at_once_ = 0;
    int bands_at_once_ = 0;
    std::array<std::unique_ptr<Buffer>, kSlots> fields_;
    std::unique_ptr<Buffer> bands_, staging_, points_;
};

}  // namespace

std::unique_ptr<Engine> make_vulkan_engine(std::unique_ptr<vulkan::Device> device, size_t max_binding) {
    return std::make_unique<VulkanEngine>(std::move(device), max_binding);
}

}  // namespace ff3d::hologram
