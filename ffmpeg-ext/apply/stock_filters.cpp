#include "ffmpeg-ext/apply/stock_filters.h"

#include <algorithm>
#include <regex>

#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/hooks/filter_observer.h"

namespace ff3d::av {
namespace {

// A filter that is not listed counts as unknown, so a new one in FFmpeg can never go wrong in silence.
constexpr const char* kInPlace =
    "addroi,alphaextract,amplify,ass,atadenoise,avgblur,backgroundkey,bbox,bench,bilateral,bitplanenoise,"
    "blackdetect,blackframe,blockdetect,blurdetect,bm3d,boxblur,buffer,buffersink,cas,ccrepack,chromahold,"
    "chromakey,chromanr,chromashift,codecview,colorbalance,colorchannelmixer,colorcontrast,colorcorrect,"
    "colordetect,colorhold,colorize,colorkey,colorlevels,colormap,colormatrix,colorspace,colortemperature,"
    "concat,convolution,copy,corr,cover_rect,cropdetect,cue,curves,dblur,dctdnoiz,deband,deblock,decimate,"
    "dedot,deflate,deflicker,dejudder,delogo,derain,despill,dilation,drawbox,drawgrid,drawtext,edgedetect,"
    "elbg,entropy,epx,eq,erosion,exposure,extractplanes,fade,fftdnoiz,fftfilt,fillborders,find_rect,"
    "floodfill,format,fps,framestep,freezedetect,freezeframes,fspp,fsync,gblur,gradfun,grayworld,greyedge,"
    "guided,haldclut,histeq,hqdn3d,hqx,hsvhold,hsvkey,hue,huesaturation,iccdetect,iccgen,identity,idet,"
    "inflate,interleave,kirsch,lagfun,latency,limiter,loop,lumakey,lut,lut1d,lut3d,lutrgb,lutyuv,maskfun,"
    "median,mestimate,metadata,midequalizer,monochrome,morpho,mpdecimate,msad,negate,nlmeans,noformat,noise,"
    "normalize,null,nullsink,oscilloscope,owdenoise,paletteuse,perms,photosensitivity,pixdesctest,pixelize,"
    "pixscope,pp,pp7,premultiply_dynamic,prewitt,pseudocolor,psnr,qp,random,readeia608,readvitc,realtime,"
    "removegrain,removelogo,reverse,rgbashift,roberts,sab,scale,scale2ref,scdet,scharr,segment,select,"
    "selectivecolor,sendcmd,setdar,setfield,setparams,setpts,setrange,setsar,settb,showinfo,shuffleframes,"
    "shuffleplanes,sidedata,signalstats,signature,siti,smartblur,sobel,split,spp,ssim,ssim360,streamselect,"
    "subtitles,super2xsai,swapuv,tblend,thumbnail,tlut2,tmedian,tmidequalizer,tmix,tonemap,trim,unsharp,"
    "uspp,vaguedenoiser,varblur,vfrdet,vibrance,vif,vignette,vmafmotion,xbr,xpsnr,yaepblur,zmq,zscale";

struct Listed {
    Effect effect;
    const char* names;
};
constexpr std::array kEffects{
    Listed{Effect::kInPlace, kInPlace},
    Listed{Effect::kPadding, "tpad"},
    Listed{Effect::kWindow, "crop,pad,zoompan"},
    Listed{Effect::kTurn, "hflip,vflip,transpose,rotate"},
    Listed{Effect::kDeinterlace, "yadif,bwdif,w3fdif,estdif,nnedi,kerndeint,mcdeint"},
    Listed{Effect::kWeave,
           "telecine,detelecine,fieldmatch,fieldhint,weave,doubleweave,separatefields,field,fieldorder,"
           "repeatfields,interlace,tinterlace,il"},
    Listed{Effect::kRetime, "framerate,minterpolate"},
    Listed{Effect::kOverlay, "overlay"},
    Listed{Effect::kTransition, "xfade"},
    Listed{Effect::kBlend, "blend"},
    Listed{Effect::kStack, "hstack,vstack"},
    Listed{Effect::kCombine,
           "alphamerge,hysteresis,limitdiff,lut2,maskedclamp,maskedmax,maskedmerge,maskedmin,maskedthreshold,"
           "mergeplanes,mix,multiply,premultiply,threshold,unpremultiply,xmedian"},
};

bool is_among(const AVFilterContext& filter, const char* names) {
    return av_match_name(filter.filter->name, names) != 0;
}

bool any_option_matches(AVFilterContext& filter, std::initializer_list<const char*> names,
                        const char* pattern) {
    return std::ranges::any_of(names, [&](const char* name) {
        return std::regex_search(option_text(filter.priv, name), std::regex(pattern));
    });
}

bool geq_fetches_elsewhere(AVFilterContext& filter) {
    return any_option_matches(filter, {"lum", "cb", "cr", "a", "r", "g", "b"},
                              R"(\b(lum|cb|cr|alpha|[prgb])(sum)?\s*\((?!\s*X\s*,\s*Y\s*\)))");
}

}  // namespace

Effect effect_of(AVFilterContext& filter) {
    if (filter.nb_inputs == 0 && kind_of(filter) != "buffer") return Effect::kSource;
    if (kind_of(filter) == "geq") return geq_fetches_elsewhere(filter) ? Effect::kUnknown : Effect::kInPlace;
    const auto listed =
        std::ranges::find_if(kEffects, [&](const Listed& one) { return is_among(filter, one.names); });
    return listed != kEffects.end() ? listed->effect : Effect::kUnknown;
}

bool decides_alone(AVFilterContext& filter) {
    const std::string_view kind = kind_of(filter);
    if (kind == "colorcorrect") return option_word(filter.priv, "analyze") != "manual";
    if (kind == "perlin") return option_word(filter.priv, "random_mode") == "random";
    if (kind == "pp") return any_option_matches(filter, {"subfilters"}, R"(\b(al|autolevels)\b)");
    if (kind == "drawtext")
        return any_option_matches(filter, {"x", "y", "alpha", "fontsize", "text"}, R"(\brand\s*\()");
    if (kind == "colorlevels")
        return any_option_matches(
            filter, {"rimin", "gimin", "bimin", "aimin", "rimax", "gimax", "bimax", "aimax"}, "^-");
    return is_among(
        filter,
        "backgroundkey,deflicker,deshake,elbg,find_rect,grayworld,greyedge,histeq,idet,maskfun,midequalizer,"
        "normalize,palettegen,phase,photosensitivity,pullup,thumbnail,tmidequalizer,vidstabdetect");
}

bool is_own_filter(const AVFilterContext& filter) {
    return kind_of(filter).starts_with("mvd") ||
           is_among(filter, "cgh,depthest,depthfuse,depthrefine,dibr,holorecon,lenticular,rayprefilter");
}

}  // namespace ff3d::av
