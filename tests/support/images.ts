// Measuring pictures. An image is { width, height, rgb }; a patch is [x, y, width, height] in shares.

import sharp from "../../deps/sharp.ts";
import { toRgb } from "../../mod.ts";
import { mean } from "./numbers.ts";

export const CENTRE = [0.45, 0.45, 0.1, 0.1];
export const WHOLE = [0, 0, 1, 1];

export const imageOf = (buffer) => ({
  width: buffer.width,
  height: buffer.height,
  rgb: toRgb(buffer),
});

export async function decode(input, width, height) {
  // LibRaw tags its sRGB output with a profile that has a slightly different curve.
  const source = sharp(input, { ignoreIcc: true });
  const sized = width ? source.resize(width, height) : source;
  const { data, info } = await sized.removeAlpha().toColourspace("srgb").raw().toBuffer({
    resolveWithObject: true,
  });
  return { width: info.width, height: info.height, rgb: data };
}

export function pngOf(width, height, colourAt) {
  const rgb = new Uint8Array(width * height * 3);
  for (let at = 0; at < width * height; at++) {
    rgb.set(colourAt(at % width, Math.floor(at / width)), at * 3);
  }
  return sharp(rgb, { raw: { width, height, channels: 3 } }).png({ compressionLevel: 1 })
    .toBuffer();
}

/** `valueAt(x, y)` over a patch, on every `step`th pixel from an even corner. */
export function over({ width, height }, [left, top, across, down], valueAt, step = 1) {
  const values = [];
  for (let y = Math.round(top * height) & ~1; y < Math.floor((top + down) * height); y += step) {
    for (
      let x = Math.round(left * width) & ~1;
      x < Math.floor((left + across) * width);
      x += step
    ) {
      values.push(valueAt(x, y));
    }
  }
  return values;
}

export const channelOf = (image, channel, patch = CENTRE) =>
  over(image, patch, (x, y) => image.rgb[(y * image.width + x) * 3 + channel]);

export const colourOf = (image, patch = CENTRE) =>
  [0, 1, 2].map((channel) => mean(channelOf(image, channel, patch)));

/** The samples of one Bayer site, 0 to 3, of a RAW16 buffer. */
export function rawSite(buffer, site, patch = CENTRE) {
  const [{ bytes, rowStride }] = buffer.planes;
  return over(buffer, patch, (x, y) => {
    const at = (y + (site >> 1)) * rowStride + (x + (site & 1)) * 2;
    return bytes[at] | bytes[at + 1] << 8;
  }, 2);
}

/** The root mean square step in green from one pixel to the next. */
export function sharpnessOf(image, patch = [0.05, 0.05, 0.9, 0.9]) {
  const green = (x, y) => image.rgb[(y * image.width + x) * 3 + 1];
  return Math.sqrt(mean(over(image, patch, (x, y) => (green(x + 1, y) - green(x, y)) ** 2)));
}

/** The middle of a patch of the built-in chart. */
export const insidePatch = ({ x, y, width, height }) => [
  (x + width / 4) / 4000,
  (y + height / 4) / 3000,
  width / 8000,
  height / 6000,
];

export const channelsOfHex = (hex) => [hex >> 16, hex >> 8 & 255, hex & 255];
