// The encoder's constants. None of them is part of the format: a decoder needs none, and any may change.
// A step is one of H.264's quantiser, where six double the size of an error. bench/coding.py measures the
// result.
#pragma once

#include <cstddef>
#include <cstdint>

namespace ff3d::mvd::tuning {

inline constexpr double kDefaultCrf = 23;

// --- Steps by which a track is coded more coarsely than the base view.

// What others are predicted from deserves more bits than what corrects them.
inline constexpr int kFullResidualOffset = 8;
inline constexpr int kHolesResidualOffset = 5;
// A shared map that serves only rendering. In the global mode it also predicts, and has no offset.
inline constexpr int kSharedMapOffset = 3;

// --- Each track's part of -b:v, beside 1 for a view.

inline constexpr double kOwnMapWeight = 0.2;
inline constexpr double kSharedMapWeight = 0.15;
inline constexpr double kFullResidualWeight = 0.3;
inline constexpr double kHolesResidualWeight = 0.06;  // for each view
inline constexpr double kInterviewWeight = 0.7;       // for each view
// What Matroska adds to each block.
inline constexpr int kBlockOverheadBytes = 8;
// x264's own tolerance of 1 leaves a short clip about 2% below its rate.
inline constexpr double kSecondPassTolerance = 0.1;
// A track that used less of its part in the first pass cannot use it in the second, as with flat depth.
inline constexpr double kUnderusedShare = 0.85;

// --- Where a shared map's bits go. A wrong disparity shows in a rendered view in proportion to the picture's
// horizontal gradient, and to the pixels that one level of the map stands for.

// The product of the two, in 8-bit levels of the picture, at which a block gets the track's own quantiser.
inline constexpr double kNeutralVisibility = 1.0;
inline constexpr double kStepsPerDoubledVisibility = 4;
// People also use depth where the picture is plain, so it is never given up.
inline constexpr double kFinestDepthOffset = -8;
inline constexpr double kCoarsestDepthOffset = 8;

// --- When the views share one map.

// Beyond this share of the width between the base view and another, that one sees too much that the base does
// not.
inline constexpr double kMaxSpreadOfWidth = 0.12;
// Whoever asks for a finer quantiser wants more of depth than a map of half the size can give.
inline constexpr double kFinestQuantiserForSharing = 14;

// --- How the views of the interview mode share their track.

// A sequence of views gains at keyframes and loses between them. So it is for clips, or distances between
// keyframes, of at most so many frames: in general; where bands would serve too; and with so many views that
// x264's 16 references no longer reach back to the same view.
inline constexpr int kLongestSequence = 25;
inline constexpr int kLongestSequenceBesideBands = 6;
inline constexpr int kLongestSequenceOfManyViews = 2;
inline constexpr int kMostViewsInReach = 12;
// The highest band_cost() at which views count as alike.
inline constexpr double kMaxBandCost = 0.97;
// In a sequence, steps for the first and for the other pictures of a keyframe, and for the instants of
// B-pictures.
inline constexpr int kSequenceKeyOffset = -3;
inline constexpr int kSequenceBesideKeyOffset = -7;
inline constexpr int kSequenceBOffset = 3;
// Every so many instants are P-pictures, which renew the references.
inline constexpr int kSequenceRenewal = 4;

// --- x264's ratios of the quantiser, from P-pictures to keyframes and to B-pictures, in the global mode.
// Keyframes that serve prediction pay off for long. x264 finds that out for itself in the base view, except
// under -qp.

inline constexpr double kBaseKeyRatio = 2.2;
inline constexpr double kBaseBRatio = 1.8;
inline constexpr double kDepthKeyRatio = 2;
inline constexpr double kResidualKeyRatio = 1.8;
inline constexpr double kResidualBRatio = 1.6;
// Under -qp, for the other tracks' keyframes to keep their distance from the base view's.
inline constexpr double kKeyRatioUnderQp = 1.5;
inline constexpr double kBandsKeyRatio = 1.8;

// --- The trial by which `auto` chooses a mode.

// The encoder holds so many frames back, to see whether the clip is short; fewer if they take more bytes than
// this.
inline constexpr size_t kLookaheadFrames = kLongestSequence + 1;
inline constexpr size_t kMaxLookaheadBytes = size_t{1} << 30;
// It codes so many frames, and of each two strips that together are this share of the height, or these rows.
inline constexpr int kTrialFrames = 12;
inline constexpr double kTrialShareOfRows = 0.125;
inline constexpr int kFewestTrialRows = 128;
// The promise is 1 dB. The rest is a margin for what the trial has not seen.
inline constexpr double kMaxTrialGapDb = 0.5;
// A predictive mode must take at most this share of the bytes, at an equal worst view.
inline constexpr double kMaxTrialCost = 0.93;
// How PSNR goes with the quantiser, for typical footage.
inline constexpr double kDbPerStep = 0.6;
// x264's, which the trial assumes unless -g says otherwise.
inline constexpr int kDefaultKeyframeInterval = 250;

// --- The log's figure for the other views comes from so many frames after a keyframe, once in so many.

inline constexpr int kFramesMetered = 32;
inline constexpr int kMeteringInterval = 240;

}  // namespace ff3d::mvd::tuning
