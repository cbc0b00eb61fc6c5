# shellcheck shell=bash
# shellcheck disable=SC2154 # common.sh sets bin and runtime

# Puts ONNX Runtime where the programs look for it.
need_onnx_runtime() {
  [[ -f $runtime/libonnxruntime.so ]] && return
  need_packages python3=python3 python3-pip=py:pip ca-certificates=py:ssl
  FF3D_MODELS=$runtime "$python" "$bin/ff3d-model" download onnxruntime
}
