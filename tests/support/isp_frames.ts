// Synthetic RAW for the ISP, targets that notice stray writes, and measures of what comes out.

import assert from "node:assert/strict";
import { IDENTITY } from "../../imaging/colour/matrix.ts";
import { JFIF } from "../../imaging/colour/yuv_encoding.ts";
import { Isp } from "../../imaging/isp/isp.ts";
import { flatShading } from "../../imaging/raw/shading.ts";
import { clamp, srgbCurve, ycbcrBytes } from "../imaging/twins/isp.ts";
import { heap, mosaicOf, pool } from "./kernels.ts";
import { grid, mean, randomIntegers } from "./numbers.ts";

const [BLACK, WHITE] = [1024, 16383];
const GUARD = 0xa5;
export const NO_NOISE = { shot: 0, read: 0 };
export const curvesOf = (curve) => [curve, curve, curve];

/** Everything off, and colours left as they are but for the sRGB curve. */
export const PLAIN = {
  gains: [1, 1, 1, 1],
  boost: 1,
  matrix: IDENTITY,
  shading: flatShading(),
  curves: curvesOf({ kind: "SRGB" }),
  demosaic: "FAST",
  noiseReduction: "OFF",
  edge: "OFF",
  noise: NO_NOISE,
};

/** `sceneAt(x, y)` is a linear grey or RGB, after the white balance `gains` and the `shadeAt` gain. */
export function rawOf({ width, height }, sceneAt, options = {}) {
  const { order = "RGGB", noise = NO_NOISE, gains = PLAIN.gains, shadeAt = () => 1 } = options;
  const random = randomIntegers(options.seed ?? 1, 2 * width * height, 1, 2 ** 24);
  const mosaic = mosaicOf(width, height, (x, y) => {
    const colour = "RGB".indexOf(order[(y & 1) * 2 + (x & 1)]);
    const [light, at] = [sceneAt(x, y), 2 * (y * width + x)];
    const level = (light[colour] ?? light) / gains[[0, 1, 3][colour]] / shadeAt(x, y);
    const normal = Math.sqrt(-2 * Math.log(random[at] / 2 ** 24)) *
      Math.cos(2 * Math.PI * random[at + 1] / 2 ** 24);
    const noisy = level + normal * Math.sqrt(noise.shot * level + noise.read);
    return clamp(Math.round(BLACK + noisy * (WHITE - BLACK)), 0, WHITE);
  });
  return { ...mosaic, bayerOrder: order, blackLevels: new Array(4).fill(BLACK), whiteLevel: WHITE };
}

export const LAYOUTS = ["i420", "yv12", "nv12", "nv21", "luma", "rgb", "rgba"];

/** An image with `gap` bytes after each row. `at(plane)` reads it, and RGB's channels count as planes. */
export function imageOf({ width, height }, layout = "i420", gap = 0) {
  const bytes = { rgb: 3, rgba: 4 }[layout] ?? 1;
  const kind = bytes > 1 || layout === "luma" ? layout : "yuv";
  const block = heap.allocate((width * bytes + 2 * gap) * height * 2 + 128);
  const all = block.view(Uint8Array).fill(GUARD);
  const planes = [{
    address: block.address + 64,
    rowStride: width * bytes + gap,
    pixelStride: bytes,
  }];
  if (kind === "yuv") {
    const pixelStride = layout.startsWith("nv") ? 2 : 1;
    const rowStride = width / 2 * pixelStride + gap;
    const offsets = [0, pixelStride === 2 ? 1 : rowStride * height / 2];
    for (const offset of layout === "yv12" || layout === "nv21" ? offsets.reverse() : offsets) {
      planes.push({
        address: planes[0].address + (width + gap) * height + offset,
        rowStride,
        pixelStride,
      });
    }
  }
  const channels = bytes > 1
    ? [0, 1, 2, 3].slice(0, bytes).map((at) => ({ ...planes[0], address: planes[0].address + at }))
    : planes;
  const sizeOf = (plane) =>
    kind === "yuv" && plane > 0 ? { width: width / 2, height: height / 2 } : { width, height };
  const indexOf = (plane) => (x, y) => {
    const { address, rowStride, pixelStride } = channels[plane];
    return address - block.address + y * rowStride + x * pixelStride;
  };
  const at = (plane) => (x, y) => all[indexOf(plane)(x, y)];
  return {
    image: { kind, width, height, planes, encoding: JFIF },
    sizeOf,
    at,
    samples: () => channels.map((_, plane) => grid(sizeOf(plane), at(plane))),
    fill(valueAt) {
      channels.forEach((_, plane) =>
        grid(sizeOf(plane), (x, y) => all[indexOf(plane)(x, y)] = valueAt(plane, x, y))
      );
      return this;
    },
    assertGuarded() {
      const rest = all.slice();
      channels.forEach((_, plane) =>
        grid(sizeOf(plane), (x, y) => rest[indexOf(plane)(x, y)] = GUARD)
      );
      assert.ok(rest.every((byte) => byte === GUARD), "a byte outside the image was written");
    },
  };
}

/** Develops a RAW, or reprocesses a result of this function. */
export async function processed(source, settings, options = {}) {
  const { width, height } = source.image ?? source;
  const { crop = { x: 0, y: 0, width, height }, quarterTurns = 0, size = crop, roll } = options;
  const isSideways = quarterTurns % 2 === 1;
  const turned = isSideways ? { width: size.height, height: size.width } : size;
  const target = imageOf(turned, options.layout, options.gap);
  using isp = new Isp(options.pool ?? pool);
  const rest = [{ crop, roll, quarterTurns }, { ...PLAIN, ...settings }, target.image];
  await (source.image ? isp.reprocess(source.image, ...rest) : isp.develop(source, ...rest));
  return target;
}

/** A plane's values, less a border. */
export function inside(result, plane, border = 8) {
  const [{ width, height }, at] = [result.sizeOf(plane), result.at(plane)];
  const size = { width: width - 2 * border, height: height - 2 * border };
  return grid(size, (x, y) => at(x + border, y + border));
}

/** What a perfect camera would give for a scene. */
export function idealOf({ width, height }, sceneAt) {
  const pixels = grid({ width, height }, (x, y) => {
    const light = sceneAt(x, y);
    return ycbcrBytes([0, 1, 2].map((colour) => 255 * srgbCurve(light[colour] ?? light)));
  });
  const at = (plane) => (x, y) =>
    plane === 0
      ? pixels[y * width + x][0]
      : mean([0, 1, width, width + 1].map((site) => pixels[2 * (y * width + x) + site][plane]));
  return {
    at,
    sizeOf: (plane) => plane ? { width: width / 2, height: height / 2 } : { width, height },
  };
}

/** In codes, over the planes listed. */
export function rmsError(actual, ideal, planes, border) {
  return Math.sqrt(mean(planes.map((plane) => {
    const wanted = inside(ideal, plane, border);
    return mean(inside(actual, plane, border).map((value, at) => (value - wanted[at]) ** 2));
  })));
}

export const decibels = (ratio) => 20 * Math.log10(ratio);

/** The figures in the docs come from here. */
export function figure(name, values) {
  if (Deno.env.has("CAMHAL_FIGURES")) {
    console.log(
      name,
      JSON.stringify(values, (_, value) => value?.toFixed ? +value.toFixed(2) : value),
    );
  }
  return values;
}

/** `measure` for each mode, by name. */
export async function eachMode(modes, measure) {
  const results = {};
  for (const mode of modes) results[mode] = await measure(mode);
  return results;
}
