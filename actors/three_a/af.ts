// Autofocus: sweeps when triggered, and in the continuous modes whenever the scene changes.

import { stopsOf } from "../../imaging/three_a/exposure_program.ts";
import {
  advanceSweep,
  type FocusSample,
  measureSharpness,
  startSweep,
  type Sweep,
} from "../../imaging/three_a/focus_search.ts";
import {
  extendWatch,
  hasSceneChanged,
  hasViewMoved,
  isAtRest,
  type SceneWatch,
  startWatch,
  type View,
} from "../../imaging/three_a/scene_change.ts";
import { type AfCause, afChart } from "../../machines/af_chart.ts";
import { log2 } from "../../platform/math.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { Routine, Situation, Step } from "./routine.ts";
import { fitsOnePeak, isSamePosition } from "./scan_check.ts";

/** The frames since the lens came to rest, and how they were measured. */
interface Baseline {
  readonly scene: SceneWatch;
  readonly binning: number;
  readonly dioptres: number;
  readonly weights: Float32Array;
}

interface Memory {
  readonly dioptres: number;
  readonly sweep?: Sweep;
  readonly baseline?: Baseline;
  /** What the sweep set out to focus on. */
  readonly sweptView?: View;
  readonly sweptWeights?: Float32Array;
  /** Of every phase of the sweep. */
  readonly samples?: readonly FocusSample[];
  /** Where the last scan ended. */
  readonly foundDioptres?: number;
  /** Whether the last scan was made on the move, or of an area or a subject that changed, and so is worth doing again at rest. */
  readonly isRough?: boolean;
  /** The last frame on which the picture was found to have changed. */
  readonly changeFrame?: number;
}

type Now = Situation<"af", Memory>;

/** Coarse steps across the lens's travel. Video takes smaller ones, which are easier to watch. */
const STEPS = { still: 8, video: 16 };
/** AE takes about this long to follow a change, and what it does meanwhile is not another one. */
const QUIET_FRAMES = 8;

const modeOf = (now: Now) => now.settings.require("android.control.afMode");
const isContinuous = (now: Now) => modeOf(now).startsWith("CONTINUOUS");

function sampleOf({ statistics, controls }: Now): FocusSample | undefined {
  return statistics && {
    frameNumber: statistics.frameNumber,
    dioptres: statistics.focusDioptres,
    ...measureSharpness(statistics.zones, controls.weights.af),
  };
}

/** Frames from before the sweep began are no part of it. */
function samplesWith(
  { samples = [], sweep }: Memory,
  sample?: FocusSample,
): readonly FocusSample[] {
  const newest = samples.at(-1)?.frameNumber ?? sweep!.phaseFrame - 1;
  return sample && sample.frameNumber > newest ? [...samples, sample] : samples;
}

function viewOf({ statistics, controls: { weights } }: Now): View {
  const { zones, exposureNs, sensitivity, lostStops, flashPower } = statistics!;
  const { sharpness, level } = measureSharpness(zones, weights.af);
  return {
    sharpness,
    lightStops: log2(level) - stopsOf(exposureNs, sensitivity) + lostStops,
    isFlashLit: flashPower > 0,
    layout: zones.green.map((green, zone) => green * weights.af[zone] / level),
  };
}

function baselineOf(now: Now): Baseline {
  const { binning, focusDioptres: dioptres } = now.statistics!;
  return { scene: startWatch(viewOf(now)), dioptres, binning, weights: now.controls.weights.af };
}

export function afRoutine({ traits }: OpenCamera): Routine<"af", Memory, AfCause> {
  const { maxDioptres, characteristics } = traits;
  const hyperfocal = characteristics.get("android.lens.info.hyperfocalDistance") ?? 0;
  const restingDioptres = Math.min(hyperfocal, maxDioptres);

  function newSweep(now: Now): Partial<Memory> {
    const size = maxDioptres / STEPS[modeOf(now) === "CONTINUOUS_VIDEO" ? "video" : "still"];
    const isMacro = modeOf(now) === "MACRO";
    const dioptres = isMacro ? maxDioptres : now.memory.dioptres;
    const step = dioptres > maxDioptres / 2 ? -size : size;
    const sweep = startSweep(now.frameNumber, { dioptres, maxDioptres, step });
    return {
      dioptres,
      sweep,
      samples: [],
      sweptView: now.statistics && viewOf(now),
      sweptWeights: now.controls.weights.af,
    };
  }

  function scan(now: Now): Step<Memory, AfCause> {
    if (now.controls.lens?.isFixed && now.statistics) {
      return {
        memory: { sweep: undefined, baseline: baselineOf(now), isRough: false },
        causes: [{ type: "SCAN_DONE", isFocused: true }],
      };
    }
    const sample = sampleOf(now);
    const sweep = advanceSweep(now.memory.sweep!, now.frameNumber, sample);
    const samples = samplesWith(now.memory, sample);
    if (sweep.phase !== "done") return { memory: { sweep, samples, dioptres: sweep.dioptres } };
    const { sweptView, sweptWeights, foundDioptres = NaN } = now.memory;
    // A second scan that agrees settles the doubt, or a subject with two peaks would be scanned for ever.
    const isConfirmed = now.memory.isRough && isSamePosition(sweep.dioptres, foundDioptres);
    const isRough = sweep.wasShaken || sweptWeights !== now.controls.weights.af ||
      (sweptView && hasViewMoved(sweptView, viewOf(now))) ||
      !(isConfirmed || fitsOnePeak(samples, sweep.hasPeak ? sweep.centre : undefined));
    return {
      memory: {
        sweep: undefined,
        baseline: baselineOf(now),
        isRough,
        foundDioptres: sweep.dioptres,
      },
      causes: [{ type: "SCAN_DONE", isFocused: sweep.hasPeak }],
    };
  }

  /** Notices a change in the picture, and scans again if AF is free to. */
  function watch(now: Now): Step<Memory, AfCause> {
    const { statistics, frameNumber, memory: { baseline, changeFrame = -Infinity } } = now;
    if (statistics === undefined) return {};
    const isFree = now.state.startsWith("PASSIVE");
    if (now.controls.weights.af !== baseline?.weights) return react(now, isFree);
    // Another readout mode or lens position differs in sharpness too, and sets a new baseline.
    const isComparable = statistics.binning === baseline.binning &&
      statistics.focusDioptres === baseline.dioptres && frameNumber > changeFrame + QUIET_FRAMES;
    if (!isComparable) return react(now, false);
    const scene = extendWatch(baseline.scene, viewOf(now));
    if (hasSceneChanged(scene)) {
      const step = react(now, isFree);
      return { ...step, memory: { ...step.memory, changeFrame: frameNumber } };
    }
    if (isFree && now.memory.isRough && isAtRest(scene)) return react(now, true);
    return { memory: { baseline: { ...baseline, scene } } };
  }

  function react(now: Now, scans: boolean): Step<Memory, AfCause> {
    const memory = { baseline: baselineOf(now) };
    return scans
      ? { memory: { ...memory, ...newSweep(now) }, causes: [{ type: "SCAN_START" }] }
      : { memory };
  }

  return {
    name: "af",
    chart: afChart,
    initial: { dioptres: restingDioptres },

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
