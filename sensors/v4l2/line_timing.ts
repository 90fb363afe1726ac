// A sensor counts time in lines, and stretches a frame with blank ones. A line's time depends on the mode.

import { V4L2 } from "../../ffi/videodev2.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { lineNsOf } from "./board/board_modes.ts";
import { absoluteExposureOf, type Scale, scaleOf, settable } from "./control_scales.ts";
import type { NodeDescription, WireMode } from "./node_description.ts";

export interface Timing {
  readonly exposure?: Scale;
  readonly duration?: Scale;
  /** A frame is at least this much longer than its exposure. */
  readonly marginNs: number;
}

export function timingOf({ controls }: NodeDescription, mode: WireMode): Timing {
  const listed = settable(controls, V4L2.CID_EXPOSURE);
  if (listed === undefined) return { exposure: absoluteExposureOf(controls), marginNs: 0 };
  const { setting, height } = mode;
  const lines = setting?.timing.get(V4L2.CID_EXPOSURE) ?? listed;
  const knownNs = setting && lineNsOf(setting);
  const lineNs = knownNs ?? NS_PER_SECOND / mode.fps / lines.max;
  const exposureTo = (max: number) =>
    scaleOf(V4L2.CID_EXPOSURE, { ...lines, min: Math.max(1, lines.min), max }, lineNs);
  const blanking = settable(controls, V4L2.CID_VBLANK) && setting?.timing.get(V4L2.CID_VBLANK);
  if (!knownNs || !blanking) return { exposure: exposureTo(lines.max), marginNs: 0 };
  const margin = Math.max(0, height + blanking.value - lines.max);
  return {
    exposure: exposureTo(height + blanking.max - margin),
    duration: scaleOf(V4L2.CID_VBLANK, blanking, lineNs, height * lineNs),
    marginNs: margin * lineNs,
  };
}
