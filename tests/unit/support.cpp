#include "tests/unit/support.h"

#include <hwy/targets.h>

#include <atomic>
#include <cmath>
#include <thread>

#include "core/error.h"
#include "filters/source/test_scene.h"

namespace ff3d::test {

void for_each_target(const std::function<void()>& body) {
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        SCOPED_TRACE(hwy::TargetName(target));
        hwy::SetSupportedTargetsForTest(target);
        body();
    }
    hwy::SetSupportedTargetsForTest(0);
}

void for_each_target_and_width(const std::function<void(int)>& body) {
    for_each_target([&] {
        for (const int width : kAwkwardWidths) {
            SCOPED_TRACE(concat("width ", width));
            body(width);
        }
    });
}

void ThreadExecutor::dispatch(int count, const Job& job) {
    std::atomic<int> next = 0;
    std::vector<std::jthread> workers(threads_);
    for (std::jthread& worker : workers) {
        worker = std::jthread([&] {
            for (int index = next++; index < count; index = next++) job(index);
        });
    }
}

Executor& serial() {
    static Executor executor;
    return executor;
}

void Random::fill(const SamplePlane& plane) {
    for (int y = 0; y < plane.height; ++y) {
        for (int x = 0; x < plane.width; ++x) {
            // Extremes are where sums overflow.
            plane.set(x, y,
                      between(0, 2) == 0 ? plane.max_value() * between(0, 1) : between(0, plane.max_value()));
        }
    }
}

void Random::fill(const Picture& picture) {
    for (int plane = 0; plane < picture.format.planes(); ++plane) fill(picture.plane(plane));
}

Row<uint16_t> Random::depth_row(int width) {
    Row<uint16_t> row(width);
    int code = 0;
    int slope = 0;
    for (int x = 0; x < width; ++x) {
        if (x == 0 || between(0, 11) == 0) {
            code = between(-5000, 70000);
            slope = between(0, 1) * between(-900, 900);
        }
        row[x] = std::clamp(code += slope, 1, kMaxCode);
    }
    extend_row(row.data(), width);
    return row;
}

std::vector<int> values(const SamplePlane& plane) {
    std::vector<int> result;
    for (int y = 0; y < plane.height; ++y) {
        for (int x = 0; x < plane.width; ++x) result.push_back(plane.get(x, y));
    }
    return result;
}

std::vector<int> values(const Picture& picture) {
    std::vector<int> result;
    for (int plane = 0; plane < picture.format.planes(); ++plane) {
        const std::vector<int> samples = values(picture.plane(plane));
        result.insert(result.end(), samples.begin(), samples.end());
    }
    return result;
}

double psnr(const SamplePlane& first, const SamplePlane& second) {
    double squares = 0;
    for (int y = 0; y < first.height; ++y) {
        for (int x = 0; x < first.width; ++x) squares += std::pow(first.get(x, y) - second.get(x, y), 2);
    }
    return 10 * std::log10(std::pow(first.max_value(), 2) * first.width * first.height / squares);
}

SceneBuffer make_scene(const PictureFormat& format, Size size, const std::vector<double>& positions) {
    const TestScene source{TestSceneKind::kStill};
    SceneInfo info = even_row(format, size, static_cast<int>(positions.size()), true);
    for (size_t view = 0; view < positions.size(); ++view) info.views[view].position = positions[view];
    info.range = source.range(size);
    SceneBuffer buffer(info);
    for (size_t view = 0; view < positions.size(); ++view) {
        source.draw(positions[view], 0, 0, buffer.scene().textures[view], buffer.scene().depths[view],
                    serial());
    }
    return buffer;
}

std::string error_of(const std::function<void()>& body) {
    try {
        body();
    } catch (const Error& error) {
        return error.what();
    }
    return "";
}

}  // namespace ff3d::test
