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

interface Memory {
  readonly dioptres: number;
  readonly sweep?: Sweep;
  /** How sharp the picture was when the last scan ended, and how that was measured. */
  readonly resting?: { sharpness: number; binning: number; weights: Float32Array };
  /** Frames in a row that have differed from `resting`. */
  readonly changedFrames: number;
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
    const { binning } = now.statistics!;
    const resting = { sharpness: sample!.sharpness, binning, weights: now.controls.weights.af };
    return {
      memory: { sweep: undefined, resting, changedFrames: 0 },
      causes: [{ type: "SCAN_DONE", isFocused: sweep.hasPeak }],
    };
  }

  function watch(now: Now): Step<Memory, AfCause> {
    const resting = now.memory.resting!;
    const { sharpness } = sampleOf(now)!;
    const { binning } = now.statistics!;
    // Readout modes differ a little in sharpness, so a change of mode sets a new baseline.
    if (binning !== resting.binning) {
      return { memory: { resting: { ...resting, binning, sharpness } } };
    }
    const hasChanged = now.controls.weights.af !== resting.weights ||
      Math.max(sharpness, resting.sharpness) >
        RESCAN_RATIO * Math.min(sharpness, resting.sharpness);
    const changedFrames = hasChanged ? now.memory.changedFrames + 1 : 0;
    if (changedFrames < RESCAN_FRAMES) return { memory: { changedFrames } };
    return { memory: newSweep(now), causes: [{ type: "SCAN_START" }] };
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
        case "PASSIVE_FOCUSED":
        case "PASSIVE_UNFOCUSED":
          return watch(now);
        case "INACTIVE": {
          // The frame that resets AF reports it, and scanning starts on the next.
          const isReset = now.hasModeChanged ||
            now.settings.get("android.control.afTrigger") === "CANCEL";
          if (isReset || !isContinuous(now)) return {};
          return { memory: newSweep(now), causes: [{ type: "SCAN_START" }] };
        }
        default:
          return {};
      }
    },

    decide: ({ memory }) => ({ dioptres: memory.dioptres }),
  };
}
