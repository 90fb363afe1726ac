// Auto-exposure: follows the metered light, and meters the flash with a preflash during precapture.

import { clamp } from "../../hal/geometry.ts";
import {
  type ExposureSplit,
  splitExposure,
  stopsOf,
  stopsRange,
} from "../../imaging/three_a/exposure_program.ts";
import {
  type LightReading,
  luxOfStops,
  meter,
  stopsBetweenScenes,
  stopsOfLux,
} from "../../imaging/three_a/metering.ts";
import { type AeCause, aeChart } from "../../machines/ae_chart.ts";
import { zoomOf } from "../../requests/framing.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { Statistics } from "../../requests/plan/frames.ts";
import {
  exposureLimitsOf,
  extraStopsOf,
  frameDurationOf,
  manualExposureOf,
} from "../../requests/settings/exposure_request.ts";
import { powerOfLevel } from "../../requests/settings/flash_strength.ts";
import { sceneTuningOf } from "../../requests/settings/setting_overrides.ts";
import { TORCH_POWER } from "../../sensors/sensor.ts";
import { type FlickerWatch, probeLimits, watchFlicker, withAntibanding } from "./antibanding.ts";
import type { Routine, Situation, Step } from "./routine.ts";

interface Reading extends LightReading {
  /** What the metered frame itself was given. */
  readonly frameStops: number;
  readonly weights: Float32Array;
}

interface Memory {
  /** The exposure in use, before compensation, with the iris open and no filter. */
  readonly stops: number;
  /** Of the light that is there without a flash pulse. */
  readonly ambient?: Reading;
  /** The last such reading that agreed closely with the exposure in use. */
  readonly agreed?: Reading;
  /** The frame that carried the precapture trigger. */
  readonly precaptureFrame: number;
  /** The exposure for preflash frames, while there are any. */
  readonly preflashStops?: number;
  /** The light that the flash adds at full power, as the last precapture measured it. */
  readonly flashLux?: number;
  /** Frames that the preflash has been lit for. */
  readonly preflashFrames: number;
  readonly flicker: FlickerWatch;
  /** The zoom ratio of the last request that was metered for. */
  readonly zoom?: number;
}

type Now = Situation<"ae", Memory>;

const STARTING_LUX = 400;
/** Under this, a picture needs flash. */
const DARK_LUX = 40;
/** What a phone's flash gives at a metre and a half. Used if no precapture has measured it. */
const ASSUMED_FLASH_LUX = 130;
/** AE moves when it is this far out, so that noise does not keep it searching. */
const SEARCH_STOPS = 0.2;
/** Each frame closes this share of the gap, so that a preview fades instead of jumping. */
const SPEED = 0.7;
const VIDEO_SPEED = 0.4;
/** A reading is final only from a frame that was exposed within this of the goal. */
const EVIDENCE_STOPS = 1;
/** While the scene stays the same, a reading may stray this far. Lamps that cross zones sway it. */
const STRAY_STOPS = 1;
/** Pupils take about this long to close. */
const RED_EYE_FRAMES = 12;

const modeOf = (now: Now) => now.settings.require("android.control.aeMode");
const intentOf = (now: Now) => now.settings.require("android.control.captureIntent");
const lensStopsOf = (now: Now) => now.controls.lens?.lostStops ?? 0;
const filterOf = (now: Now) =>
  now.settings.require("android.lens.filterDensity") + lensStopsOf(now);
const hasExternalFlash = (now: Now) => modeOf(now) === "ON_EXTERNAL_FLASH";
const hasAutoFlash = (now: Now) => modeOf(now).includes("FLASH") && !hasExternalFlash(now);

/** The user's own flash control counts only where AE does not have the flash. */
const flashModeOf = (now: Now) =>
  hasAutoFlash(now) ? "OFF" : now.settings.require("android.flash.mode");

function speedOf(now: Now): number {
  return hasExternalFlash(now) ? 1 : intentOf(now).startsWith("VIDEO") ? VIDEO_SPEED : SPEED;
}

function read(now: Now, statistics: Statistics, earlier?: Reading): Reading {
  const frameStops = stopsOf(statistics.exposureNs, statistics.sensitivity) - statistics.lostStops;
  const [weights, { bias }] = [now.controls.weights.ae, sceneTuningOf(now.settings)];
  return { ...meter(statistics, frameStops, weights, earlier, bias), frameStops, weights };
}

export function aeRoutine({ traits }: OpenCamera): Routine<"ae", Memory, AeCause> {
  const [aperture] = traits.characteristics.require("android.lens.info.availableApertures");

  const ambientLux = (now: Now) =>
    luxOfStops(now.memory.ambient?.stops ?? now.memory.stops, aperture);

  const needsFlash = (now: Now) =>
    (hasAutoFlash(now) || hasExternalFlash(now)) && ambientLux(now) < DARK_LUX;

  const flashesForStill = (now: Now) =>
    flashModeOf(now) === "SINGLE" || modeOf(now) === "ON_ALWAYS_FLASH" ||
    (hasAutoFlash(now) && needsFlash(now));

  const limitsOf = ({ settings, memory, controls }: Now) =>
    withAntibanding(settings, memory.flicker, exposureLimitsOf(controls, traits));

  const compensationOf = (now: Now) => extraStopsOf(now.settings, traits) + lensStopsOf(now);

  /** The exposure that a reading asks for as far as the camera can go, and whether it can be trusted. */
  function goalOf(now: Now, reading: Reading): { stops: number; isFinal: boolean } {
    const limits = limitsOf(now);
    const wanted = clamp(reading.stops + compensationOf(now), ...stopsRange(limits));
    const { exposureNs, sensitivity } = splitExposure(wanted, limits);
    const offBy = Math.abs(stopsOf(exposureNs, sensitivity) - filterOf(now) - reading.frameStops);
    return {
      stops: wanted - compensationOf(now),
      // Even a doubtful reading is final if the sensor could not have been set any nearer.
      isFinal: offBy < (reading.doubt || reading.isRough ? SEARCH_STOPS : EVIDENCE_STOPS),
    };
  }

  const agrees = (now: Now, reading?: Reading, within = SEARCH_STOPS) =>
    reading !== undefined && Math.abs(goalOf(now, reading).stops - now.memory.stops) < within;

  function isGood(now: Now): boolean {
    const { ambient, agreed } = now.memory;
    return agrees(now, ambient) ||
      agrees(now, ambient, STRAY_STOPS) && agrees(now, agreed) &&
        ambient!.weights === agreed!.weights &&
        stopsBetweenScenes(ambient!, agreed!) < SEARCH_STOPS;
  }

  function search(now: Now): { stops: number; isDone: boolean } {
    const { ambient, stops } = now.memory;
    const goal = goalOf(now, ambient!);
    const gap = goal.stops - stops;
    const isNear = Math.abs(gap) < SEARCH_STOPS;
    return {
      stops: isNear || ambient!.doubt ? goal.stops : stops + gap * speedOf(now),
      isDone: isNear && goal.isFinal,
    };
  }

  function precapture(now: Now, statistics: Statistics): Step<Memory, AeCause> {
    const { precaptureFrame, preflashStops } = now.memory;
    const isFresh = statistics.frameNumber >= precaptureFrame;
    const isLockOn = now.settings.require("android.control.aeLock");
    const causes = [{ type: "PRECAPTURE_DONE", isLockOn, needsFlash: needsFlash(now) }] as const;
    if (preflashStops === undefined) {
      const { stops, isDone } = search(now);
      if (isDone && flashesForStill(now)) {
        const lux = ambientLux(now) + ASSUMED_FLASH_LUX * TORCH_POWER;
        return { memory: { stops, preflashStops: stopsOfLux(lux, aperture) } };
      }
      return { memory: { stops }, causes: isDone && isFresh ? causes : [] };
    }
    if (!isFresh || statistics.flashPower === 0) return {};
    const lit = read(now, statistics);
    const goal = goalOf(now, lit);
    const arePupilsOpen = modeOf(now) === "ON_AUTO_FLASH_REDEYE" &&
      now.memory.preflashFrames < RED_EYE_FRAMES;
    if (!goal.isFinal || arePupilsOpen) return { memory: { preflashStops: goal.stops } };
    const addedLux = Math.max(0, luxOfStops(lit.stops, aperture) - ambientLux(now));
    return { memory: { flashLux: addedLux / statistics.flashPower }, causes };
  }

  function track(now: Now, statistics: Statistics): Step<Memory, AeCause> {
    const { state } = now;
    if (state === "LOCKED") return {};
    if (state === "PRECAPTURE") return precapture(now, statistics);
    const settled = needsFlash(now) ? "FLASH_REQUIRED" : "CONVERGED";
    const { ambient } = now.memory;
    const agreed = agrees(now, ambient, SEARCH_STOPS / 4) ? ambient : now.memory.agreed;
    if (state === settled && isGood(now)) return { memory: { agreed } };
    // No frame has shown the new view yet, so its first keeps the exposure that had settled.
    if (state === settled && now.memory.zoom !== zoomOf(now.settings)) {
      return { causes: [{ type: "SCAN_START" }] };
    }
    const { stops, isDone } = search(now);
    const causes: AeCause[] = state === "SEARCHING" ? [] : [{ type: "SCAN_START" }];
    if (isDone) causes.push({ type: "SCAN_DONE", needsFlash: needsFlash(now) });
    const memory = { stops, agreed: isDone ? ambient : undefined };
    return { memory: isGood(now) ? memory : { ...memory, flashLux: undefined }, causes };
  }

  function splitOf(now: Now, stops: number): ExposureSplit {
    const limits = limitsOf(now);
    const planned = splitExposure(stops, limits);
    const probe = now.state !== "LOCKED" &&
      probeLimits(now.settings, now.memory.flicker, limits, planned.exposureNs);
    return probe ? splitExposure(stops, probe) : planned;
  }

  const isPreflash = ({ state, memory }: Now) =>
    state === "PRECAPTURE" && memory.preflashStops !== undefined;

  const levelOf = (now: Now) => now.settings.get("android.flash.strengthLevel");

  const torchPowerOf = (now: Now) =>
    flashModeOf(now) === "TORCH" ? powerOfLevel(traits, "torch", levelOf(now)) : 0;

  /** The light that is on top of the ambient, of which the torch is a part. */
  function pulsePowerOf(now: Now, level?: number): number {
    if (flashModeOf(now) === "TORCH") return 0;
    if (isPreflash(now)) return TORCH_POWER;
    if (flashModeOf(now) === "SINGLE") return powerOfLevel(traits, "single", level);
    return Number(intentOf(now) === "STILL_CAPTURE" && flashesForStill(now));
  }

  return {
    name: "ae",
    chart: aeChart,
    initial: {
      stops: stopsOfLux(STARTING_LUX, aperture),
      precaptureFrame: 0,
      preflashFrames: 0,
      flicker: { frames: 0 },
    },

    obey(now) {
      if (modeOf(now) === "OFF") return {};
      const isLockOn = now.settings.require("android.control.aeLock");
      const trigger = now.settings.require("android.control.aePrecaptureTrigger");
      const causes: AeCause[] = [];
      if (now.state === "LOCKED" && !isLockOn) {
        causes.push({ type: "UNLOCK", isGood: isGood(now), needsFlash: needsFlash(now) });
      }
      if (trigger !== "IDLE") causes.push({ type: `PRECAPTURE_${trigger}` });
      if (now.state !== "LOCKED" && isLockOn) causes.push({ type: "LOCK" });
      if (trigger === "IDLE" || (now.state === "LOCKED" && isLockOn)) return { causes };
      const memory = {
        precaptureFrame: now.frameNumber,
        preflashStops: undefined,
        preflashFrames: 0,
      };
      return { causes, memory: { ...memory, flashLux: undefined } };
    },

    run(now) {
      const { statistics, settings } = now;
      const flicker = watchFlicker(now.memory.flicker, statistics, now.state === "LOCKED");
      if (statistics === undefined) return { memory: { flicker } };
      const isAmbient = statistics.flashPower === torchPowerOf(now);
      const ambient = isAmbient ? read(now, statistics, now.memory.ambient) : now.memory.ambient;
      const isCancelled = settings.get("android.control.aePrecaptureTrigger") === "CANCEL";
      // With only flash-lit frames to go by, they stand in for the ambient light.
      const memory = {
        ...now.memory,
        flicker,
        ambient: ambient ?? read(now, statistics),
        preflashFrames: now.memory.preflashFrames + Number(now.memory.preflashStops !== undefined),
      };
      const step = isCancelled || modeOf(now) === "OFF"
        ? {}
        : track({ ...now, memory }, statistics);
      return { ...step, memory: { ...memory, ...step.memory, zoom: zoomOf(settings) } };
    },

    decide(now) {
      const { settings, memory, state, minDurationNs } = now;
      const [pulsePower, fullLux] = [
        pulsePowerOf(now, levelOf(now)),
        memory.flashLux ?? ASSUMED_FLASH_LUX,
      ];
      const flashLux = pulsePower * fullLux;
      const flash = {
        flashPower: pulsePower + torchPowerOf(now),
        flashShare: flashLux / (flashLux + ambientLux(now)),
        sceneLux: ambientLux(now),
        flicker: memory.flicker.seen,
      };
      if (modeOf(now) === "OFF") return { ...flash, ...manualExposureOf(settings, minDurationNs) };
      // A pulse is exposed for as at its default level, or AE would undo the level that was asked for.
      const stops = flashLux === 0 || state === "LOCKED"
        ? memory.stops
        : isPreflash(now)
        ? memory.preflashStops!
        : stopsOfLux(ambientLux(now) + pulsePowerOf(now) * fullLux, aperture);
      const split = splitOf(now, stops + compensationOf(now));
      const frameDurationNs = frameDurationOf(settings, Math.max(minDurationNs, split.exposureNs));
      return { ...flash, ...split, frameDurationNs };
    },
  };
}
