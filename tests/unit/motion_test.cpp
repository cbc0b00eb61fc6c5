#include "core/motion/tracker.h"
#include "core/resample.h"
#include "filters/depth/import/depth_kernels.h"
#include "filters/depth/mono/key_frames.h"
#include "filters/depth/stereo/straighten.h"
#include "filters/render/holes/camera_motion.h"
#include "filters/render/holes/texture.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

// A window on a large smooth texture. It may be taken at a quarter of a pixel.
Guide window(Size size, int quarters_right, int quarters_down) {
    constexpr int kFine = 4;
    static const PictureBuffer fine = [] {
        PictureBuffer coarse(kGray, {90, 60}), result(kGray, {90 * 4 * kFine, 60 * 4 * kFine});
        Random(7).fill(coarse.picture());
        resize_picture(coarse.picture(), result.picture(), serial());
        return result;
    }();
    Guide guide;
    guide.build(fine.picture().crop(
                    {100 + quarters_right, 100 + quarters_down, size.width * kFine, size.height * kFine}),
                size, serial());
    return guide;
}

TEST(Motion, InterleavingMatchesItsReference) {
    const PictureBuffer picture(kGray, {48, kPatchSide});
    Random().fill(picture.picture());
    PatchRows rows{};
    for (int row = 0; row < kPatchSide; ++row) rows[row] = picture.picture().plane(0).as<uint8_t>().row(row);
    for_each_target([&] {
        std::array<uint8_t, size_t{48} * kPatchSide> fast{}, plain{};
        interleave_rows(rows, 48, fast.data());
        reference::interleave_rows(rows, 48, plain.data());
        EXPECT_EQ(fast, plain);
    });
}

TEST(Motion, ErrorsMatchTheirReference) {
    for_each_target_and_width([](int width) {
        const Size size{std::min(width, 200), 9};
        Patches from, to;
        from.build(window(size, 0, 0), Patches::Rows::kOfCells);
        to.build(window(size, 7, -3), Patches::Rows::kAll);
        MotionField field(size);
        refine_motion(from, to, field);
        for (int x = 0; x < size.width; x += kCellSide) {
            const auto [vector, error] = field.at_pixel(x, kCellSide);
            if (error == MotionField::kOutside) continue;
            EXPECT_EQ(error, reference::patch_error(from.at(x, kCellSide),
                                                    to.at(x + vector.x, kCellSide + vector.y)));
        }
    });
}

TEST(Motion, FindsALargeShift) {
    MotionTracker tracker;
    EXPECT_FALSE(tracker.next(window({203, 131}, 0, 0)));
    const MotionField field = tracker.next(window({203, 131}, 4 * 13, 4 * -6)).value();
    for (int y = 16; y < 120; y += 8) {
        for (int x = 8; x < 180; x += 8)
            EXPECT_EQ(field.at_pixel(x, y).vector, MotionVector::of(13, -6)) << x << ' ' << y;
    }
}

TEST(CameraMotion, FollowsTheMajority) {
    const auto moved = [](Vector3 point) {
        return Vector3{point.x * 1.02 + point.z / 4000, point.y - 3, point.z};
    };
    Random random;
    std::vector<CameraMotion::Track> tracks;
    for (int index = 0; index < 400; ++index) {
        const Vector3 point{random.real(0, 640), random.real(0, 360), random.real(0, kMaxCode)};
        tracks.push_back({point, moved(point) + Vector3{index % 4 == 0 ? 30.0 : 0, 0, 0}});
    }
    const Vector3 point{100, 300, 50000};
    EXPECT_LT(length(CameraMotion({640, 360}, tracks, 6)(point) - moved(point)), 0.05);
}

TEST(KeyFrames, DivideTheChangeEvenlyWithinTheirBudget) {
    std::vector<double> changes(21, 0.001);
    EXPECT_EQ(choose_key_frames(changes, true, true), std::vector{20});
    std::fill_n(changes.begin(), 10, 1.0);
    EXPECT_EQ(choose_key_frames(changes, true, true), (std::vector{1, 3, 5, 7, 20}));
    EXPECT_EQ(choose_key_frames(changes, true, false), std::vector{20});
    EXPECT_TRUE(choose_key_frames(std::span(changes).first(4), false, true).empty());
}

TEST(Straightening, UndoesHalfARow) {
    const Size size{240, 160};
    const Guide left = window(size, 0, 0);
    const PlaneBuffer<uint16_t> picks({120, 80});
    Guide straightened;
    EXPECT_FALSE(straighten_rows(left, left, picks.plane(), {0, 1}, straightened, serial()));
    const Guide lowered = window(size, 0, -2);
    ASSERT_TRUE(straighten_rows(left, lowered, picks.plane(), {0, 1}, straightened, serial()));
    EXPECT_GT(psnr(straightened.picture().plane(0), left.picture().plane(0)),
              psnr(lowered.picture().plane(0), left.picture().plane(0)) + 10);
}

TEST(Texture, DetailMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        const Row<int32_t> row(width), fast(width), plain(width);
        std::generate_n(row.data() - 4, width + 8, [&] { return random.between(0, 60); });
        extract_detail(row.data(), width, 96, fast.data());
        reference::extract_detail(row.data(), width, 96, plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));
    });
}

TEST(DepthImport, PlainBytesMatchTheirReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        std::vector<uint8_t> bytes(width);
        std::ranges::generate(bytes, [&] { return random.between(3, 9 + width % 7 * 40); });
        const DepthSamples map{bytes.data(), 0, {width, 1}};
        for (const int invalid : {3, 255}) {
            const SampleReading reading{.gain = 1.0F / 255, .invalid = static_cast<float>(invalid)};
            EXPECT_EQ(survey_depth_row(map, 0, reading), reference::survey_depth_row(map, 0, reading));
            const Row<uint16_t> fast(width), plain(width);
            code_depth_row(map, 0, reading, {kMaxCode, 0, 257 * invalid}, fast.data());
            reference::code_depth_row(map, 0, reading, {kMaxCode, 0, 257 * invalid}, plain.data());
            EXPECT_EQ(values(fast, width), values(plain, width));
        }
    });
}

}  // namespace
}  // namespace ff3d::test
