#include "filters/hologram/vulkan_engine.h"

#include <cstring>

#include "core/error.h"
#include "filters/hologram/halving.h"
#include "filters/hologram/line_pieces.h"

namespace ff3d::hologram {
namespace {

using vulkan::Binding;
using vulkan::Buffer;
using vulkan::Shader;

constexpr size_t kCellBytes = kCellFloats * sizeof(float);

Binding whole(const Buffer& buffer) { return {&buffer, 0, buffer.bytes()}; }

// As the CPU's engine: a propagation is one pass over the columns and one over the rows. A shader may see
// only part of a large field, so columns go by runs of strips, and rows are then copied out in bands.
class VulkanEngine : public Engine {
public:
    VulkanEngine(std::unique_ptr<vulkan::Device> device, Executor& executor)
        : device_(std::move(device)), executor_(executor) {}
    ~VulkanEngine() override { device_->halt(); }

    std::string name() const override { return concat("Vulkan, ", device_->name()); }
    bool is_asynchronous() const override { return true; }
    int64_t submit() override { return device_->submit(); }
    void wait(int64_t submission) override { device_->wait(submission); }
    std::vector<std::string> statistics() const override { return device_->statistics(); }

    void reshape(const Grid& grid) override {
        if (grid == grid_) return;
        wait(submit());
        fields_ = {};
        band_.reset();
        levels_.reset();
        grid_ = grid;
        columns_transformed_ = false;
        const size_t cells = device_->limits().binding / kCellBytes;
        strips_at_once_ = static_cast<int>(std::min<size_t>(cells / grid.size.height, grid.strips()));
        rows_at_once_ = static_cast<int>(std::min<size_t>(cells / grid.strips(), grid.size.height));
        across_ = FftPlan(grid.size.width, grid.step.width);
        down_ = FftPlan(grid.size.height, grid.step.height);
        upload_tables();
    }

    void write(Slot slot, const std::function<void(float*)>& fill) override {
        device_->upload(field(slot), field_bytes(), [&](void* data) { fill(static_cast<float*>(data)); });
        if (slot == Slot::kWave) columns_transformed_ = false;
    }

    void read_wave(std::function<void(const float*)> use) override {
        if (columns_transformed_) apply({});
        device_->download(field(Slot::kWave), field_bytes(),
                          [use = std::move(use)](const void* data) { use(static_cast<const float*>(data)); });
    }

    void encode(const Operation& operation, const Panel& panel) override {
        const size_t level_bytes = sizeof(uint16_t) * round_up(panel.size().width, 2) * panel.size().height;
        if (operation.encoding != Encoding::kComplex &&
            std::max(field_bytes(), level_bytes) <= device_->limits().binding)
            return encode_on_device(operation, panel.levels, level_bytes);
        read_wave([this, grid = grid_, operation, panel](const float* wave) {
            store_panel(wave, grid, operation, panel, executor_);
        });
    }

    void apply(const Operation& operation) override { pass_over_columns(operation, Direction::kNone); }

    void apply_and_propagate(const Operation& operation, const Transfer& transfer) override {
        pass_over_columns(operation, Direction::kForward);
        const Buffer& wave = field(Slot::kWave);
        if (rows_at_once_ == grid_.size.height)
            return pass_over_rows(whole(wave), 0, grid_.size.height, transfer);
        if (!band_) band_ = device_->make_buffer(kCellBytes * grid_.strips() * rows_at_once_);
        for (int top = 0; top < grid_.size.height; top += rows_at_once_) {
            const int rows = std::min(rows_at_once_, grid_.size.height - top);
            std::vector<VkBufferCopy> regions(grid_.strips());
            for (int strip = 0; strip < grid_.strips(); ++strip)
                regions[strip] = {grid_.offset(strip * kStripWidth, top) * sizeof(float),
                                  kCellBytes * rows * strip, kCellBytes * rows};
            device_->copy(wave, *band_, regions);
            pass_over_rows({band_.get(), 0, kCellBytes * rows * grid_.strips()}, top, rows, transfer);
            for (VkBufferCopy& region : regions) std::swap(region.srcOffset, region.dstOffset);
            device_->copy(*band_, wave, regions);
        }
    }

    void add_points(std::span<const Point> points, float wavelength) override {
        // These keep a shader's loop short of what drivers cut off, and a submission short of their
        // watchdogs.
        constexpr size_t kInDispatch = 2048, kInSubmission = 16 * kInDispatch;
        if (columns_transformed_) apply({});
        if (!points_) points_ = device_->make_buffer(kInSubmission * sizeof(Point));
        for (; !points.empty(); points = points.subspan(std::min(kInSubmission, points.size()))) {
            const std::span<const Point> sent = points.first(std::min(kInSubmission, points.size()));
            device_->upload(*points_, sent.size_bytes(),
                            [&](void* data) { std::memcpy(data, sent.data(), sent.size_bytes()); });
            for (size_t first = 0; first < sent.size(); first += kInDispatch)
                sum_points(sent.subspan(first, std::min(kInDispatch, sent.size() - first)),
                           static_cast<int32_t>(first), wavelength);
            submit();
        }
    }

private:
    size_t field_bytes() const { return grid_.floats() * sizeof(float); }
    int shared_points() const {
        return static_cast<int>(device_->limits().shared_memory / sizeof(std::complex<float>));
    }
    // A table has two floats of twiddles for each point, and then one of frequency. That of the rows is
    // first.
    int table_of_columns() const { return 3 * across_.length; }

    void upload_tables() {
        tables_ = device_->make_buffer(3 * sizeof(float) * (across_.length + down_.length));
        device_->upload(*tables_, tables_->bytes(), [&](void* data) {
            auto* next = static_cast<float*>(data);
            for (const FftPlan* plan : {&across_, &down_}) {
                std::memcpy(next, plan->twiddles.data(), 2 * sizeof(float) * plan->length);
                next = std::copy(plan->frequencies.begin(), plan->frequencies.end(), next + 2 * plan->length);
            }
        });
    }

    const Buffer& field(Slot slot) {
        std::unique_ptr<Buffer>& buffer = fields_[static_cast<int>(slot)];
        if (!buffer) buffer = device_->make_buffer(field_bytes());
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

    void pass_over_columns(const Operation& operation, Direction after) {
        struct Constants {
            LinePass lines;
            Operation operation;
            Size window;
        };
        const Slot source = fields_[static_cast<int>(Slot::kSource)] ? Slot::kSource : Slot::kWave;
        const int other_fields =
            (operation.reads_source() ? 1 : 0) + (operation.other != Slot::kWave ? 1 : 0);
        for (LinePass lines :
             plan_line_passes(down_, false, shared_points(),
                              columns_transformed_ ? Direction::kInverse : Direction::kNone, after)) {
            for_strips(0, grid_.strips(), [&](int first, int count) {
                const Binding wave = strips(Slot::kWave, first, count);
                lines.count = count * kStripWidth;
                lines.table = table_of_columns();
                lines.first = first * kStripWidth;
                device_->dispatch({"columns", wave.bytes * (1 + lines.changes * other_fields)},
                                  Shader::kColumns,
                                  {wave, whole(*tables_), strips(source, first, count),
                                   strips(operation.other, first, count)},
                                  Constants{lines, operation, grid_.window}, lines.groups());
            });
        }
        columns_transformed_ = after == Direction::kForward;
    }

    void pass_over_rows(const Binding& rows, int top, int count, const Transfer& transfer) {
        struct Constants {
            LinePass lines;
            Transfer transfer;
            float gain;
            int32_t across, down;
        };
        const auto gain = static_cast<float>(1.0 / static_cast<double>(grid_.size.area()));
        for (LinePass lines :
             plan_line_passes(across_, true, shared_points(), Direction::kForward, Direction::kInverse)) {
            lines.count = count;
            lines.first = top;
            device_->dispatch(
                {"rows", rows.bytes}, Shader::kRows, {rows, whole(*tables_)},
                Constants{lines, transfer, gain, 2 * across_.length, table_of_columns() + 2 * down_.length},
                lines.groups());
        }
    }

    void encode_on_device(const Operation& operation, const SamplePlane& panel, size_t bytes) {
        constexpr int kTileSide = 32;
        struct Constants {
            Size grid, step, panel;
            Operation operation;
            float scale, highest;
            std::array<float, kHalfBandReach> half_band;
        };
        if (columns_transformed_) apply({});
        if (!levels_) levels_ = device_->make_buffer(bytes);
        device_->dispatch(
            {"encode", field_bytes() + bytes}, Shader::kEncode, {whole(field(Slot::kWave)), whole(*levels_)},
            Constants{grid_.size, grid_.step, panel.size(), operation, full_scale(operation.encoding, panel),
                      static_cast<float>(panel.max_value()), kHalfBand},
            {ceil_div(panel.width, kTileSide), ceil_div(panel.height, kTileSide)});
        device_->download(*levels_, bytes, [panel](const void* data) {
            panel.visit([&](auto plane) {
                for (int y = 0; y < plane.height; ++y)
                    std::copy_n(static_cast<const uint16_t*>(data) + ptrdiff_t{y} * round_up(plane.width, 2),
                                plane.width, plane.row(y));
            });
        });
    }

    // They have been uploaded, from place `first` on.
    void sum_points(std::span<const Point> points, int32_t first, float wavelength) {
        struct Constants {
            int32_t first, count, first_strip, height, top, rows;
            float wavelength;
        };
        const int top = std::ranges::min(points, {}, &Point::top).top,
                  rows = std::ranges::max(points, {}, &Point::bottom).bottom + 1 - top;
        for_strips(std::ranges::min(points, {}, &Point::left).left / kStripWidth,
                   std::ranges::max(points, {}, &Point::right).right / kStripWidth + 1,
                   [&](int strip, int count) {
                       device_->dispatch({"points", kCellBytes * rows * count}, Shader::kPoints,
                                         {strips(Slot::kWave, strip, count), whole(*points_)},
                                         Constants{first, static_cast<int32_t>(points.size()), strip,
                                                   grid_.size.height, top, rows, wavelength},
                                         {ceil_div(rows * kStripWidth, vulkan::kGroupSize), count});
                   });
    }

    std::unique_ptr<vulkan::Device> device_;
    Executor& executor_;
    Grid grid_;
    FftPlan across_, down_;
    int strips_at_once_ = 0, rows_at_once_ = 0;
    bool columns_transformed_ = false;
    std::array<std::unique_ptr<Buffer>, kSlots> fields_;
    std::unique_ptr<Buffer> tables_, band_, levels_, points_;
};

}  // namespace

std::unique_ptr<Engine> make_vulkan_engine(std::unique_ptr<vulkan::Device> device, Executor& executor) {
    return std::make_unique<VulkanEngine>(std::move(device), executor);
}

}  // namespace ff3d::hologram
