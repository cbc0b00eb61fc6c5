#include "ff3d/version.h"

const char* ff3d_version() { return FF3D_VERSION; }
