#include "ffmpeg-ext/apply/tracers.h"
#include "ffmpeg-ext/apply/twin.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {
namespace {

using Layer = ViewEditor::Layer;

// An input that is 2D, such as a mask or a tint, changes colours only.
class CombineTracer : public Tracer {
public:
    using Tracer::Tracer;

protected:
    EditedView trace(const EditedView& own, const AVFrame& output) override {
        const EditedView* solid = own.is_flat() ? nullptr : &own;
        for (const auto& [input, reading] : readings()) {
            if (reading.view.is_flat() || filter().is_disabled != 0) continue;
            if (solid == nullptr) solid = &reading.view;
            if (reading.view.depth.codes.data != solid->depth.codes.data ||
                reading.view.placement.reverses_rows() != solid->placement.reverses_rows())
                warn(
                    "mixes different scenes, and the result keeps the depth and the order of the first; "
                    "blend, "
                    "xfade and overlay mix depth too");
        }
        return (solid != nullptr ? *solid : own).resized(size_of(output));
    }
};

class BlendTracer : public CombineTracer {
public:
    using CombineTracer::CombineTracer;

private:
    EditedView trace(const EditedView& own, const AVFrame& output) override {
        void* options = filter().priv;
        const std::string mode = option_word(options, "c0_mode");
        const bool is_dissolve =
            (mode == "normal" || mode == "average") && option_text(options, "c0_expr").empty();
        if (readings().size() < 2 || filter().is_disabled != 0 || !is_dissolve)
            return CombineTracer::trace(own, output);
        const double opacity = option_number(options, "c0_opacity").value_or(1);
        return editor().mixed(readings().at(0).view, readings().at(1).view,
                              mode == "normal" ? 1 - opacity : opacity / 2);
    }
};

class StackTracer : public Tracer {
public:
    using Tracer::Tracer;

private:
    EditedView trace(const EditedView& /*own*/, const AVFrame& output) override {
        std::vector<Layer> layers;
        const bool across = kind_of(filter()) == "hstack";
        for (int next = 0; const auto& [input, reading] : readings()) {
            layers.push_back({reading.view, across ? next : 0, across ? 0 : next});
            next += across ? reading.view.size.width : reading.view.size.height;
        }
        return editor().stacked(layers, size_of(output));
    }
};

// The depth is the overlay's where that is at least half opaque.
class OverlayTracer : public Tracer {
public:
    using Tracer::Tracer;

private:
    Plane<uint8_t> opacity_of(const AVFrame& frame) {
        const AVPixFmtDescriptor& format = *av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
        if ((format.flags & AV_PIX_FMT_FLAG_ALPHA) == 0) return {};
        const AVComponentDescriptor& alpha = format.comp[format.nb_components - 1];
        const Plane<uint8_t> from{frame.data[alpha.plane] + alpha.offset, frame.linesize[alpha.plane],
                                  frame.width, frame.height};
        if (alpha.step == 1) return from;
        const Plane<uint8_t> to = opacity_.reshape(from.size());
        for (int y = 0; y < to.height; ++y) {
            const uint8_t* sample = from.row(y);
            for (int x = 0; x < to.width; ++x, sample += alpha.step)
                to.at(x, y) = alpha.depth > 8 ? AV_RN16(sample) >> (alpha.depth - 8) : *sample;
        }
        return to;
    }

    EditedView trace(const EditedView& own, const AVFrame& output) override {
        if (!report()) return own;
        const Reading& top = readings().at(1);
        const bool needs_mask = !own.depth.empty() || !top.view.depth.empty();
        const std::array layers{
            Layer{own}, Layer{top.view, static_cast<int>((*report())[0]), static_cast<int>((*report())[1]),
                              needs_mask ? opacity_of(*top.frame) : Plane<uint8_t>{}, 128}};
        return editor().stacked(layers, size_of(output));
    }

    PlaneBuffer<uint8_t> opacity_;
};

enum class Transition { kDissolve, kSlide, kWipe, kDistortion };

Transition transition_of(AVFilterContext& xfade) {
    const std::string name = option_word(xfade.priv, "transition");
    if (name.starts_with("fade") || name == "distance" || name == "pixelize" || name == "hblur")
        return Transition::kDissolve;
    if (name.starts_with("slide") || name.starts_with("cover") || name.starts_with("reveal"))
        return Transition::kSlide;
    if (name.starts_with("squeeze") || name == "zoomin" || name == "custom") return Transition::kDistortion;
    return Transition::kWipe;
}

// xfade reports its progress, which falls from 1 to 0.
class DissolveTracer : public Tracer {
public:
    using Tracer::Tracer;

private:
    EditedView trace(const EditedView& own, const AVFrame& /*output*/) override {
        return report() ? editor().mixed(own, readings().at(1).view, 1 - (*report())[0]) : own;
    }
};

class SlideTracer : public Tracer {
public:
    using Tracer::Tracer;

private:
    EditedView trace(const EditedView& own, const AVFrame& /*output*/) override {
        if (!report()) return own;
        const std::string name = option_word(filter().priv, "transition");
        const bool across = name.ends_with("left") || name.ends_with("right");
        const int sign = name.ends_with("left") || name.ends_with("up") ? 1 : -1;
        const int length = across ? own.size.width : own.size.height;
        // In floats, as xfade has it.
        const int coming =
            sign * static_cast<int>(static_cast<float>((*report())[0]) * static_cast<float>(length));
        const auto layer = [&](const EditedView& view, int offset) {
            return Layer{view, across ? offset : 0, across ? 0 : offset};
        };
        const Layer first = layer(own, name.starts_with("cover") ? 0 : coming - sign * length);
        const bool reveals = name.starts_with("reveal");
        const Layer second = layer(readings().at(1).view, reveals ? 0 : coming);
        return editor().stacked(reveals ? std::array{second, first} : std::array{first, second}, own.size);
    }
};

// The patterns are two greys, so the twin's output is the wipe's mask.
class WipeTracer : public TwinTracer {
public:
    WipeTracer(AVFilterContext& filter, TraceContext& context) : TwinTracer(filter, context, 1) {}

private:
    static constexpr std::array<uint8_t, 2> kGreys{128, 255};

    void shape(LinkSettings& link) const override { link.format = AV_PIX_FMT_GRAY8; }

    Frame pattern(int input, int64_t /*number*/) override {
        if (!greys_[input]) {
            greys_[input] = blank_pattern(input);
            fill_plane(picture_of(*greys_[input]).plane(0).as<uint8_t>(), kGreys[input]);
        }
        return Frame(allocated(av_frame_clone(greys_[input].get())));
    }

    EditedView trace(const EditedView& own, const AVFrame& /*output*/) override {
        const Frame twin = twin_output();
        if (!report()) return own;
        const Plane<uint8_t> mask = picture_of(*twin).plane(0).as<uint8_t>();
        const bool by_way_of_black = option_word(filter().priv, "transition").ends_with("crop");
        const std::array layers{Layer{own, 0, 0, by_way_of_black ? mask : Plane<uint8_t>{}, kGreys[0] / 2},
                                Layer{readings().at(1).view, 0, 0, mask, (kGreys[0] + kGreys[1] + 1) / 2}};
        return editor().stacked(layers, own.size);
    }

    std::array<Frame, 2> greys_;
};

class DistortionTracer : public UnknownTracer {
public:
    using UnknownTracer::UnknownTracer;

private:
    EditedView trace(const EditedView& own, const AVFrame& output) override {
        return report() ? UnknownTracer::trace(own, output) : own;
    }
};

std::unique_ptr<Tracer> make_transition_tracer(AVFilterContext& filter, TraceContext& context) {
    const Transition transition = transition_of(filter);
    if (transition == Transition::kDistortion) {
        require(!context.has_depth, "depth cannot follow xfade's transition ",
                option_word(filter.priv, "transition"), "; fades, wipes and slides can");
        return std::make_unique<DistortionTracer>(filter, context);
    }
    if (transition == Transition::kSlide) return std::make_unique<SlideTracer>(filter, context);
    if (transition == Transition::kWipe && context.has_depth)
        return std::make_unique<WipeTracer>(filter, context);
    return std::make_unique<DissolveTracer>(filter, context);
}

}  // namespace

std::unique_ptr<Tracer> make_mixing_tracer(Effect effect, AVFilterContext& filter, TraceContext& context) {
    if (effect == Effect::kCombine) return std::make_unique<CombineTracer>(filter, context);
    if (effect == Effect::kBlend) return std::make_unique<BlendTracer>(filter, context);
    if (effect == Effect::kStack) return std::make_unique<StackTracer>(filter, context);
    if (effect == Effect::kOverlay) return std::make_unique<OverlayTracer>(filter, context);
    return effect == Effect::kTransition ? make_transition_tracer(filter, context) : nullptr;
}

}  // namespace ff3d::av
