// Any buffer as a picture: its size, and functions of x and y that give levels from 0 to 1.

import { packedSamples, readJpegBlob } from "../../../mod.ts";
import { decode } from "../../support/images.ts";

const clip = (level) => Math.min(1, Math.max(0, level));

export const numbersOf = (rationals) => rationals.map(([above, below]) => above / below);

/** Full-range JFIF whatever the buffer claims, so that limited-range output shows as wrong. */
function yuvPicture({ width, height, planes }) {
  const [lumaAt, cbAt, crAt] = planes.map(({ bytes, rowStride, pixelStride }) => (x, y) =>
    bytes[y * rowStride + x * pixelStride]
  );
  const channel = (fromCb, fromCr) => (x, y) => {
    const [cb, cr] = [cbAt(x >> 1, y >> 1) - 128, crAt(x >> 1, y >> 1) - 128];
    return clip((lumaAt(x, y) + fromCb * cb + fromCr * cr) / 255);
  };
  const rgb = [channel(0, 1.402), channel(-0.344, -0.714), channel(1.772, 0)];
  return { width, height, rgb, luma: (x, y) => lumaAt(x, y) / 255 };
}

const lumaOf = ([red, green, blue]) => (x, y) =>
  0.299 * red(x, y) + 0.587 * green(x, y) + 0.114 * blue(x, y);

async function jpegPicture(buffer) {
  const { width, height, rgb: bytes } = await decode(readJpegBlob(buffer.bytes));
  const rgb = [0, 1, 2].map((channel) => (x, y) => bytes[(y * width + x) * 3 + channel] / 255);
  return { width, height, rgb, luma: lumaOf(rgb) };
}

/** One pixel for each 2x2 cell, developed from the result. `sites` are the cell's own four samples. */
function rawPicture(buffer, result, characteristics) {
  const words = new Uint16Array(packedSamples(buffer).buffer);
  const white = characteristics.require("sensor.info.whiteLevel");
  const order = characteristics.require("sensor.info.colorFilterArrangement");
  const stride = buffer.width;
  const sites = characteristics.require("sensor.blackLevelPattern").map((black, site) => (x, y) =>
    (words[(2 * y + (site >> 1)) * stride + 2 * x + (site & 1)] - black) / (white - black)
  );
  const [red, green, otherGreen, blue] = [
    order.indexOf("R"),
    order.indexOf("G"),
    order.lastIndexOf("G"),
    order.indexOf("B"),
  ].map((site) => sites[site]);
  const gains = result.require("colorCorrection.gains");
  const matrix = numbersOf(result.require("colorCorrection.transform"));
  const rgb = [0, 3, 6].map((row) => (x, y) =>
    clip(
      matrix[row] * clip(gains[0] * red(x, y)) +
        matrix[row + 1] * clip((gains[1] * green(x, y) + gains[2] * otherGreen(x, y)) / 2) +
        matrix[row + 2] * clip(gains[3] * blue(x, y)),
    )
  );
  return { width: buffer.width / 2, height: buffer.height / 2, sites, rgb, luma: lumaOf(rgb) };
}

export async function pictureOf(buffer, result, characteristics) {
  if (buffer.format === "BLOB") return await jpegPicture(buffer);
  if (buffer.format.startsWith("RAW")) return rawPicture(buffer, result, characteristics);
  return yuvPicture(buffer);
}
