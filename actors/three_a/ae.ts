// Auto-exposure: follows the metered light, and meters the flash with a preflash during precapture.

import { NS_PER_SECOND } from "../../hal/clock.ts";
import { clamp } from "../../hal/geometry.ts";
import {
  type ExposureLimits,
  splitExposure,
  stopsOf,
  stopsRange,
} from "../../imaging/algorithms/exposure_program.ts";
import {
  type LightReading,
  luxOfStops,
  meter,
  stopsOfLux,
} from "../../imaging/algorithms/metering.ts";
import { type AeCause, aeChart } from "../../machines/ae_chart.ts";
import { TORCH_POWER } from "../../sensors/sensor.ts";
import type { Statistics } from "../frames.ts";
import type { Rig } from "../rig.ts";
import type { Routine, Situation, Step } from "./routine.ts";

interface Reading extends LightReading {
  /** What the metered frame itself was given. */
  readonly frameStops: number;
}

interface Memory {
  /** The exposure in use, before compensation. */
  readonly stops: number;
  /** Of the light that is there without a flash pulse. */
  readonly ambient?: Reading;
  /** The frame that carried the precapture trigger. */
  readonly precaptureFrame: number;
  /** The exposure for preflash frames, while there are any. */
  readonly preflashStops?: number;
  /** The light that the flash adds at full power, as the last precapture measured it. */
  readonly flashLux?: number;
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
/** A reading is final only from a frame that was exposed within this of the goal. */
const EVIDENCE_STOPS = 1;

const modeOf = (now: Now) => now.settings.require("android.control.aeMode");
const apertureOf = (now: Now) => now.settings.require("android.lens.aperture");
const hasAutoFlash = (now: Now) => modeOf(now).includes("FLASH");

/** The user's own flash control counts only where AE does not have the flash. */
const flashModeOf = (now: Now) =>
  hasAutoFlash(now) ? "OFF" : now.settings.require("android.flash.mode");

const ambientLux = (now: Now) =>
  luxOfStops(now.memory.ambient?.stops ?? now.memory.stops, apertureOf(now));

const needsFlash = (now: Now) => hasAutoFlash(now) && ambientLux(now) < DARK_LUX;

const flashesForStill = (now: Now) =>
  flashModeOf(now) === "SINGLE" || modeOf(now) === "ON_ALWAYS_FLASH" || needsFlash(now);

function read(now: Now, statistics: Statistics, earlier?: Reading): Reading {
  const frameStops = stopsOf(statistics.exposureNs, statistics.sensitivity);
  return { ...meter(statistics, frameStops, now.controls.weights.ae, earlier), frameStops };
}

export function aeRoutine({ traits }: Rig): Routine<"ae", Memory, AeCause> {
  function limitsOf(now: Now): ExposureLimits {
    const [shortest, longest] = traits.exposureRangeNs;
    const [minFps] = now.settings.require("android.control.aeTargetFpsRange");
    return {
      exposureNs: [shortest, clamp(Math.floor(NS_PER_SECOND / minFps), shortest, longest)],
      sensitivity: traits.sensitivityRange,
      boost: traits.boostRange,
    };
  }

  const compensationOf = (now: Now) =>
    now.settings.require("android.control.aeExposureCompensation") * traits.evPerCompensationStep;

  /** The exposure that a reading asks for as far as the camera can go, and whether it can be trusted. */
  function goalOf(now: Now, reading: Reading): { stops: number; isFinal: boolean } {
    const limits = limitsOf(now);
    const wanted = clamp(reading.stops + compensationOf(now), ...stopsRange(limits));
    const { exposureNs, sensitivity } = splitExposure(wanted, limits);
    const offBy = Math.abs(stopsOf(exposureNs, sensitivity) - reading.frameStops);
    return {
      stops: wanted - compensationOf(now),
      // Even a doubtful reading is final if the sensor could not have been set any nearer.
      isFinal: offBy < (reading.doubt ? SEARCH_STOPS : EVIDENCE_STOPS),
    };
  }

  function isGood(now: Now): boolean {
    const { ambient, stops } = now.memory;
    return ambient !== undefined && Math.abs(goalOf(now, ambient).stops - stops) < SEARCH_STOPS;
  }

  function search(now: Now): { stops: number; isDone: boolean } {
    const { ambient, stops } = now.memory;
    const goal = goalOf(now, ambient!);
    const gap = goal.stops - stops;
    const isNear = Math.abs(gap) < SEARCH_STOPS;
    return {
      stops: isNear || ambient!.doubt ? goal.stops : stops + gap * SPEED,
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
        return { memory: { stops, preflashStops: stopsOfLux(lux, apertureOf(now)) } };
      }
      return { memory: { stops }, causes: isDone && isFresh ? causes : [] };
    }
    if (!isFresh || statistics.flashPower === 0) return {};
    const lit = read(now, statistics);
    const goal = goalOf(now, lit);
    if (!goal.isFinal) return { memory: { preflashStops: goal.stops } };
    const addedLux = Math.max(0, luxOfStops(lit.stops, apertureOf(now)) - ambientLux(now));
    return { memory: { flashLux: addedLux / statistics.flashPower }, causes };
  }

  function track(now: Now, statistics: Statistics): Step<Memory, AeCause> {
    const { state } = now;
    if (state === "LOCKED") return {};
    if (state === "PRECAPTURE") return precapture(now, statistics);
    const settled = needsFlash(now) ? "FLASH_REQUIRED" : "CONVERGED";
    if (state === settled && isGood(now)) return {};
    const { stops, isDone } = search(now);
    const causes: AeCause[] = state === "SEARCHING" ? [] : [{ type: "SCAN_START" }];
    if (isDone) causes.push({ type: "SCAN_DONE", needsFlash: needsFlash(now) });
    return { memory: isGood(now) ? { stops } : { stops, flashLux: undefined }, causes };
  }

  function flashPowerOf(now: Now): number {
    const isPreflash = now.state === "PRECAPTURE" && now.memory.preflashStops !== undefined;
    if (isPreflash || flashModeOf(now) === "TORCH") return TORCH_POWER;
    const isStill = now.settings.get("android.control.captureIntent") === "STILL_CAPTURE";
    return Number(flashModeOf(now) === "SINGLE" || (isStill && flashesForStill(now)));
  }

  const startingAperture =
    traits.characteristics.require("android.lens.info.availableApertures")[0];

  return {
    name: "ae",
    chart: aeChart,
    initial: { stops: stopsOfLux(STARTING_LUX, startingAperture), precaptureFrame: 0 },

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
      const memory = { precaptureFrame: now.frameNumber, preflashStops: undefined };
      return { causes, memory: { ...memory, flashLux: undefined } };
    },

    run(now) {
      const { statistics, settings } = now;
      if (statistics === undefined) return {};
      const isAmbient = statistics.flashPower === (flashModeOf(now) === "TORCH" ? TORCH_POWER : 0);
      const ambient = isAmbient ? read(now, statistics, now.memory.ambient) : now.memory.ambient;
      const isCancelled = settings.get("android.control.aePrecaptureTrigger") === "CANCEL";
      // With only flash-lit frames to go by, they stand in for the ambient light.
      const memory = { ...now.memory, ambient: ambient ?? read(now, statistics) };
      const step = isCancelled || modeOf(now) === "OFF"
        ? {}
        : track({ ...now, memory }, statistics);
      return { ...step, memory: { ...memory, ...step.memory } };
    },

    decide(now) {
      const { settings, memory, state, minDurationNs } = now;
      const flashPower = flashPowerOf(now);
      const flashLux = flashModeOf(now) === "TORCH"
        ? 0
        : flashPower * (memory.flashLux ?? ASSUMED_FLASH_LUX);
      const flash = {
        flashPower,
        flashShare: flashLux / (flashLux + ambientLux(now)),
        sceneLux: ambientLux(now),
      };
      if (modeOf(now) === "OFF") {
        const exposureNs = Number(settings.require("android.sensor.exposureTime"));
        const durationNs = Number(settings.require("android.sensor.frameDuration"));
        return {
          ...flash,
          exposureNs,
          sensitivity: settings.require("android.sensor.sensitivity"),
          boost: settings.require("android.control.postRawSensitivityBoost"),
          frameDurationNs: Math.max(durationNs, exposureNs, minDurationNs),
        };
      }
      const stops = flashLux === 0 || state === "LOCKED"
        ? memory.stops
        : flashPower < 1
        ? memory.preflashStops!
        : stopsOfLux(ambientLux(now) + flashLux, apertureOf(now));
      const split = splitExposure(stops + compensationOf(now), limitsOf(now));
      const [, maxFps] = settings.require("android.control.aeTargetFpsRange");
      const shortestNs = Math.max(Math.floor(NS_PER_SECOND / maxFps), minDurationNs);
      return { ...flash, ...split, frameDurationNs: Math.max(shortestNs, split.exposureNs) };
    },
  };
}
