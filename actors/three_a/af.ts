// Autofocus: scans when triggered, and in the continuous modes whenever the scene changes. Phase
// detection leads a scan for as long as it is confident. Otherwise the lens sweeps for contrast.

import { restingDioptresOf } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import { stopsOf } from "../../imaging/three_a/exposure_program.ts";
import {
  advanceSweep,
  type FocusSample,
  measureSharpness,
  startSweep,
  type Sweep,
} from "../../imaging/three_a/focus_search.ts";
import { defocusOf } from "../../imaging/three_a/phase_reading.ts";
import {
  advancePhaseSearch,
  contradicts,
  isUsable,
  type PhaseReading,
  type PhaseSearch,
  startPhaseSearch,
} from "../../imaging/three_a/phase_search.ts";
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
import type { Controls } from "../../requests/settings/controls.ts";
import { type Aim, followAim, isZooming } from "./focus_aim.ts";
import type { Routine, Situation, Step } from "./routine.ts";
import { fitsOnePeak, isSamePosition } from "./scan_check.ts";

/** The frames since the lens came to rest, and how they were measured. */
interface Baseline {
  readonly scene: SceneWatch;
  readonly binning: number;
  readonly dioptres: number;
  readonly aim: Aim;
  readonly lens: Controls["lens"];
}

interface Memory {
  readonly dioptres: number;
  readonly aim?: Aim;
  readonly search?: PhaseSearch;
  readonly sweep?: Sweep;
  readonly baseline?: Baseline;
  /** What the sweep set out to focus on. */
  readonly sweptView?: View;
  readonly sweptAimId?: number;
  /** Of every phase of the sweep. */
  readonly samples?: readonly FocusSample[];
  /** Where the last scan ended. */
  readonly foundDioptres?: number;
  /** Whether the last scan was made on the move, or of an area or a subject that changed, and so is worth doing again at rest. */
  readonly isRough?: boolean;
  /** The last frame on which the picture was found to have changed. */
  readonly changeFrame?: number;
  /** For how many frames in a row phase detection has contradicted the last scan. */
  readonly doubts?: number;
}

type Now = Situation<"af", Memory>;

/** Coarse steps across the lens's travel. Video takes smaller ones, which are easier to watch. */
const STEPS = { still: 8, video: 16 };
/** AE takes about this long to follow a change, and what it does meanwhile is not another one. */
const QUIET_FRAMES = 8;
/** Video takes at least this many frames to cross the lens's travel by phase detection. */
const VIDEO_MOVE_FRAMES = 4;
const MAX_DOUBTS = 3;
/** In dioptres. A coarse sensor's own depth of field would allow a needlessly rough focus. */
const DEPTH_OF_FIELD = [0.05, 0.25] as const;
/** In dioptres. Under shake, contrast is not asked for a finer focus than this. */
const SHAKEN_TOLERANCE = 0.3;

const modeOf = (now: Now) => now.settings.require("android.control.afMode");
const isContinuous = (now: Now) => modeOf(now).startsWith("CONTINUOUS");

function sampleOf({ statistics, memory }: Now, dioptresPerPixel: number): FocusSample | undefined {
  return statistics && {
    frameNumber: statistics.frameNumber,
    dioptres: statistics.focusDioptres,
    motion: (statistics.motionBlur ?? [0, 0]).map((pixels) => pixels * dioptresPerPixel),
    ...measureSharpness(statistics.zones, memory.aim!.weights),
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

function viewOf({ statistics, memory }: Now, weights = memory.aim!.weights): View {
  const { zones, exposureNs, sensitivity, lostStops, flashPower } = statistics!;
  const { sharpness, level } = measureSharpness(zones, weights);
  return {
    sharpness,
    lightStops: log2(level) - stopsOf(exposureNs, sensitivity) + lostStops,
    isFlashLit: flashPower > 0,
    layout: zones.green.map((green, zone) => green * weights[zone] / level),
  };
}

function baselineOf(now: Now): Baseline {
  const { binning, focusDioptres: dioptres, seenBy: { lens } } = now.statistics!;
  return { scene: startWatch(viewOf(now)), dioptres, binning, aim: now.memory.aim!, lens };
}

export function afRoutine({ traits }: OpenCamera): Routine<"af", Memory, AfCause> {
  const { maxDioptres, characteristics, focalLengthPx, pitchMm } = traits;
  const hyperfocal = characteristics.get("android.lens.info.hyperfocalDistance") ?? 0;
  const restingDioptres = restingDioptresOf(traits);
  const depthOfField = clamp(hyperfocal, ...DEPTH_OF_FIELD);
  const tolerance = Math.max(hyperfocal, SHAKEN_TOLERANCE);
  // Defocus is a disc f^2 / N wide for each dioptre, and a disc's RMS is a quarter of its width.
  const [widest] = characteristics.require("android.lens.info.availableApertures");
  const dioptresPerPixel = 4 * 1000 * widest / (focalLengthPx ** 2 * pitchMm);

  function readingOf({ statistics, controls }: Now): PhaseReading | undefined {
    const defocus = statistics?.phase &&
      defocusOf(statistics.phase, controls.weights.af, depthOfField);
    if (defocus === undefined) return undefined;
    const { frameNumber, focusDioptres, maxDioptres: nearest } = statistics!;
    const lens = Math.min(focusDioptres, nearest), subject = lens + defocus.dioptres;
    const reading = { frameNumber, lens, nearest, subject, error: defocus.error };
    return isUsable(reading, depthOfField) ? reading : undefined;
  }

  function sweepFrom(now: Now, dioptres: number): Partial<Memory> {
    const size = maxDioptres / STEPS[modeOf(now) === "CONTINUOUS_VIDEO" ? "video" : "still"];
    const step = dioptres > maxDioptres / 2 ? -size : size;
    const aim = { ...now.memory.aim!, weights: now.controls.weights.af };
    return {
      dioptres,
      aim,
      sweep: startSweep(now.frameNumber, { dioptres, maxDioptres, tolerance, step }),
      samples: [],
      sweptView: now.statistics && viewOf(now, aim.weights),
      sweptAimId: aim.id,
    };
  }

  function newScan(now: Now): Partial<Memory> {
    const dioptres = modeOf(now) === "MACRO" ? maxDioptres : now.memory.dioptres;
    const maxStep = maxDioptres / (modeOf(now) === "CONTINUOUS_VIDEO" ? VIDEO_MOVE_FRAMES : 1);
    const search = startPhaseSearch(now.frameNumber, { dioptres, depthOfField, maxStep });
    return { ...sweepFrom(now, dioptres), search };
  }

  function endScan(now: Now, isFocused: boolean, memory: Partial<Memory>): Step<Memory, AfCause> {
    const isRough = memory.isRough || now.memory.sweptAimId !== now.memory.aim!.id;
    return {
      memory: { ...memory, sweep: undefined, baseline: baselineOf(now), isRough, doubts: 0 },
      causes: [{ type: "SCAN_DONE", isFocused }],
    };
  }

  function scan(now: Now): Step<Memory, AfCause> {
    const { statistics, memory: { dioptres, sweep } } = now;
    if (now.controls.lens?.isFixed && statistics) return endScan(now, true, {});
    // Past its coarse steps a sweep is nearly done.
    if (!statistics?.phase || sweep!.phase !== "coarse") return sweepOn(now);
    const search = advancePhaseSearch(
      { ...now.memory.search!, dioptres },
      statistics.frameNumber,
      readingOf(now),
    );
    switch (search.status) {
      case "focused":
      case "too near":
        return endScan(now, search.status === "focused", { dioptres: search.dioptres });
      case "leading":
        return { memory: { ...sweepFrom(now, search.dioptres), search } };
      default: {
        const step = sweepOn(now);
        return { ...step, memory: { ...step.memory, search } };
      }
    }
  }

  function sweepOn(now: Now): Step<Memory, AfCause> {
    const sample = sampleOf(now, dioptresPerPixel);
    const sweep = advanceSweep(now.memory.sweep!, now.frameNumber, sample);
    const samples = samplesWith(now.memory, sample);
    if (sweep.phase !== "done") return { memory: { sweep, samples, dioptres: sweep.dioptres } };
    const { sweptView, foundDioptres = NaN } = now.memory;
    // A second scan that agrees settles the doubt, or a subject with two peaks would be scanned for ever.
    const isConfirmed = now.memory.isRough && isSamePosition(sweep.dioptres, foundDioptres);
    const isRough = sweep.wasShaken || (sweptView && hasViewMoved(sweptView, viewOf(now))) ||
      !(isConfirmed || fitsOnePeak(samples, sweep.hasPeak ? sweep.centre : undefined));
    return endScan(now, sweep.hasPeak, { isRough, foundDioptres: sweep.dioptres });
  }

  /** Notices a change in the picture, and scans again if AF is free to. */
  function watch(now: Now): Step<Memory, AfCause> {
    const { statistics, frameNumber, memory: { baseline, aim, changeFrame = -Infinity } } = now;
    if (statistics === undefined) return {};
    const isFree = now.state.startsWith("PASSIVE"), isFocused = now.state === "PASSIVE_FOCUSED";
    if (aim!.id !== baseline?.aim.id) return react(now, isFree);
    // While a fixed lens was in use, nothing was focused.
    const { lens } = statistics.seenBy;
    if (lens?.id !== baseline.lens?.id) return react(now, isFree && !!baseline.lens?.isFixed);

    const reading = isFree ? readingOf(now) : undefined;
    const isDoubted = reading && contradicts(reading, isFocused, depthOfField);
    const doubts = isDoubted ? (now.memory.doubts ?? 0) + 1 : 0;
    const isQuiet = frameNumber <= changeFrame + QUIET_FRAMES;
    if (doubts >= MAX_DOUBTS) {
      return react(
        now,
        true,
        isQuiet || isZooming(aim!, frameNumber) ? {} : { changeFrame: frameNumber },
      );
    }
    if (aim!.weights !== baseline.aim.weights) {
      // Zoom keeps a focus that was found. It may bring out a subject that was too small to find.
      const hasAppeared = baseline.scene.resting[0].sharpness === 0 && viewOf(now).sharpness > 0;
      return react(now, isFree && !isFocused && hasAppeared, { doubts });
    }
    // Another readout mode or lens position differs in sharpness too, and sets a new baseline.
    const isComparable = statistics.binning === baseline.binning &&
      statistics.focusDioptres === baseline.dioptres && !isQuiet;
    if (!isComparable) return react(now, false, { doubts });
    const scene = extendWatch(baseline.scene, viewOf(now));
    // Shake alone changes sharpness, so a focus that phase detection still confirms is kept.
    const scans = isFree && !(isFocused && reading && !isDoubted);
    if (hasSceneChanged(scene)) return react(now, scans, { changeFrame: frameNumber });
    if (isFree && now.memory.isRough && isAtRest(scene)) return react(now, true);
    return { memory: { baseline: { ...baseline, scene }, doubts } };
  }

  function react(now: Now, scans: boolean, noted: Partial<Memory> = {}): Step<Memory, AfCause> {
    const memory = { ...noted, baseline: baselineOf(now) };
    return scans
      ? { memory: { ...memory, ...newScan(now) }, causes: [{ type: "SCAN_START" }] }
      : { memory };
  }

  function obey(now: Now): Step<Memory, AfCause> {
    if (modeOf(now) === "OFF") {
      return { memory: { dioptres: now.settings.require("android.lens.focusDistance") } };
    }
    const { sweep } = now.memory;
    switch (now.settings.require("android.control.afTrigger")) {
      case "START": {
        const isFocused = sweep?.phase === "settling" && sweep.hasPeak;
        const memory = isContinuous(now) ? {} : newScan(now);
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
  }

  return {
    name: "af",
    chart: afChart,
    initial: { dioptres: restingDioptres },

    obey(now) {
      const aim = followAim(now.memory.aim, now, now.state.endsWith("SCAN"));
      const { memory, causes } = obey({ ...now, memory: { ...now.memory, aim } });
      return { memory: { aim, ...memory }, causes };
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
          return { memory: newScan(now), causes: [{ type: "SCAN_START" }] };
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
      phaseWindow: modeOf(now) === "OFF" ? undefined : now.controls.weights.af,
    }),
  };
}
