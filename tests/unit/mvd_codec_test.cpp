#include <numeric>

#include "formats/mvd/fixity.h"
#include "formats/mvd/trial.h"
#include "tests/fuzz/mvd_targets.h"
#include "tests/fuzz/plain_coders.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

using mvd::Maps;
using mvd::Mode;
using mvd::Request;

constexpr mvd::Rate kCrf23{.crf = 23};

struct MvdCodec : testing::Test {
    SceneBuffer buffer = make_scene(kYuv420, {96, 54}, {0, 1, 2});
    Scene& scene = buffer.scene();
    fuzz::PlainCoders coders;

    std::vector<Mode> modes(const Request& request) const {
        std::vector<Mode> found;
        for (const mvd::Description& file : mvd::candidates(request, scene, 1)) found.push_back(file.mode);
        return found;
    }
    mvd::Description first(const Request& request) const { return mvd::candidates(request, scene, 1)[0]; }
};

TEST_F(MvdCodec, PredictiveModesAreTriedOnlyWhereATrialCanTell) {
    EXPECT_EQ(modes({.rate = kCrf23}), (std::vector{Mode::kSimulcast, Mode::kGlobal, Mode::kInterview}));
    for (const Request& request : {Request{.lossless = true},
                                   {.interlaced = true, .rate = kCrf23},
                                   {.rate = {.bits_per_second = 1000000}},
                                   {.rate = kCrf23, .two_pass = true}})
        EXPECT_EQ(modes(request), std::vector{Mode::kSimulcast});
    scene.info.range = {0, 30};
    EXPECT_EQ(modes({.rate = kCrf23}), (std::vector{Mode::kSimulcast, Mode::kInterview}));
}

TEST_F(MvdCodec, MapsAreSharedUnlessMoreIsAskedOfThem) {
    EXPECT_EQ(first({.rate = kCrf23}).maps, Maps::kShared);
    for (const Request& request : {Request{.mode = Mode::kSimulcast, .rate = kCrf23},
                                   {.rate = {.crf = 8}},
                                   {.interlaced = true, .rate = kCrf23}})
        EXPECT_EQ(first(request).maps, Maps::kOwn);
}

TEST_F(MvdCodec, ATrialMustWinWithAllViewsAsGood) {
    const std::vector files = mvd::candidates({.rate = kCrf23}, scene, 1);
    // Simulcast takes 1000 bytes at 40 dB. Each finer step costs the global mode `growth`, and gains `gain`.
    const auto choose = [&](double bytes, double gap, double growth, double gain) {
        return mvd::best_candidate(std::span(files).first(2), [&](const mvd::Description& file) {
            if (file.mode == Mode::kSimulcast) return mvd::TrialResult{1000, 40, 0};
            const double left = gap + gain * file.view_offset;
            return mvd::TrialResult{bytes * std::pow(growth, -file.view_offset), 40 - left, left};
        });
    };
    EXPECT_EQ(choose(800, 0.2, 1.05, 0.6).mode, Mode::kGlobal);
    EXPECT_EQ(choose(980, 0.2, 1.05, 0.6).mode, Mode::kSimulcast);
    EXPECT_EQ(choose(500, 2, 1.05, 0.6).view_offset, -3);
    EXPECT_EQ(choose(500, 2, 1.3, 0.6).mode, Mode::kSimulcast);
    EXPECT_EQ(choose(100, 2, 1.05, 0).mode, Mode::kSimulcast);
}

TEST_F(MvdCodec, TheTrialSeesWhetherTheDepthPredicts) {
    const Request request{.rate = {30}};
    const auto choose = [&] {
        return mvd::choose_storage(request, std::array{fuzz::input_of(scene)}, true, coders, serial()).mode;
    };
    EXPECT_NE(choose(), Mode::kSimulcast);
    Random random;
    for (const Picture& view : scene.textures) random.fill(view);
    EXPECT_NE(choose(), Mode::kGlobal);
}

TEST_F(MvdCodec, TheTracksAndTheirBlocksAddUpToTheBitRate) {
    for (Request request : {Request{},
                            {Mode::kSimulcast},
                            {Mode::kGlobal},
                            {Mode::kInterview, mvd::Sharing::kSequence},
                            {Mode::kInterview, mvd::Sharing::kBands}}) {
        request.rate.bits_per_second = 2'000'000;
        const std::vector<mvd::TrackSettings> tracks = mvd::plan_tracks(request, first(request));
        int64_t total = 0;
        for (const mvd::TrackSettings& track : tracks)
            total += (track.rate.bits_per_second + int64_t{8} * 8 * 25) * track.pictures;
        EXPECT_NEAR(total, 2'000'000, 10);
    }
}

TEST_F(MvdCodec, WhatDepthLeavesUnusedInTheFirstPassGoesToTheViews) {
    Request request{.rate = {.bits_per_second = 2'000'000}};
    request.first_pass_bytes = {100000, 98000, 10, 103000};
    const std::vector<mvd::TrackSettings> tracks = mvd::plan_tracks(request, first(request));
    ASSERT_EQ(tracks[2].role, mvd::TrackRole::kDepth);
    for (const int view : {0, 1, 3}) EXPECT_NEAR(tracks[view].rate.bits_per_second, 2'000'000 / 3.0, 3000);
}

TEST_F(MvdCodec, ASequenceOfTenBitsGetsTheBaseViewsQuantiser) {
    scene.info.format.bits = 10;
    const Request request{.mode = Mode::kInterview, .sharing = mvd::Sharing::kSequence, .rate = {23}};
    EXPECT_EQ(mvd::plan_tracks(request, first(request))[1].rate.crf, 23 - 12);
}

TEST_F(MvdCodec, DepthGetsItsBitsWhereThePictureHasDetail) {
    fill_black(scene.base());
    Random().fill(scene.base().crop({32, 0, 30, 32}));
    const std::vector<float> offsets = mvd::plan_depth_offsets(scene);
    ASSERT_EQ(offsets.size(), 6);
    EXPECT_LT(offsets[1] + 6, std::min({offsets[2], offsets[3], offsets[4], offsets[5]}));
}

TEST_F(MvdCodec, EveryModeGivesItsViewsBack) {
    for (Request request : {Request{},
                            {Mode::kGlobal},
                            {Mode::kInterview, mvd::Sharing::kSequence},
                            {Mode::kInterview, mvd::Sharing::kBands}}) {
        request.rate.qp = 1;
        request.is_trial = true;
        mvd::Description file = first(request);
        file.band_rows = request.sharing == mvd::Sharing::kBands ? 1 : 0;
        ThreadExecutor threads(3);
        mvd::Encoder encoder(request, file, coders, threads);
        for (int frame = 0; frame < 6; ++frame) encoder.add(fuzz::input_of(scene));
        encoder.finish();
        int packets = 0;
        while (encoder.take()) ++packets;
        EXPECT_EQ(packets, 6);
        EXPECT_GT(std::ranges::min(encoder.psnr()), 55);
    }
}

std::vector<mvd::Damage> damage_in(const Bytes& file, size_t step) {
    mvd::FixityChecker checker;
    for (size_t at = 0; at < file.size(); at += step)
        checker.see(static_cast<int64_t>(at), ByteSpan(file).subspan(at, std::min(step, file.size() - at)));
    checker.see_end_of_file(std::ssize(file));
    return checker.take_damage();
}

TEST(MvdFixity, FindsEveryWrongBitOfAClusterAndEveryCut) {
    const Bytes whole = fuzz::fixity_seeds()[0];
    constexpr int64_t kClusters = 37, kFirstBody = kClusters + 12;
    for (const size_t step : {1, 7, 1000}) EXPECT_TRUE(damage_in(whole, step).empty());
    for (int64_t bit = 8 * kClusters; bit < 8 * std::ssize(whole); ++bit) {
        Bytes file = whole;
        file[bit / 8] ^= 1 << bit % 8;
        const std::vector<mvd::Damage> damage = damage_in(file, 64);
        ASSERT_FALSE(damage.empty()) << bit;
        if (bit / 8 >= kFirstBody && bit / 8 < kFirstBody + 300) {
            EXPECT_EQ(damage[0].likely_byte, bit / 8);
        }
    }
    for (int64_t size = kClusters; size < std::ssize(whole); ++size)
        EXPECT_EQ(damage_in({whole.begin(), whole.begin() + size}, 64).at(0).kind,
                  mvd::Damage::Kind::kCutShort);
}

TEST(MvdFixity, GoesOnAfterAJumpToTheIndexAndBack) {
    Bytes file = fuzz::fixity_seeds()[0];
    file[200] ^= 4;
    mvd::FixityChecker checker;
    checker.see(0, ByteSpan(file).first(100));
    EXPECT_TRUE(checker.is_pending(60));
    checker.see(349, ByteSpan(file).subspan(349));
    checker.see(41, ByteSpan(file).subspan(41));
    EXPECT_EQ(checker.take_damage().at(0).likely_byte, 200);
}

}  // namespace
}  // namespace ff3d::test
