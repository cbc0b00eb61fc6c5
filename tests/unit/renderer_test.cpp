#include "filters/render/renderer.h"

#include "filters/render/row/convergence.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

PictureBuffer render(const Scene& scene, Viewpoint viewpoint, Executor& executor = serial(),
                     const FramingOptions& options = {}) {
    const Framing framing = plan_framing(options, scene.info.size, 1);
    PictureBuffer view(scene.info.format, framing.layout.view);
    Renderer renderer({}, framing);
    renderer.set_scene(scene);
    renderer.render(viewpoint, view.picture(), {}, executor);
    return view;
}

// One view of noise at one disparity.
SceneBuffer flat_scene(const PictureFormat& format, Size size, double disparity) {
    SceneInfo info = even_row(format, size, 1, true);
    info.range = {disparity - 8, disparity + 32};
    SceneBuffer buffer(info);
    Random().fill(buffer.scene().base());
    fill_plane(buffer.scene().depths[0], info.range.code(disparity));
    return buffer;
}

TEST(Renderer, WholeShiftsAreExact) {
    for (const PictureFormat& format : {kGray, kYuv420, kYuv422Deep, kRgbaDeep}) {
        for (const int disparity : {6, -4}) {
            const SceneBuffer scene = flat_scene(format, {91, 9}, disparity);
            EXPECT_EQ(values(render(scene.scene(), {1}).picture().crop({10, 0, 70, 9})),
                      values(scene.scene().base().crop({10 + disparity, 0, 70, 9})));
            EXPECT_EQ(values(render(scene.scene(), {-1}).picture().crop({10, 0, 70, 9})),
                      values(scene.scene().base().crop({10 - disparity, 0, 70, 9})));
        }
    }
}

TEST(Renderer, TheConvergedPlaneStaysPut) {
    const SceneBuffer scene = flat_scene(kYuv420, {90, 10}, 7.3);
    EXPECT_EQ(values(render(scene.scene(), {1.7, 7.3}).picture()), values(scene.scene().base()));
}

TEST(Renderer, MatchesTheTruePicture) {
    const Size size{480, 270};
    const auto score = [&](const std::vector<double>& stored, double position) {
        return psnr(render(make_scene(kYuv420, size, stored).scene(), {position}).picture().plane(0),
                    make_scene(kYuv420, size, {position}).scene().base().plane(0));
    };
    EXPECT_GT(score({0, 1}, 0.37), 39);
    EXPECT_GT(score({0, 1, 3}, 2.2), 37);
    EXPECT_GT(score({0}, -0.5), 33);
    EXPECT_GT(score({0, 1}, 1.6), 33);
}

TEST(Renderer, HolesTakeTheBackground) {
    SceneBuffer buffer = flat_scene(kGray, {100, 60}, 0);
    const Scene& scene = buffer.scene();
    const Rect object{40, 15, 20, 30};
    fill_plane(scene.base().plane(0).as<uint8_t>(), uint8_t{30});
    fill_plane(scene.base().plane(0).as<uint8_t>().crop(object), uint8_t{220});
    fill_plane(scene.depths[0].crop(object), scene.info.range.code(15));
    for (const int direction : {1, -1}) {
        const PictureBuffer view = render(scene, {1.0 * direction});
        const SamplePlane plane = view.picture().plane(0);
        EXPECT_EQ(values(plane.crop({direction > 0 ? 47 : 0, 0, 53, 60})), std::vector(size_t{53} * 60, 30));
        EXPECT_EQ(values(plane.crop({41 - 15 * direction, 15, 18, 30})), std::vector(size_t{18} * 30, 220));
    }
}

TEST(Renderer, AViewWithoutDepthBorrowsIt) {
    SceneBuffer buffer = make_scene(kYuv420, {320, 180}, {0, 1, 2});
    buffer.scene().info.views[1].depth_size = {};
    buffer.scene().depths[1] = {};
    EXPECT_EQ(values(render(buffer.scene(), {1}).picture()), values(buffer.scene().textures[1]));
    EXPECT_GT(psnr(render(buffer.scene(), {1.2}).picture().plane(0),
                   make_scene(kYuv420, {320, 180}, {1.2}).scene().base().plane(0)),
              37);
}

TEST(Renderer, IsTheSameOnAnyThreadsAndInstructionSet) {
    Random random;
    for (int trial = 0; trial < 24; ++trial) {
        const std::array formats{kGray, kYuv420, kYuv422Deep, kRgbaDeep};
        const Size size{random.between(1, 150), random.between(1, 130)};
        SceneBuffer buffer =
            make_scene(formats[trial % 4], size, trial % 3 == 0 ? std::vector{0.0} : std::vector{0.0, 2.0});
        Scene& scene = buffer.scene();
        if (trial % 5 == 0) random.fill(as_samples(scene.depths[0]));
        if (trial % 5 == 1)
            scene.info.views[0].depth_size =
                (scene.depths[0] = scene.depths[0].crop({0, 0, size.width / 3 + 1, size.height / 3 + 1}))
                    .size();
        scene.info.views[0].unknown = scene.depths[0].at(0, 0);
        const Viewpoint viewpoint{trial == 7 ? 9e5 : random.real(-9, 9), random.real(-3, 3)};
        const FramingOptions framing{
            .layout = {.views = 1 + trial % 2},
            .size = trial % 7 < 3 ? Size{random.between(1, 99), random.between(1, 99)} : Size{},
            .fit = trial % 7 == 0 ? Fit::kPad : Fit::kCrop};
        const std::vector<int> expected = values(render(scene, viewpoint, serial(), framing).picture());
        for_each_target([&] {
            ThreadExecutor threads(random.between(2, 5));
            EXPECT_EQ(values(render(scene, viewpoint, threads, framing).picture()), expected)
                << "trial " << trial;
        });
    }
}

TEST(AutoConvergence, ForgetsAfterItsMemoryAndAtACut) {
    const SceneBuffer near = flat_scene(kGray, {64, 64}, 20), far = flat_scene(kGray, {64, 64}, -4);
    AutoConvergence convergence;
    EXPECT_NEAR(convergence.next(near.scene(), false, serial()), 20, 1e-3);
    EXPECT_NEAR(convergence.next(far.scene(), true, serial()), 8, 1e-3);
    for (int frame = 2; frame < RecentMean::kMemoryFrames; ++frame)
        EXPECT_GT(convergence.next(far.scene(), true, serial()), -3.1);
    EXPECT_NEAR(convergence.next(far.scene(), true, serial()), -4, 1e-3);
    EXPECT_NEAR(convergence.next(near.scene(), false, serial()), 20, 1e-3);
}

}  // namespace
}  // namespace ff3d::test
