// JPEG and PNG come from sharp. It is a native library and slow to load, so it loads on first use.

import type Sharp from "../../deps/sharp.ts";
import { HalError, messageOf } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import { IS_LINUX, isPermitted } from "../../platform/runtime.ts";

/** Packed 8-bit sRGB. */
export interface RgbImage extends Size {
  readonly rgb: Uint8Array;
}

const SHARP_VARIABLES = ["npm_package_config_libvips", "MALLOC_ARENA_MAX"];
/** sharp reads it to tell glibc from musl. */
const LDD = "/usr/bin/ldd";

/** sharp buries one refusal in advice, and meets others with fallbacks that ask for yet more. */
function missingFlags(): string[] {
  return [
    !isPermitted({ name: "ffi" }) && "--allow-ffi",
    SHARP_VARIABLES.some((variable) => !isPermitted({ name: "env", variable })) &&
    `--allow-env=${SHARP_VARIABLES}`,
    IS_LINUX && !isPermitted({ name: "read", path: LDD }) && `--allow-read=${LDD}`,
  ].filter((flag) => flag !== false);
}

let loading: Promise<typeof Sharp> | undefined;

export function loadSharp(): Promise<typeof Sharp> {
  return loading ??= import("../../deps/sharp.ts").then(({ default: sharp }) => {
    // Its cache would hold on to whole frames.
    sharp.cache(false);
    return sharp;
  }, (cause) => {
    const flags = missingFlags().join(" ");
    const reason = flags ? `run Deno with ${flags}` : messageOf(cause).split("\n")[0];
    throw new HalError("INTERNAL_ERROR", `Cannot load sharp for JPEG and PNG: ${reason}`, {
      cause,
    });
  });
}

/** Starts a sharp pipeline on pixels that are read in place. */
export async function sharpOf({ rgb, width, height }: RgbImage): Promise<ReturnType<typeof Sharp>> {
  return (await loadSharp())(rgb, { raw: { width, height, channels: 3 }, limitInputPixels: false });
}

/** With `size`, the picture is cropped about its centre to that shape and scaled to it. */
export async function encodeJpeg(
  image: RgbImage,
  quality: number,
  size?: Size,
): Promise<Uint8Array> {
  const source = await sharpOf(image);
  const sized = size ? source.resize(size.width, size.height) : source;
  return await sized.jpeg({ quality, chromaSubsampling: "4:2:0", optimiseCoding: false })
    .toBuffer();
}

export async function encodePng(image: RgbImage, clockwiseDegrees = 0): Promise<Uint8Array> {
  return await (await sharpOf(image)).rotate(clockwiseDegrees).png({ compressionLevel: 3 })
    .toBuffer();
}

/** A webcam's frame as packed RGB. They often lack Huffman tables, or have stray bytes, and still decode. */
export async function decodeJpeg(bytes: Uint8Array, { width, height }: Size): Promise<Uint8Array> {
  const source = (await loadSharp())(bytes, {
    failOn: "none",
    ignoreIcc: true,
    limitInputPixels: width * height,
  });
  const { data, info } = await source.toColourspace("srgb").raw().toBuffer({
    resolveWithObject: true,
  });
  if (info.width === width && info.height === height && info.channels === 3) return data;
  throw new Error(`a ${width}x${height} frame came as a ${info.width}x${info.height} picture`);
}
