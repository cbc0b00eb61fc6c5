# Adds the adapters to libavfilter, libavcodec or libavformat, whichever includes this file.
# Each library gets its own copy of the shared plumbing, so that shared builds link too.

FF3D_DIR := $(SRC_PATH)/ff3d
FF3D_SERIES := $(shell cut -d . -f 1,2 $(SRC_PATH)/RELEASE)
FF3D_FOLDERS-avfilter := common hooks $(if $(CONFIG_SWSCALE),frames filters apply)
FF3D_FOLDERS-avcodec  := common $(if $(CONFIG_SWSCALE),frames codecs) \
    $(if $(CONFIG_MVHEVC_ENCODER)$(CONFIG_PHOTO3D_ENCODER),x265)
FF3D_FOLDERS-avformat := common containers

# These call into stock components, which a small build may lack.
FF3D_LEFT_OUT := $(if $(CONFIG_IMAGE2_DEMUXER),,%/photo_demuxer.cpp) \
    $(if $(CONFIG_MVD_DEMUXER),,%/mvd_demuxer.cpp) $(if $(CONFIG_MVD_MUXER),,%/mvd_muxer.cpp)
FF3D_SOURCES := $(filter-out $(FF3D_LEFT_OUT),$(wildcard $(FF3D_FOLDERS-$(NAME):%=$(FF3D_DIR)/ffmpeg-ext/%/*.cpp)))
OBJS += $(FF3D_SOURCES:$(FF3D_DIR)/ffmpeg-ext/%.cpp=ff3d/%.o)

# FFmpeg passes its C flags to the C++ compiler; its warnings and its C standard do not apply.
$(SUBDIR)ff3d/%.o: CXXFLAGS := $(CPPFLAGS) -DHAVE_AV_CONFIG_H -DBUILDING_$(NAME) \
    $(filter-out -std=% -W%,$(CXXFLAGS)) -std=c++20 -I$(SRC_LINK)/ff3d -I$(SRC_LINK)/ff3d/include \
    -I$(SRC_LINK)/ff3d/prefix/include -I$(SRC_LINK)/ff3d/ffmpeg-ext/series/$(FF3D_SERIES)
$(SUBDIR)ff3d/%.o: $(FF3D_DIR)/ffmpeg-ext/%.cpp
	$(COMPILE_CXX)
