// How AE answers a step in the light.

import type { Metadata, RequestTemplate } from "../../mod.ts";
import { openViewfinder, type Setup } from "./viewfinder.ts";

export interface StepResponse {
  /** Up to and including the first from which AE stays CONVERGED, at its final exposure. */
  readonly frames: number;
  /** How far exposure ever went back on itself, in stops. An overshoot or an oscillation shows here. */
  readonly reversal: number;
  /** How far the change of exposure was from the step, in stops. */
  readonly error: number;
}

export const EXPOSURE_LIMITS = { frames: 15, reversal: 0.1, error: 0.2 };

const STEP_STOPS = 5;
const WATCHED_FRAMES = 24;
const SETTLED_STOPS = 0.1;

const stopsOf = (result: Metadata) =>
  Math.log2(
    Number(result.require("android.sensor.exposureTime")) *
      result.require("android.sensor.sensitivity") *
      result.require("android.control.postRawSensitivityBoost"),
  );

/** Steps the light up from `dimLux`, and down again. */
export async function measureSteps(
  setup: Setup,
  template: RequestTemplate,
  dimLux: number,
): Promise<StepResponse[]> {
  const scene = { ...setup.scene, lux: dimLux };
  await using camera = await openViewfinder({ ...setup, scene }, template);
  await camera.stream(WATCHED_FRAMES);
  const responses = [];
  for (const [lux, direction] of [[dimLux * 2 ** STEP_STOPS, -1], [dimLux, 1]]) {
    await camera.setScene({ lux });
    const results = await camera.stream(WATCHED_FRAMES);
    const progress = results.map((result) => (stopsOf(result) - stopsOf(results[0])) * direction);
    const final = progress.at(-1)!;
    const lastUnsettled = results.findLastIndex((result, at) =>
      result.get("android.control.aeState") !== "CONVERGED" ||
      Math.abs(progress[at] - final) > SETTLED_STOPS
    );
    const setbacks = progress.map((stops, at) => Math.max(...progress.slice(0, at + 1)) - stops);
    responses.push({
      frames: lastUnsettled + 2,
      reversal: Math.max(...setbacks),
      error: Math.abs(final - STEP_STOPS),
    });
  }
  return responses;
}
