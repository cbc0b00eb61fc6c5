# shellcheck shell=bash
# shellcheck disable=SC2154 # common.sh sets build

# Puts ONNX Runtime where the programs in build/bin look for it.
need_onnx_runtime() {
  [[ -f $build/lib/ff3d/libonnxruntime.so ]] && return
  need_packages python3=python3 python3-pip=py:pip ca-certificates=py:ssl
  FF3D_MODELS=$build/lib/ff3d "$python" "$build/bin/ff3d-model" download onnxruntime
}
