// A scene is given in visible colours, so how it looks in near infrared is estimated from those.

import type { Block } from "../../hal/buffers/heap.ts";
import { clamp } from "../../hal/geometry.ts";
import { linearToSrgb } from "../../imaging/colour/spaces.ts";
import { LINEAR_OF_CODE, type RgbPicture } from "../../imaging/simulation/heap_picture.ts";
import { exp } from "../../platform/math.ts";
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

/** Turns a picture's pixels into the greys that they are in near infrared. */
export function makeInfrared(block: Block, pixelBytes: RgbPicture["pixelBytes"]): void {
  const isFloat = pixelBytes === 16;
  const values = isFloat ? block.view(Float32Array) : block.view(Uint8Array);
  const linearAt = (at: number) => isFloat ? values[at] : LINEAR_OF_CODE[values[at]];
  for (let at = 0; at < values.length; at += isFloat ? 4 : pixelBytes) {
    const grey = infraredReflectance(linearAt(at), linearAt(at + 1), linearAt(at + 2));
    values[at] = values[at + 1] = values[at + 2] = isFloat
      ? grey
      : Math.round(255 * linearToSrgb(grey));
  }
}

/** The scene's light as the lux of daylight that would have as much near infrared. */
export function infraredLux({ lux, kelvin, flicker }: Scene): number {
  return lux *
    (flicker ? TUBE_SHARE : exp(WIEN_KELVIN / kelvin - WIEN_KELVIN / DAYLIGHT_KELVIN));
}
