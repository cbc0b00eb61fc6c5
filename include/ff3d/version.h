/* The version of the ff3d library. */
#ifndef FF3D_VERSION_H
#define FF3D_VERSION_H

#ifdef __cplusplus
extern "C" {
#endif

/** Returns the version as "major.minor.patch". */
const char* ff3d_version(void);

#ifdef __cplusplus
}
#endif

#endif /* FF3D_VERSION_H */
