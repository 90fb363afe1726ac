// AE's watch on mains flicker: what it has seen, what it avoids, and the frames that it spends on looking.

import { clamp } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { ExposureLimits } from "../../imaging/three_a/exposure_program.ts";
import {
  detectFlicker,
  flickerLeftBy,
  flickerPeriodNs,
  MAINS,
  type MainsHz,
} from "../../imaging/three_a/flicker.ts";
import type { Statistics } from "../../requests/plan/frames.ts";

export interface FlickerWatch {
  readonly seen?: MainsHz;
  /** What AUTO avoids. It is `seen`, but a lock holds it, so as to hold the exposure time. */
  readonly avoided?: MainsHz;
  /** The newest statistics, to compare the next one's bands with. */
  readonly newest?: Statistics;
  /** Frames that have been decided on. */
  readonly frames: number;
}

/** Bands that stand still are lost in the scene. The first frames get times that band it oppositely. */
const OPENING_PROBES_NS = [NS_PER_SECOND / 240, NS_PER_SECOND / 80];
/** Avoiding flicker hides whether it is still there, so now and then a frame lets a trace through. */
const PROBE_INTERVAL_FRAMES = 30;
const PROBE_SHARE = 0.97;
/** An exposure that leaves less of the flicker than this cannot show it. */
const UNSEEN_SHARE = 0.02;

const modeOf = (settings: Metadata) => settings.require("android.control.aeAntibandingMode");

export function watchFlicker(
  watch: FlickerWatch,
  statistics: Statistics | undefined,
  isLocked: boolean,
): FlickerWatch {
  const { newest = statistics, frames } = watch;
  // A flash is steady: it thins the bands, and says nothing of the lamp.
  const isEvidence = statistics !== undefined && statistics !== watch.newest &&
    statistics.flashPower === newest!.flashPower;
  const found = isEvidence ? detectFlicker(statistics, watch.newest, watch.seen) : watch.seen;
  const seen = statistics?.flashPower ? found ?? watch.seen : found;
  return { seen, avoided: isLocked ? watch.avoided : seen, newest: statistics, frames: frames + 1 };
}

/** `limits` with the flicker that is to be avoided, or else with a preferred time that would show some. */
export function withAntibanding(
  settings: Metadata,
  { avoided }: FlickerWatch,
  limits: ExposureLimits,
): ExposureLimits {
  const mode = modeOf(settings);
  const mains = ({ AUTO: avoided, OFF: undefined, "50HZ": 50, "60HZ": 60 } as const)[mode];
  if (mains !== undefined) return { ...limits, flickerPeriodNs: flickerPeriodNs(mains) };
  const hidesFlicker = MAINS.some((hz) =>
    Math.abs(flickerLeftBy(limits.preferredNs, hz)) < UNSEEN_SHARE
  );
  return hidesFlicker ? { ...limits, preferredNs: limits.preferredNs * PROBE_SHARE } : limits;
}

/** The limits that make this frame a probe, if one is due. It would have been exposed for `plannedNs`. */
export function probeLimits(
  settings: Metadata,
  { seen, newest, frames }: FlickerWatch,
  limits: ExposureLimits,
  plannedNs: number,
): ExposureLimits | undefined {
  const isStill = settings.get("android.control.captureIntent") === "STILL_CAPTURE";
  if (modeOf(settings) !== "AUTO" || isStill) return undefined;
  const isDue = seen !== undefined && frames % PROBE_INTERVAL_FRAMES === 0;
  const probeNs = newest ? isDue && plannedNs * PROBE_SHARE : OPENING_PROBES_NS[frames - 1];
  if (!probeNs) return undefined;
  const longestNs = clamp(Math.round(probeNs), ...limits.exposureNs);
  return {
    ...limits,
    exposureNs: [limits.exposureNs[0], longestNs],
    preferredNs: longestNs,
    flickerPeriodNs: undefined,
  };
}
