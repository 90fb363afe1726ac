// Auto white balance: eases towards the estimated light, and gives the gains and matrix for it.

import { AWB_PRESET_KELVIN } from "../../hal/characteristics/awb_presets.ts";
import { ratioOf } from "../../hal/metadata/values.ts";
import { type Chroma, chromaOf, neutralOf } from "../../imaging/colour/calibration.ts";
import { blend } from "../../imaging/colour/matrix.ts";
import {
  averageColourOf,
  estimateIlluminant,
  type IlluminantEstimate,
} from "../../imaging/three_a/illuminant_estimate.ts";
import { usualLight } from "../../imaging/three_a/possible_lights.ts";
import { type AwbCause, awbChart } from "../../machines/awb_chart.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { FLASH_KELVIN } from "../../sensors/sensor.ts";
import type { Routine, Situation } from "./routine.ts";

interface Memory {
  /** The light that is being corrected for. */
  readonly grey: Chroma;
  readonly estimate?: IlluminantEstimate;
  readonly framesSearching: number;
  /** The picture's mean colour without a flash pulse, and what that was when the last search ended. */
  readonly average?: Chroma;
  readonly settledAverage?: Chroma;
  /** Frames in a row, since then, whose estimate has been far from `grey`. */
  readonly framesApart: number;
}

type Now = Situation<"awb", Memory>;

/** In log chroma, where 0.03 is about a degree. */
const SEARCH_DISTANCE = 0.03;
const SETTLED_DISTANCE = 0.01;
const SPEED = 0.7;
/** A black or ambiguous picture never gives a steady estimate, so a search has an end. */
const MAX_SEARCH_FRAMES = 15;
/** The estimate drifts as the view shifts. If the picture's colour holds, it must persist. */
const PERSISTENT_FRAMES = 30;

/** While the picture's colour holds, one frame in this many is worth an estimate's time. */
const RESTING_FRAMES = 7;

const modeOf = (now: Now) => now.settings.require("android.control.awbMode");

const distanceBetween = (a?: Chroma, b?: Chroma) =>
  a && b ? Math.hypot(a[0] - b[0], a[1] - b[1]) : Infinity;

export function awbRoutine(
  { calibration, module, traits }: OpenCamera,
): Routine<"awb", Memory, AwbCause> {
  const likely = module.likelyLight ??
    usualLight(calibration);
  const flashNeutral = neutralOf(calibration.greyUnder(FLASH_KELVIN));

  return {
    name: "awb",
    chart: awbChart,
    initial: { grey: likely.grey, framesSearching: 0, framesApart: 0 },

    obey(now) {
      const isLockOn = now.settings.require("android.control.awbLock");
      if (modeOf(now) !== "AUTO" || isLockOn === (now.state === "LOCKED")) return {};
      const isGood = traits.isMonochrome ||
        distanceBetween(now.memory.grey, now.memory.estimate?.grey) < SEARCH_DISTANCE;
      return {
        memory: { framesSearching: 0 },
        causes: [isLockOn ? { type: "LOCK" } : { type: "UNLOCK", isGood }],
      };
    },

    run(now) {
      const { state, statistics, controls } = now;
      // With no colours there is nothing to search for.
      if (traits.isMonochrome) {
        const isNew = state === "INACTIVE" && modeOf(now) === "AUTO";
        return { causes: isNew ? [{ type: "SCAN_START" }, { type: "SCAN_DONE" }] : [] };
      }
      const preset = AWB_PRESET_KELVIN[modeOf(now) as keyof typeof AWB_PRESET_KELVIN];
      if (preset !== undefined) return { memory: { grey: calibration.greyUnder(preset) } };
      // A flash pulse is gone by the time it is measured; `decide` allows for it instead.
      const isPulse = statistics?.flashPower !== 0 &&
        now.settings.get("android.flash.mode") !== "TORCH";
      if (modeOf(now) === "OFF" || statistics === undefined) return {};
      const average = isPulse && now.memory.average ||
        averageColourOf(statistics.zones, controls.weights.awb);
      const hasColourMoved =
        distanceBetween(average, now.memory.settledAverage) > SEARCH_DISTANCE / 2;
      const isResting = state === "CONVERGED" && !hasColourMoved &&
        now.frameNumber % RESTING_FRAMES > 0;
      const estimate = (isPulse || isResting) && now.memory.estimate ||
        estimateIlluminant(statistics.zones, controls.weights.awb, calibration, likely);
      const distance = distanceBetween(now.memory.grey, estimate.grey);
      const isApart = estimate.isReliable && distance >= SEARCH_DISTANCE;
      const framesApart = isApart ? now.memory.framesApart + 1 : 0;
      // Until AE has found the exposure, the zones that are clipped or black give a false picture.
      const isExposed = now.ae?.state !== "SEARCHING";
      const isOutdated = isApart &&
        (hasColourMoved && isExposed || framesApart >= PERSISTENT_FRAMES);
      if (state === "LOCKED" || (state === "CONVERGED" && !isOutdated)) {
        return { memory: { estimate, average, framesApart } };
      }

      const framesSearching = state === "SEARCHING" ? now.memory.framesSearching + 1 : 0;
      const isDone = isExposed && estimate.isReliable && distance < SETTLED_DISTANCE ||
        framesSearching >= MAX_SEARCH_FRAMES;
      const grey = blend(now.memory.grey, estimate.grey, isDone ? 1 : SPEED) as unknown as Chroma;
      const causes: AwbCause[] = state === "SEARCHING" ? [] : [{ type: "SCAN_START" }];
      if (isDone) causes.push({ type: "SCAN_DONE" });
      return {
        memory: {
          grey,
          estimate,
          average,
          framesSearching,
          settledAverage: average,
          framesApart: 0,
        },
        causes,
      };
    },

    decide(now) {
      const { settings, memory } = now, flashShare = now.ae?.flashShare ?? 0;
      if (settings.get("android.colorCorrection.mode") === "TRANSFORM_MATRIX") {
        const gains = settings.require("android.colorCorrection.gains");
        const matrix = settings.require("android.colorCorrection.transform").map(ratioOf);
        const grey = chromaOf([0, 1, 3].map((channel) => 1 / Math.max(gains[channel], 0.01)));
        return { gains, matrix, grey };
      }
      const followsFlash = flashShare > 0 && modeOf(now) === "AUTO" && now.state !== "LOCKED";
      const grey = followsFlash
        ? chromaOf(blend(neutralOf(memory.grey), flashNeutral, flashShare))
        : memory.grey;
      return { ...calibration.balanceFor(grey), grey };
    },
  };
}
