// 3A for a camera that has its own. It does not say what state it is in, so each routine watches the
// picture and the values that are read back: the camera is searching for as long as they move.

import type { EventObject } from "../../deps/xstate.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { IDENTITY } from "../../imaging/colour/matrix.ts";
import { weightedMean } from "../../imaging/three_a/zone_weights.ts";
import { type AeCause, aeChart } from "../../machines/ae_chart.ts";
import { type AfCause, afChart } from "../../machines/af_chart.ts";
import { type AwbCause, awbChart } from "../../machines/awb_chart.ts";
import type { Decisions, Statistics } from "../../requests/plan/frames.ts";
import type { Routine, Situation, Step } from "./routine.ts";

interface Watch {
  /** What the picture is being compared with. */
  readonly baseline?: readonly number[];
  /** Statistics up to this frame are old news. */
  readonly seenFrame: number;
  readonly steadyFrames: number;
  readonly searchedFrames: number;
}

type Now<Name extends keyof Decisions> = Situation<Name, Watch>;

const STEADY_FRAMES = 5;
/** A moving scene is never steady, so a search has an end. */
const MAX_SEARCH_FRAMES = 45;
const UNWATCHED: Watch = { seenFrame: -1, steadyFrames: 0, searchedFrames: 0 };
/** Keeps noise in the dark from looking like a large change. */
const FLOOR = 0.05;

const watchFrom = ({ frameNumber }: { frameNumber: number }): Watch => ({
  ...UNWATCHED,
  baseline: undefined,
  seenFrame: frameNumber - 1,
});

/** `measure` gives figures that are steady while they stay within `tolerance` of themselves. */
function watching<Name extends keyof Decisions, Cause extends EventObject>(
  now: Now<Name>,
  { measure, tolerance }: { measure(statistics: Statistics): number[]; tolerance: number },
  causeOf: { searchEnds?: (isSteady: boolean) => Cause; searchStarts?: Cause },
): Step<Watch, Cause> {
  const { statistics, memory } = now;
  if (statistics === undefined || statistics.frameNumber <= memory.seenFrame) return {};
  const figures = measure(statistics);
  const hasMoved = figures.some((value, at) =>
    !(Math.abs(value - memory.baseline?.[at]!) <= tolerance * (Math.abs(value) + FLOOR))
  );
  const watch = {
    baseline: hasMoved ? figures : memory.baseline,
    seenFrame: statistics.frameNumber,
    steadyFrames: hasMoved ? 0 : memory.steadyFrames + 1,
    searchedFrames: causeOf.searchEnds ? memory.searchedFrames + 1 : 0,
  };
  const isSteady = watch.steadyFrames >= STEADY_FRAMES;
  const isOver = isSteady || watch.searchedFrames >= MAX_SEARCH_FRAMES;
  const cause = causeOf.searchEnds
    ? isOver && causeOf.searchEnds(isSteady)
    : hasMoved && causeOf.searchStarts;
  return { memory: watch, causes: cause ? [cause] : [] };
}

const SCAN_START = { type: "SCAN_START" } as const;

export const delegatedAe: Routine<"ae", Watch, AeCause> = {
  name: "ae",
  chart: aeChart,
  initial: UNWATCHED,

  obey(now) {
    const [isLockOn, trigger] = [
      now.settings.require("android.control.aeLock"),
      now.settings.require("android.control.aePrecaptureTrigger"),
    ];
    const isLocked = now.state === "LOCKED";
    const causes: AeCause[] = [];
    if (isLocked && !isLockOn) causes.push({ type: "UNLOCK", isGood: false, needsFlash: false });
    if (trigger !== "IDLE") causes.push({ type: `PRECAPTURE_${trigger}` });
    if (!isLocked && isLockOn) causes.push({ type: "LOCK" });
    return { causes, memory: causes.length > 0 || now.hasModeChanged ? watchFrom(now) : {} };
  },

  run(now) {
    const { state, settings, controls } = now;
    if (state === "INACTIVE") {
      return {
        causes: settings.get("android.control.aePrecaptureTrigger") === "CANCEL"
          ? []
          : [SCAN_START],
      };
    }
    const isLockOn = settings.require("android.control.aeLock");
    const done: AeCause = state === "PRECAPTURE"
      ? { type: "PRECAPTURE_DONE", isLockOn, needsFlash: false }
      : { type: "SCAN_DONE", needsFlash: false };
    const measure = (
      { zones, exposureNs, sensitivity }: Statistics,
    ) => [weightedMean(zones.green, controls.weights.ae), exposureNs * sensitivity];
    return watching<"ae", AeCause>(
      now,
      { measure, tolerance: 0.06 },
      state === "CONVERGED" || state === "LOCKED"
        ? { searchStarts: SCAN_START }
        : { searchEnds: () => done },
    );
  },

  decide: ({ settings }) => ({
    exposureNs: Number(settings.require("android.sensor.exposureTime")),
    sensitivity: settings.require("android.sensor.sensitivity"),
    frameDurationNs: Math.floor(
      NS_PER_SECOND / settings.require("android.control.aeTargetFpsRange")[0],
    ),
    boost: 100,
    flashPower: 0,
    flashShare: 0,
    sceneLux: 0,
  }),
};

export const delegatedAf: Routine<"af", Watch, AfCause> = {
  name: "af",
  chart: afChart,
  initial: UNWATCHED,

  obey(now) {
    const trigger = now.settings.require("android.control.afTrigger");
    if (trigger === "IDLE") return {};
    const cause: AfCause = trigger === "START"
      ? { type: "TRIGGER", isFocused: false }
      : { type: "CANCEL" };
    return {
      causes: [cause],
      memory: now.settings.get("android.control.afMode") === "AUTO" ? watchFrom(now) : {},
    };
  },

  run(now) {
    const { state, settings, controls } = now;
    const isReset = now.hasModeChanged || settings.get("android.control.afTrigger") === "CANCEL";
    if (state === "INACTIVE") {
      return isReset ? {} : { causes: [SCAN_START], memory: watchFrom(now) };
    }
    const measure = (
      { zones, focusDioptres }: Statistics,
    ) => [Math.sqrt(weightedMean(zones.contrast, controls.weights.af)), focusDioptres];
    const searchEnds = (isFocused: boolean): AfCause => ({ type: "SCAN_DONE", isFocused });
    return watching(
      now,
      { measure, tolerance: 0.12 },
      state.endsWith("SCAN") ? { searchEnds } : { searchStarts: SCAN_START },
    );
  },

  decide: ({ settings }) => ({
    dioptres: settings.require("android.lens.focusDistance"),
    hasSceneChanged: false,
  }),
};

export const delegatedAwb: Routine<"awb", Watch, AwbCause> = {
  name: "awb",
  chart: awbChart,
  initial: UNWATCHED,

  obey(now) {
    const isLockOn = now.settings.require("android.control.awbLock");
    if (isLockOn === (now.state === "LOCKED")) return {};
    return {
      memory: watchFrom(now),
      causes: [isLockOn ? { type: "LOCK" } : { type: "UNLOCK", isGood: false }],
    };
  },

  run(now) {
    if (now.state === "INACTIVE") return { causes: [SCAN_START], memory: watchFrom(now) };
    const measure = ({ zones }: Statistics) => {
      const [red, green, blue] = [zones.red, zones.green, zones.blue].map((levels) =>
        weightedMean(levels, now.controls.weights.awb) + FLOOR
      );
      return [red / green, blue / green];
    };
    const searchEnds = (): AwbCause => ({ type: "SCAN_DONE" });
    return watching(
      now,
      { measure, tolerance: 0.03 },
      now.state === "SEARCHING" ? { searchEnds } : { searchStarts: SCAN_START },
    );
  },

  decide: () => ({ gains: [1, 1, 1, 1], matrix: IDENTITY, grey: [0, 0] }),
};
