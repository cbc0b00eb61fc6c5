#include "core/payload.h"

#include <fstream>

#include "core/error.h"
#include "tests/unit/support.h"

extern "C" double read_disparity_in_c(const void* data, size_t size, uint32_t view, uint32_t x, uint32_t y);

namespace ff3d::test {
namespace {

struct Sealed {
    SceneInfo info = even_row(kYuv420, {37, 21}, 3, false);
    PictureBuffer base{kYuv420, info.size};
    std::vector<uint8_t> bytes;
    Scene scene;

    Sealed() {
        info.views[0].depth_size = {37, 21};
        info.views[2] = {4.5, {9, 5}, 77};
        info.range = {-10, 20};
        bytes.resize(payload_size(info));
        scene = lay_out_scene(info, base.picture(), bytes);
        Random random;
        for (const Picture& texture : scene.textures) random.fill(texture);
        for (const DepthPlane& depth : scene.depths) random.fill(as_samples(depth));
        scene.depths[2].at(8, 4) = kMaxCode / 3 * 2;
        seal_payload(scene, make_thumbnail(scene.base(), serial()), bytes);
    }
};

TEST(Payload, SurvivesACopy) {
    const Sealed sealed;
    std::vector<uint8_t> copy = sealed.bytes;
    const OpenedPayload opened = open_payload(copy);
    EXPECT_EQ(opened.scene.info, sealed.info);
    EXPECT_EQ(opened.base_thumbnail, make_thumbnail(sealed.scene.base(), serial()));
    for (const int view : {0, 2}) {
        EXPECT_EQ(values(opened.scene.textures[view]), values(sealed.scene.textures[view]));
        EXPECT_EQ(values(as_samples(opened.scene.depths[view])),
                  values(as_samples(sealed.scene.depths[view])));
    }
}

TEST(Payload, ThoseOfTheFirstReleaseStillOpen) {
    const SceneBuffer made = make_scene(kYuv420, {32, 18}, {0, 1});
    for (const int version : {1, 2}) {
        std::ifstream file(concat(FF3D_FILES, "/payload-", version, ".bin"), std::ios::binary);
        std::vector<uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
        const Scene scene = open_payload(bytes).scene;
        EXPECT_EQ(scene.info.rig.cameras.size(), version == 2 ? 2 : 0);
        EXPECT_EQ(values(scene.textures[1]), values(made.scene().textures[1]));
        EXPECT_EQ(values(as_samples(scene.depths[0])), values(as_samples(made.scene().depths[0])));
        EXPECT_EQ(read_checksums(bytes).original, 0);
    }
}

TEST(Payload, IsReadableFromC) {
    const Sealed sealed;
    EXPECT_DOUBLE_EQ(read_disparity_in_c(sealed.bytes.data(), sealed.bytes.size(), 2, 8, 4), 10);
    EXPECT_EQ(read_disparity_in_c(sealed.bytes.data(), sealed.bytes.size(), 1, 0, 0), -1000);
    EXPECT_EQ(read_disparity_in_c(sealed.bytes.data(), sealed.bytes.size() - 1, 2, 8, 4), -1000);
}

TEST(Payload, DamageIsRefusedOrStaysInside) {
    const Sealed sealed;
    Random random;
    int refused = 0;
    for (int trial = 0; trial < 3000; ++trial) {
        std::vector<uint8_t> copy = sealed.bytes;
        copy[random.between(0, 88 + 3 * 96)] = random.between(0, 255);
        const std::string error = error_of([&] {
            const Scene scene = open_payload(copy).scene;
            for (const DepthPlane& depth : scene.depths) {
                if (depth.empty()) continue;
                EXPECT_LE(static_cast<const void*>(depth.row(depth.height - 1) + depth.width),
                          copy.data() + copy.size());
            }
        });
        refused += error.empty() ? 0 : 1;
    }
    EXPECT_GT(refused, 500);
}

TEST(Payload, LimitsAreCheckedFirst) {
    EXPECT_ERROR(payload_size(even_row(kYuv420, {16385, 2}, 2, true)), "16384");
    EXPECT_ERROR(payload_size(even_row(kYuv420, {2, 2}, 257, true)), "256");
    EXPECT_ERROR(payload_size(even_row(kYuv420, {7680, 4320}, 48, false)), "2 GiB");
}

TEST(SceneInfo, ResizingScalesDisparity) {
    SceneInfo info = even_row(kYuv420, {200, 100}, 2, true);
    info.range = {-4, 10};
    info.views[1].depth_size = {20, 10};
    const SceneInfo half = info.resized({100, 80});
    EXPECT_EQ(half.range, (DisparityRange{-2, 5}));
    EXPECT_EQ(half.views[0].depth_size, (Size{100, 80}));
    EXPECT_EQ(half.views[1].depth_size, (Size{20, 10}));
}

}  // namespace
}  // namespace ff3d::test
