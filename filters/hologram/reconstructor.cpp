#include "filters/hologram/reconstructor.h"

#include <utility>

#include "core/limits.h"
#include "core/rows.h"
#include "filters/hologram/object.h"

namespace ff3d::hologram {
namespace {

// The part of all frequencies that pass.
double open_share(const Transfer& transfer) {
    constexpr int kSteps = 512;
    double sum = 0;
    for (int step = 0; step < kSteps; ++step) {
        const double fx = (step + 0.5) / kSteps - 0.5;
        const auto half_chord = [](double radius, double offset) {
            return std::sqrt(std::max(radius * radius - offset * offset, 0.0));
        };
        if (std::abs(fx) < transfer.limit_x)
            sum += 2 * std::min({0.5, 1.0 * transfer.limit_y, half_chord(transfer.radius, fx),
                                 half_chord(transfer.pupil_radius, fx - transfer.pupil_x)});
    }
    return sum / kSteps;
}

}  // namespace

void Reconstructor::expose(const Panels& panels, Size size, const Optics& optics, const Camera& camera,
                           Executor& executor) {
    check_magnitude(camera.focus, "focus");
    require(std::abs(camera.eye) <= 1, "eye is ", camera.eye, ", but must be from -1 to 1");
    require(camera.aperture.value_or(1) > 0, "aperture is ", camera.aperture.value_or(1),
            ", but must be above 0");
    const Grid grid = optics.grid_for(size, std::max(optics.far, std::abs(camera.focus)));
    check_frame_bytes(static_cast<int64_t>(grid.floats() * sizeof(float)));
    const int before = exposures();
    const auto expose_the_rest = [&](Engine& engine) {
        engine.reshape(grid);
        for (int colour = 0; colour < 3; ++colour) {
            if (added_[colour] == before)
                expose_colour(colour, panels[colour], grid, optics, camera, engine, executor);
        }
        engine.wait(engine.submit());
    };
    if (!engines_.attempt(expose_the_rest)) expose_the_rest(engines_.engine());
}

void Reconstructor::expose_colour(int colour, const Panel& panel, const Grid& grid, const Optics& optics,
                                  const Camera& camera, Engine& engine, Executor& executor) {
    const Transfer open = optics.through_band(optics.step(grid, colour, -camera.focus, camera.focus), colour);
    Transfer transfer = open;
    if (camera.aperture) {
        // All colours share one pupil, in the zone of the shortest wavelength. Light that goes right has
        // a negative frequency.
        const Transfer band = optics.through_band({}, colour);
        const double zone = std::min({0.5F, band.limit_x, band.radius}) *
                            std::ranges::min(optics.wavelengths) / optics.wavelengths[colour];
        transfer.pupil_x = static_cast<float>(-camera.eye * zone);
        transfer.pupil_radius = static_cast<float>(std::min(*camera.aperture * zone, 2.0));
    }
    // With random phase a smaller pupil takes in less light, for which a camera would make up.
    const auto gain = static_cast<float>(
        optics.phase == Phase::kRandom ? open_share(open) / std::max(open_share(transfer), 1e-6) : 1);
    engine.write(Slot::kWave,
                 [&](float* field) { load_panel(panel, optics.encoding, grid, field, executor); });
    engine.apply_and_propagate(optics.decode(colour, Slot::kWave), transfer);
    engine.read_wave([this, colour, grid, gain, &executor](const float* wave) {
        const Plane<float> light = light_[colour].reshape(grid.window);
        const float kept = added_[colour]++ > 0 ? 1 : 0;
        for_field_rows(
            wave, grid, light.height, executor, [=](int y, const float* real, const float* imaginary) {
                float* row = light.row(y);
                for (int x = 0; x < light.width; ++x)
                    row[x] = kept * row[x] + gain * (real[x] * real[x] + imaginary[x] * imaginary[x]);
            });
    });
}

void Reconstructor::develop(int transfer, const Picture& picture, Executor& executor) {
    if (transfer != transfer_) {
        transfer_ = transfer;
        coded_values_.resize(kMaxCode + 1);
        for (int step = 0; step <= kMaxCode; ++step)
            coded_values_[step] = static_cast<float>(coded_value_of(1.0 * step / kMaxCode, transfer));
    }
    const float mean = 1.0F / static_cast<float>(std::exchange(added_, {})[0]);
    const auto white = static_cast<float>(picture.format.max_value());
    executor.for_bands(picture.size.height, [&](int begin, int end) {
        const Row<float> row(picture.size.width);
        for (int index = 3 * begin; index < 3 * end; ++index) {
            const float* light = light_[index % 3].plane().row(index / 3);
            std::transform(light, light + picture.size.width, row.data(), [&](float sum) {
                return white * coded_values_[round_clamped(std::sqrt(sum * mean) * kMaxCode, kMaxCode)];
            });
            store_row(row.data(), picture.plane(plane_of(index % 3)), index / 3);
        }
    });
}

}  // namespace ff3d::hologram
