#include "ffmpeg-ext/filters/model_queue.h"

#include <utility>

#include "core/text.h"
#include "ffmpeg-ext/filters/input_tags.h"
#include "filters/depth/model/model_files.h"

namespace ff3d::av {
namespace {

std::array<double, 3> for_each_colour(const char* text, const char* option) {
    const std::vector<double> numbers = parse_numbers(text_or_empty(text), option);
    require(numbers.size() == 1 || numbers.size() == 3, option, " has ", numbers.size(),
            " numbers, but takes one, or one each for R, G and B");
    return {numbers.front(), numbers[numbers.size() / 2], numbers.back()};
}

}  // namespace

ModelQueue::ModelQueue(AVFilterContext* context, const Private& options, const ModelFields& fields,
                       MonoOptions estimating)
    : context_(context),
      model_options_{fields.model != nullptr ? fields.model : kDefaultModel,
                     for_each_colour(fields.mean, "mean"),
                     for_each_colour(fields.deviation, "std"),
                     chosen<ModelOutput>(options, "output"),
                     fields.multiple,
                     fields.gpu != 0},
      estimating_(estimating),
      model_was_named_(fields.model != nullptr) {
    require(std::ranges::min(model_options_.deviation) > 0, "std must be above 0");
}

bool ModelQueue::wants(const AVFrame& frame) {
    const std::span<uint8_t> payload = mvd_side_data(frame);
    if (payload.empty()) {
        refuse_stereo_frame(frame);
        if (layer_of(frame) && stereo_tag(frame) != nullptr && !model_was_named_ &&
            !std::exchange(warned_, true))
            log(context_, AV_LOG_WARNING,
                "the file has a second eye, but depth is guessed from this one alone; to use both, put "
                "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv before this filter");
        return true;
    }
    const SceneInfo info = read_scene_info(payload);
    if (info.view_count() > 1 && model_was_named_ && !std::exchange(warned_, true))
        log(context_, AV_LOG_WARNING,
            "the views are matched with each other, and the model is not used; to use it on one of them, put "
            "mvdextract before this filter");
    // A pair that damage has left with one view passes as it is.
    return info.view_count() == 1 && !info.incomplete && !is_flat_mark(payload);
}

void ModelQueue::load_model(int threads) {
    network_ = std::make_unique<OnnxNetwork>(model_options_, threads);
    const onnx::Session& session = network_->session();
    if (!session.gpu_failure().empty())
        log(context_, AV_LOG_WARNING, "the model runs on the CPU (gpu=0 does not try the GPU), because of ",
            session.gpu_failure());
    log(context_, AV_LOG_INFO, "depth comes from the model ", model_options_.model, ", on ",
        session.provider());
    estimator_ = std::make_unique<MonoEstimator>(estimating_, *network_, threads);
}

// The estimator sees the frame without its bars, as the filter will later.
void ModelQueue::show(const Entry& entry, bool is_still, Executor& executor) {
    const AVFrame& frame = *entry.frame;
    const Scene whole = lone_view(picture_of(frame));
    const ColourTags colour{
        whole.info.format.model == ColourModel::kYuv ? whole.info.format.matrix : kMatrixUnspecified,
        frame.color_trc, frame.color_primaries};
    estimator_->push(
        surround_.adapt(whole, wraps(-1, frame), true, executor).base(),
        {entry.moment.number, entry.moment.time, entry.moment.duration, pixel_aspect_, colour, is_still},
        executor);
    ++shown_;
}

// The first frame waits for the second, because a still is shown to the model at a larger size.
void ModelQueue::push(Frame frame, const Moment& moment, double pixel_aspect, Executor& executor) {
    if (!estimator_) load_model(executor.threads());
    pixel_aspect_ = pixel_aspect;
    if (shown_ < frames_) show(waiting_.back(), false, executor);
    waiting_.push_back({std::move(frame), moment});
    if (++frames_ > 1) show(waiting_.back(), false, executor);
}

void ModelQueue::end_shot(Executor& executor) {
    if (waiting_.empty()) return;
    if (shown_ < frames_) show(waiting_.back(), waiting_.back().moment.number == 0, executor);
    estimator_->flush();
}

void ModelQueue::finish(Executor& executor) {
    end_shot(executor);
    if (estimator_)
        log(context_, AV_LOG_INFO, "the model ran on ", estimator_->network_runs(), " of ", frames_,
            " frames");
}

std::optional<ModelQueue::Entry> ModelQueue::take() {
    if (!estimator_ || !estimator_->can_pop()) return std::nullopt;
    Entry entry = std::move(waiting_.front());
    waiting_.pop_front();
    return entry;
}

}  // namespace ff3d::av
