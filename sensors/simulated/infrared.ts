// A scene is given in visible colours, so how it looks in near infrared is estimated from those.

import { clamp } from "../../hal/geometry.ts";
import { linearToSrgb, srgbToLinear } from "../../imaging/colour/spaces.ts";
import type { Scene } from "./scene.ts";

/** Leaves scatter about half of it, however dark they look. */
const FOLIAGE_REFLECTANCE = 0.55;
/** Sky and water are blue because they send back little at long wavelengths. */
const BLUE_SHARE = 0.25;
/** By Wien's law, a black body's 850 nm over its 555 nm goes as exp(this / kelvin). */
const WIEN_KELVIN = 9000;
const DAYLIGHT_KELVIN = 5500;
/** A fluorescent tube has lines in the visible, and next to nothing beyond. */
const TUBE_SHARE = 0.05;

/** From linear red, green and blue. Most dyes are clear past red, so red is the first guess. */
export function infraredReflectance(red: number, green: number, blue: number): number {
  const lead = (own: number, rival: number) => clamp(3 * (own - rival) / (own + 1e-4), 0, 1);
  const [leafy, skyLike] = [lead(green, Math.max(red, blue)), lead(blue, Math.max(red, green))];
  return (red + Math.max(0, FOLIAGE_REFLECTANCE - red) * leafy) * (1 - (1 - BLUE_SHARE) * skyLike);
}

/** Turns packed sRGB pixels into the greys that they are in near infrared. */
export function makeInfrared(rgb: Uint8Array): void {
  const linear = Float32Array.from({ length: 256 }, (_, code) => srgbToLinear(code / 255));
  for (let at = 0; at < rgb.length; at += 3) {
    const grey = infraredReflectance(linear[rgb[at]], linear[rgb[at + 1]], linear[rgb[at + 2]]);
    rgb[at] = rgb[at + 1] = rgb[at + 2] = Math.round(255 * linearToSrgb(grey));
  }
}

/** The scene's light as the lux of daylight that would have as much near infrared. */
export function infraredLux({ lux, kelvin, flicker }: Scene): number {
  return lux *
    (flicker ? TUBE_SHARE : Math.exp(WIEN_KELVIN / kelvin - WIEN_KELVIN / DAYLIGHT_KELVIN));
}
