// How true white balance and a still's colours are on the chart.

import { differenceCiede2000 } from "culori";
import sharp from "../../deps/sharp.ts";
import { ratioOf } from "../../hal/metadata/values.ts";
import { ColourCalibration, neutralOf } from "../../imaging/colour/calibration.ts";
import { srgbToLinear } from "../../imaging/colour/spaces.ts";
import { Camera } from "../../mod.ts";
import { PATCHES } from "../../sensors/simulated/chart/targets.ts";
import { meanOf, openViewfinder, type Setup } from "./viewfinder.ts";

export const COLOUR_LIMITS = { degrees: 3, ciede2000: 3 };
const KELVINS = [2850, 3500, 4200, 5000, 5500, 6500, 7500];
export const DAYLIGHT = { source: "chart", kelvin: 5500, lux: 10_000 };

const CHART = { width: 4000, height: 3000 };
const MID_GREYS = [19, 20, 21, 22];

export function degreesBetween(a: readonly number[], b: readonly number[]): number {
  const dot = a.reduce((sum, value, at) => sum + value * b[at], 0);
  return Math.acos(Math.min(1, dot / Math.hypot(...a) / Math.hypot(...b))) * 180 / Math.PI;
}

/** For each light in turn, the angle in sensor RGB between it and the neutral point that AWB reports. */
export async function measureWhiteBalance(setup: Setup): Promise<number[]> {
  await using camera = await openViewfinder(setup);
  const calibration = new ColourCalibration(camera.characteristics);
  const errors = [];
  for (const kelvin of KELVINS) {
    await camera.setScene({ kelvin });
    const last = (await camera.stream(15)).at(-1)!;
    const found = last.require("android.sensor.neutralColorPoint").map(ratioOf);
    errors.push(degreesBetween(found, neutralOf(calibration.greyUnder(kelvin))));
  }
  return errors;
}

/** The middle half of each patch, in linear sRGB. */
async function patchesOf(jpeg: Uint8Array): Promise<number[][]> {
  const { data, info } = await sharp(jpeg).raw().toBuffer({ resolveWithObject: true });
  const scale = info.width / CHART.width;
  const middle = (start: number, length: number) =>
    Array.from(
      { length: Math.round(length / 2 * scale) },
      (_, at) => Math.round((start + length / 4) * scale) + at,
    );
  return PATCHES.map(({ x, y, width, height }) => {
    const pixels = middle(y, height).flatMap((row) =>
      middle(x, width).map((column) => row * info.width + column)
    );
    return [0, 1, 2].map((channel) =>
      srgbToLinear(meanOf(pixels.map((pixel) => data[pixel * 3 + channel])) / 255)
    );
  });
}

/**
 * The patches' mean CIEDE2000 in an automatic JPEG: as it was shot, and after the one gain in linear
 * light that matches its four middle greys to the chart's. `stops` is how much brighter they were shot.
 */
export async function measureColour(
  { camera, ...options }: Setup,
): Promise<{ asShot: number; normalised: number; stops: number }> {
  await using opened = await Camera.open({ ...options, camera });
  const shot = await patchesOf((await opened.takePhoto()).bytes);
  const truth = PATCHES.map(({ colour }) =>
    [16, 8, 0].map((shift) => srgbToLinear((colour >> shift & 255) / 255))
  );
  const stops = meanOf(MID_GREYS.map((patch) => Math.log2(shot[patch][1] / truth[patch][1])));
  const difference = differenceCiede2000();
  const colourOf = ([r, g, b]: number[]) => ({ mode: "lrgb" as const, r, g, b });
  const errorAt = (gain: number) =>
    meanOf(
      shot.map((rgb, patch) =>
        difference(colourOf(rgb.map((value) => value * gain)), colourOf(truth[patch]))
      ),
    );
  return { asShot: errorAt(1), normalised: errorAt(2 ** -stops), stops };
}
