#include "filters/depth/mono/mono_estimator.h"

#include <utility>

#include "core/limits.h"
#include "core/resample.h"
#include "core/rows.h"
#include "filters/depth/mono/key_frames.h"

namespace ff3d {
namespace {

// By preset.
constexpr std::array kShortSides{210, 392, 518};
constexpr std::array kIntervals{16, 21, 1};

// The levels that a map's codes span, as a rule.
constexpr DisparityRange kUsualLevels{-0.08, 1.2};

// The levels by which a network's depth of one surface may vary.
constexpr double kWavering = 0.08;

// The usual levels, widened in steps where a map needs more.
DisparityRange levels_in_use(Line levels) {
    constexpr double kStep = 0.25;
    const auto steps = [](double excess) { return kStep * std::ceil(std::max(excess, 0.0) / kStep); };
    return {std::max(kUsualLevels.min - steps(kUsualLevels.min - levels(0)), kCarriedLevels.min),
            std::min(kUsualLevels.max + steps(levels(kMaxCode) - kUsualLevels.max), kCarriedLevels.max)};
}

void recode(const DepthPlane& map, DisparityRange from, DisparityRange to) {
    const Row<float> codes(map.width), result(map.width);
    for (int y = 0; y < map.height; ++y) {
        load_row(as_samples(map), y, codes.data());
        std::fill_n(result.data(), map.width, static_cast<float>((from.min - to.min) / to.step()));
        add_scaled_row(codes.data(), static_cast<float>(from.step() / to.step()), map.width, result.data());
        store_row(result.data(), as_samples(map), y);
        extend_row(map.row(y), map.width);
    }
}

// Codes that span the map's values, at `size`.
PlaneBuffer<uint16_t> quantised(FloatImage map, Size size) {
    const auto [low, high] = std::ranges::minmax(map.samples);
    const auto gain = static_cast<float>(high > low ? std::min(kMaxCode / (1.0 * high - low), 1e30) : 0);
    for (float& sample : map.samples) sample = (sample - low) * gain;
    PlaneBuffer<uint16_t> codes(map.size);
    for (int y = 0; y < map.size.height; ++y)
        store_row(&map.samples[ptrdiff_t{y} * map.size.width], as_samples(codes.plane()), y);
    if (map.size == size) return codes;
    PlaneBuffer<uint16_t> resized(size);
    Executor serial;
    Resampler(map.size, size, map.size.width > size.width ? Interpolation::kArea : Interpolation::kLinear)
        .run(as_samples(codes.plane()), as_samples(resized.plane()), serial);
    return resized;
}

}  // namespace

DisparityRange disparities_of(DisparityRange levels, int width, std::optional<double> dmin,
                              std::optional<double> dmax) {
    const DisparityRange usual = comfortable_range(width);
    const Line disparity{usual.max - usual.min, usual.min};
    const DisparityRange range{dmin.value_or(disparity(levels.min)), dmax.value_or(disparity(levels.max))};
    check_magnitude(range.min, "dmin");
    check_magnitude(range.max, "dmax");
    require(range.min < range.max, "dmin (", range.min, ") must be below dmax (", range.max, ")");
    return range;
}

MonoEstimator::MonoEstimator(MonoOptions options, const DepthNetwork& network, int threads)
    : options_(options),
      network_(network),
      threads_(threads),
      levels_(round_to_int(options.temporal * SteadyLevels::kMemoryFrames)) {
    if (options_.interval == 0) options_.interval = kIntervals[static_cast<int>(options.preset)];
}

Size MonoEstimator::wanted_size(Size picture, const FrameInfo& frame_info) const {
    // The network's cost grows with the square of the area, so a panorama gets no more than this many
    // squares.
    constexpr double kWidestShape = 2.5;
    const double width = picture.width * frame_info.pixel_aspect, height = picture.height;
    const int side =
        options_.side > 0
            ? options_.side
            : kShortSides[static_cast<int>(frame_info.is_still ? EstimatePreset::kSlow : options_.preset)];
    const double scale = side / std::max(std::min(width, height), std::sqrt(width * height / kWidestShape));
    return {std::clamp(round_to_int(width * scale), 1, 8 * side),
            std::clamp(round_to_int(height * scale), 1, 8 * side)};
}

// Returns whether the frame follows on from the one before. A fast pan changes the picture as much as a cut
// does, but motion explains it.
bool MonoEstimator::follow_motion(Frame& frame, bool looks_cut, Executor& executor) {
    MotionField to_this;
    executor.run(2, [&](int job) {
        if (job == 0) frame.to_previous = pyramid_.motion_to(previous_pyramid_);
        if (job == 1 && unplanned_ > 0) to_this = previous_pyramid_.motion_to(pyramid_);
    });
    if (unplanned_ > 0) frames_.back().to_next = std::move(to_this);
    frame.change = unexplained_share(frame.to_previous);
    constexpr double kChangeAtCut = 0.6, kChangeAtLikelyCut = 0.2;
    return frame.change < (looks_cut ? kChangeAtLikelyCut : kChangeAtCut);
}

void MonoEstimator::push(const Picture& picture, const FrameInfo& frame_info, Executor& executor) {
    Frame frame{frame_info,
                network_.input_size(wanted_size(picture.size, frame_info)),
                guides_.take(),
                {},
                {},
                0,
                false,
                {}};
    frame.guide->build(picture,
                       {std::min(frame.network_size.width, picture.size.width),
                        std::min(frame.network_size.height, picture.size.height)},
                       executor);
    std::swap(pyramid_, previous_pyramid_);
    pyramid_.build(*frame.guide);
    const Transition transition = continuity_.transition(make_thumbnail(frame.guide->picture(), executor),
                                                         frame_info.time, frame_info.duration);
    frame.starts_shot = std::exchange(previous_size_, picture.size) != picture.size ||
                        transition == Transition::kJump ||
                        !follow_motion(frame, transition == Transition::kCut, executor);
    if (frame.starts_shot) plan(false);
    frames_.push_back(std::move(frame));
    ++unplanned_;
    if (frames_.back().starts_shot || frame_info.number % options_.interval == 0 ||
        std::cmp_greater_equal(unplanned_, options_.interval))
        plan(true);
}

void MonoEstimator::flush() {
    plan(false);
    flushed_ = frames_.size();
    previous_size_ = {};
}

void MonoEstimator::plan(bool anchor) {
    const size_t first = frames_.size() - std::exchange(unplanned_, 0);
    std::vector<double> changes;
    for (size_t index = first; index < frames_.size(); ++index) changes.push_back(frames_[index].change);
    for (const int key : choose_key_frames(changes, anchor, options_.preset != EstimatePreset::kFast))
        start_network(frames_[first + key]);
}

// In the background, so that a player gets its frames at an even pace meanwhile.
void MonoEstimator::start_network(Frame& frame) {
    ++network_runs_;
    frame.map = runs_.add(
        [this, guide = frame.guide, colour = frame.frame_info.colour, size = frame.network_size] {
            return quantised(network_.run(network_picture(*guide, colour, size)), guide->size());
        },
        threads_);
}

// A frame waits until the frames up to the next key frame are known, and then some more, while the network
// works.
bool MonoEstimator::can_pop() const {
    constexpr int kLead = 4;
    const int delay =
        options_.interval + (options_.preset == EstimatePreset::kFast ? options_.interval : kLead);
    return flushed_ > 0 || std::ssize(frames_) > delay;
}

SceneInfo MonoEstimator::describe(const SceneInfo& info) const {
    require_row(info);
    SceneInfo result = info;
    Size size = info.size;
    if (const Frame& next = frames_.front();
        options_.preset == EstimatePreset::kFast && !next.frame_info.is_still)
        size = {std::min(next.guide->size().width, size.width),
                std::min(next.guide->size().height, size.height)};
    result.views = {{info.views[0].position, size}};
    // A model's depth is relative.
    result.focal = result.baseline = 0;
    return result;
}

DisparityRange MonoEstimator::room() const { return options_.fixed_range ? kUsualLevels : kCarriedLevels; }

// Makes it the later key.
void MonoEstimator::take_key(Frame& frame, bool related, Executor& executor) {
    later_.number = frame.frame_info.number;
    later_.guide = frame.guide;
    later_.raw = frame.map.get();
    const DepthPlane& raw = later_.raw.plane();
    const Line levels =
        levels_.next(raw, later_.number,
                     related ? relate_maps(raw, earlier_.raw.plane(), frame.to_previous) : std::nullopt);
    later_.depth.reshape(raw.size());
    apply_levels(levels, raw, room(), later_.depth.codes());
    // A network's edges are soft, and lie only near the picture's.
    for (const int stride : {2, 1})
        later_.depth.vote(*frame.guide,
                          {.stride = stride,
                           .tolerance = room().codes_in(kWavering),
                           .colour_penalty = 16,
                           .overrule = true},
                          executor);
    later_.levels = options_.fixed_range ? kUsualLevels : levels_in_use(levels);
}

// A segment is the frames after one key frame, up to the next or to the end of the shot. Each is matched
// directly with the key frames, so that errors do not add up; the motion from frame to frame says where to
// look.
void MonoEstimator::begin_segment(Executor& executor) {
    size_t count = 1;
    while (!frames_[count - 1].map.valid() && count < frames_.size() && !frames_[count].starts_shot) ++count;
    Frame& last = frames_[count - 1];
    segment_left_ = count;
    segment_has_end_ = last.map.valid();
    std::swap(earlier_, later_);
    if (segment_has_end_) later_.patches.build(*last.guide, Patches::Rows::kAll);
    executor.run(last.starts_shot ? 0 : 2, [&](int job) {
        const bool forwards = job == 1;
        if (forwards && !segment_has_end_) return;
        Patches own;
        const MotionField* nearer = nullptr;
        for (size_t step = forwards ? 1 : 0; step < count; ++step) {
            Frame& frame = frames_[forwards ? count - 1 - step : step];
            MotionField& motion = forwards ? frame.to_next : frame.to_previous;
            motion = motion.resized(frame.guide->size());
            if (nearer != nullptr) motion = motion.followed_by(*nearer);
            own.build(*frame.guide, Patches::Rows::kOfCells);
            refine_motion(own, (forwards ? later_ : earlier_).patches, motion);
            nearer = &motion;
        }
    });
    if (segment_has_end_) take_key(last, !last.starts_shot, executor);
}

DisparityRange MonoEstimator::pop(const DepthPlane& to, Executor& executor) {
    if (segment_left_ == 0) begin_segment(executor);
    const Frame frame = std::move(frames_.front());
    frames_.pop_front();
    flushed_ -= flushed_ > 0 ? 1 : 0;
    draft_.reshape(frame.guide->size());
    DisparityRange levels = segment_has_end_ ? later_.levels : earlier_.levels;
    if (--segment_left_ == 0 && segment_has_end_) {
        copy_plane(later_.depth.codes(), draft_.codes());
        for (int y = 0; y < draft_.size().height; ++y) draft_.extend(y);
    } else {
        const double progress = segment_has_end_
                                    ? static_cast<double>(frame.frame_info.number - earlier_.number) /
                                          static_cast<double>(later_.number - earlier_.number)
                                    : 0;
        const std::array<KeyFrameDepth, 2> keys{
            {{earlier_.guide.get(), earlier_.depth.codes(), &frame.to_previous, 1 - progress},
             {later_.guide.get(), later_.depth.codes(), &frame.to_next, progress}}};
        propagator_.run(std::span(keys).first(segment_has_end_ ? 2 : 1), *frame.guide, room().codes_in(1),
                        draft_.codes(), executor);
        levels = levels.including(earlier_.levels.min).including(earlier_.levels.max);
    }
    if (frame.starts_shot) temporal_filter_.forget();
    // Elsewhere the fade from one key frame to the next does that.
    if (options_.interval == 1)
        temporal_filter_.run(
            draft_.codes(), room(), *frame.guide,
            {past_frames(options_.temporal), room().codes_in(kWavering), false, &frame.to_previous},
            executor);
    if (levels != room()) recode(draft_.codes(), room(), levels);
    // Linearly, so that a renderer sees how uncertain the edges are, and widens things by as much. Edges that
    // were sharpened here left the soft rims of near things behind.
    Resampler(draft_.size(), to.size(), Interpolation::kLinear)
        .run(as_samples(draft_.codes()), as_samples(to), executor);
    return levels;
}

}  // namespace ff3d
