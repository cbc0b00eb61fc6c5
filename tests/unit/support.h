#pragma once

#include <gtest/gtest.h>

#include <array>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "core/executor.h"
#include "core/payload.h"

namespace ff3d::test {

// Around the lengths of all vectors.
inline constexpr std::array kAwkwardWidths{1, 2, 3, 7, 8, 15, 17, 31, 32, 33, 63, 64, 65, 130, 333};

inline constexpr PictureFormat kGray{.model = ColourModel::kGray, .full_range = true};
inline constexpr PictureFormat kYuv420{.chroma_shift_x = 1, .chroma_shift_y = 1};
inline constexpr PictureFormat kYuv422Deep{.bits = 10, .chroma_shift_x = 1};
inline constexpr PictureFormat kRgb{.model = ColourModel::kRgb, .full_range = true, .matrix = kMatrixRgb};
inline constexpr PictureFormat kRgbaDeep{
    .model = ColourModel::kRgb, .bits = 16, .alpha = true, .full_range = true, .matrix = kMatrixRgb};

// Runs `body` once for each instruction set that this CPU and this build have.
void for_each_target(const std::function<void()>& body);
// The same, at each awkward width.
void for_each_target_and_width(const std::function<void(int width)>& body);

class ThreadExecutor : public Executor {
public:
    explicit ThreadExecutor(int threads) : threads_(threads) {}
    int threads() const override { return threads_; }

protected:
    void dispatch(int count, const Job& job) override;

private:
    int threads_;
};

Executor& serial();

class Random {
public:
    explicit Random(unsigned seed = 1) : engine_(seed) {}

    int between(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }
    float real(float low, float high) { return std::uniform_real_distribution(low, high)(engine_); }
    void fill(const SamplePlane& plane);
    void fill(const Picture& picture);
    // Slopes, steps and specks, with the margins repeating the edges.
    Row<uint16_t> depth_row(int width);

private:
    std::mt19937 engine_;
};

template <class T>
std::vector<T> values(const T* row, int count) {
    return {row, row + count};
}
template <class T>
std::vector<T> values(const Row<T>& row, int count) {
    return values(row.data(), count);
}
std::vector<int> values(const SamplePlane& plane);
std::vector<int> values(const Picture& picture);

double psnr(const SamplePlane& first, const SamplePlane& second);

// The still test scene, seen from those positions.
SceneBuffer make_scene(const PictureFormat& format, Size size, const std::vector<double>& positions);

// The message of the Error that `body` throws; empty if it throws none.
std::string error_of(const std::function<void()>& body);
#define EXPECT_ERROR(statement, words) \
    EXPECT_PRED_FORMAT2(testing::IsSubstring, words, error_of([&] { statement; }))

}  // namespace ff3d::test
