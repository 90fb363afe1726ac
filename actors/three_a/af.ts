// Autofocus: sweeps when triggered, and in the continuous modes whenever the picture's sharpness changes.

import {
  advanceSweep,
  type FocusSample,
  measureSharpness,
  startSweep,
  type Sweep,
} from "../../imaging/algorithms/focus_search.ts";
import { type AfCause, afChart } from "../../machines/af_chart.ts";
import type { Rig } from "../rig.ts";
import type { Routine, Situation, Step } from "./routine.ts";

interface Baseline {
  readonly sharpness: number;
  readonly binning: number;
  readonly dioptres: number;
  readonly weights: Float32Array;
}

interface Memory {
  readonly dioptres: number;
  readonly sweep?: Sweep;
  /** How sharp the picture was when the last scan ended, and how that was measured. */
  readonly resting?: Baseline;
  /** Frames in a row that have differed from `resting`. */
  readonly changedFrames: number;
  /** The last frame on which the picture was found to have changed. */
  readonly changeFrame?: number;
}

type Now = Situation<"af", Memory>;

/** Coarse steps across the lens's travel. Video takes smaller ones, which are easier to watch. */
const STEPS = { still: 8, video: 16 };
const RESCAN_RATIO = 1.2;
const RESCAN_FRAMES = 2;

const modeOf = (now: Now) => now.settings.require("android.control.afMode");
const isContinuous = (now: Now) => modeOf(now).startsWith("CONTINUOUS");

function sampleOf({ statistics, controls }: Now): FocusSample | undefined {
  return statistics && {
    frameNumber: statistics.frameNumber,
    dioptres: statistics.focusDioptres,
    ...measureSharpness(statistics.zones, controls.weights.af),
  };
}

function baselineOf(now: Now): Baseline {
  const { sharpness, dioptres } = sampleOf(now)!;
  return {
    sharpness,
    dioptres,
    binning: now.statistics!.binning,
    weights: now.controls.weights.af,
  };
}

export function afRoutine({ traits }: Rig): Routine<"af", Memory, AfCause> {
  const { maxDioptres, characteristics } = traits;
  const hyperfocal = characteristics.get("android.lens.info.hyperfocalDistance") ?? 0;
  const restingDioptres = Math.min(hyperfocal, maxDioptres);

  function newSweep(now: Now): Partial<Memory> {
    const size = maxDioptres / STEPS[modeOf(now) === "CONTINUOUS_VIDEO" ? "video" : "still"];
    const isMacro = modeOf(now) === "MACRO";
    const dioptres = isMacro ? maxDioptres : now.memory.dioptres;
    const step = dioptres > maxDioptres / 2 ? -size : size;
    return { dioptres, sweep: startSweep(now.frameNumber, { dioptres, maxDioptres, step }) };
  }

  function scan(now: Now): Step<Memory, AfCause> {
    const sample = sampleOf(now);
    const sweep = advanceSweep(now.memory.sweep!, now.frameNumber, sample);
    if (sweep.phase !== "done") return { memory: { sweep, dioptres: sweep.dioptres } };
    return {
      memory: { sweep: undefined, resting: baselineOf(now), changedFrames: 0 },
      causes: [{ type: "SCAN_DONE", isFocused: sweep.hasPeak }],
    };
  }

  /** Notices a change in the picture, and scans again if AF is free to. */
  function watch(now: Now): Step<Memory, AfCause> {
    if (now.statistics === undefined) return {};
    const [{ resting }, present] = [now.memory, baselineOf(now)];
    const isFree = now.state.startsWith("PASSIVE");
    const hasRegionMoved = present.weights !== resting?.weights;
    // Another readout mode or lens position differs in sharpness too, and sets a new baseline.
    const isComparable = present.binning === resting?.binning &&
      present.dioptres === resting.dioptres;
    if (hasRegionMoved ? !isFree : !isComparable) {
      return { memory: { resting: present, changedFrames: 0 } };
    }
    const sharpnesses = [present.sharpness, resting!.sharpness];
    const hasChanged = hasRegionMoved ||
      Math.max(...sharpnesses) > RESCAN_RATIO * Math.min(...sharpnesses);
    const changedFrames = hasChanged ? now.memory.changedFrames + 1 : 0;
    if (changedFrames < RESCAN_FRAMES) return { memory: { changedFrames } };
    const memory = {
      resting: present,
      changedFrames: 0,
      changeFrame: hasRegionMoved ? undefined : now.frameNumber,
    };
    return isFree
      ? { memory: { ...memory, ...newSweep(now) }, causes: [{ type: "SCAN_START" }] }
      : { memory };
  }

  return {
    name: "af",
    chart: afChart,
    initial: { dioptres: restingDioptres, changedFrames: 0 },

    obey(now) {
      if (modeOf(now) === "OFF") {
        return { memory: { dioptres: now.settings.require("android.lens.focusDistance") } };
      }
      const { sweep } = now.memory;
      switch (now.settings.require("android.control.afTrigger")) {
        case "START": {
          const isFocused = sweep?.phase === "settling" && sweep.hasPeak;
          const memory = isContinuous(now) ? {} : newSweep(now);
          return { memory, causes: [{ type: "TRIGGER", isFocused }] };
        }
        case "CANCEL": {
          const resetsLens = !isContinuous(now) || now.state === "PASSIVE_SCAN";
          const memory = resetsLens ? { dioptres: restingDioptres } : {};
          return { memory, causes: [{ type: "CANCEL" }] };
        }
        default:
          return {};
      }
    },

    run(now) {
      switch (now.state) {
        case "ACTIVE_SCAN":
        case "PASSIVE_SCAN":
          return scan(now);
        case "INACTIVE": {
          // The frame that resets AF reports it, and scanning starts on the next.
          const isReset = now.hasModeChanged ||
            now.settings.get("android.control.afTrigger") === "CANCEL";
          if (isReset || modeOf(now) === "OFF") return {};
          if (!isContinuous(now)) return watch(now);
          return { memory: newSweep(now), causes: [{ type: "SCAN_START" }] };
        }
        default:
          return watch(now);
      }
    },

    decide: (now) => ({
      dioptres: modeOf(now) === "OFF"
        ? now.settings.require("android.lens.focusDistance")
        : now.memory.dioptres,
      hasSceneChanged: now.memory.changeFrame === now.frameNumber,
    }),
  };
}
