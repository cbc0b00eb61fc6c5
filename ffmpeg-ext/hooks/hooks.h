/* What the patch makes libavfilter call. For a filter that ff3d does not observe, each does nothing. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct AVClass;
struct AVDictionary;
struct AVFilterContext;
struct AVFilterGraph;
struct AVFilterLink;
struct AVFrame;

int ff3d_filter_initialized(struct AVFilterContext* context);
void ff3d_filter_freed(struct AVFilterContext* context);
/* Before a video frame is queued on the link. */
int ff3d_frame_passes(struct AVFilterLink* link, struct AVFrame* frame);
/* Positive if the filter is not to be activated yet. */
int ff3d_filter_waits(struct AVFilterContext* context);
/* The frame of that input goes into the next output. */
void ff3d_filter_reads(struct AVFilterContext* context, unsigned input, const struct AVFrame* frame);
/* What the filter's expressions came to for the next output, such as crop's window. */
void ff3d_report(struct AVFilterContext* context, double first, double second, double third, double fourth);
/* The filter has decided something by the picture. Returns what it must go by: the base view's decision. */
double ff3d_agree(struct AVFilterContext* context, double decision);
/* Offers a command to the filters inside this one. `time` is NaN for now. AVERROR(ENOSYS) if none took it. */
int ff3d_pass_command(struct AVFilterContext* context, const char* target, const char* command,
                      const char* argument, double time);
/* Positive if the rest of a filter's arguments, colons and all, has been taken as mvdapply's graph. */
int ff3d_take_graph(const struct AVClass* owner, struct AVDictionary** options, const char* arguments);

/* The patch defines this one: the first half of avfilter_graph_config(), which needs no sizes. */
int ff3d_negotiate_formats(struct AVFilterGraph* graph);

#ifdef __cplusplus
}
#endif
