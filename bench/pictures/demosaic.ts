// Demosaic on the Kodak pictures: each is made linear, sampled as a Bayer DNG, developed, and compared
// with itself. LibRaw's DHT develops the same files.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import sharp from "../../deps/sharp.ts";
import { linearToSrgb, srgbToLinear } from "../../imaging/colour/spaces.ts";
import type { RgbImage } from "../../imaging/files/codecs.ts";
import { PHOTOMETRIC_CFA } from "../../imaging/files/tiff/tiff.ts";
import { writeTiff } from "../../imaging/files/tiff/tiff_writer.ts";
import { CameraProvider, CaptureSession, toRgb } from "../../mod.ts";
import { report } from "../report.ts";
import { meanOf } from "../three_a/viewfinder.ts";

const KODAK = fileURLToPath(new URL("../../../shared/samples/kodak/", import.meta.url));
const WHITE = 16383;
const BORDER = 10;
const TARGETS = { HIGH_QUALITY: 39, FAST: 35.3 } as const;
const XYZ_TO_SRGB = [3.2405, -1.5371, -0.4985, -0.9693, 1.876, 0.0416, 0.0556, -0.204, 1.0572];
const D65 = 21;

function dngOf({ rgb, width, height }: RgbImage): Uint8Array {
  const codes = Array.from(
    { length: 256 },
    (_, code) => Math.round(WHITE * srgbToLinear(code / 255)),
  );
  const samples = new Uint16Array(width * height).map((_, at) =>
    codes[rgb[3 * at + (at & 1) + (Math.floor(at / width) & 1)]]
  );
  return writeTiff({
    NewSubfileType: 0,
    ImageWidth: width,
    ImageLength: height,
    BitsPerSample: 16,
    Compression: 1,
    PhotometricInterpretation: PHOTOMETRIC_CFA,
    SamplesPerPixel: 1,
    RowsPerStrip: height,
    StripOffsets: { data: new Uint8Array(samples.buffer) },
    StripByteCounts: samples.byteLength,
    CFARepeatPatternDim: [2, 2],
    CFAPattern: [0, 1, 1, 2],
    DNGVersion: [1, 4, 0, 0],
    UniqueCameraModel: "linear sRGB",
    WhiteLevel: WHITE,
    CalibrationIlluminant1: D65,
    ColorMatrix1: XYZ_TO_SRGB,
    AsShotNeutral: [1, 1, 1],
    BaselineExposure: 0,
  });
}

/** In decibels, over all three colours. */
function cpsnr({ rgb, width, height }: RgbImage, made: ArrayLike<number>): number {
  let sum = 0;
  for (let y = BORDER; y < height - BORDER; y++) {
    for (let at = 3 * (y * width + BORDER); at < 3 * ((y + 1) * width - BORDER); at++) {
      sum += (rgb[at] - made[at]) ** 2;
    }
  }
  return 10 * Math.log10(255 ** 2 * 3 * (width - 2 * BORDER) * (height - 2 * BORDER) / sum);
}

/** To JFIF and back, with chroma the mean of each 2x2 block, spread again bilinearly as `toRgb` does. */
function through420({ rgb, width, height }: RgbImage): Uint8ClampedArray {
  const luma = Float32Array.from(
    { length: width * height },
    (_, at) => 0.299 * rgb[3 * at] + 0.587 * rgb[3 * at + 1] + 0.114 * rgb[3 * at + 2],
  );
  const [cr, cb] = [[0, 1.402], [2, 1.772]].map(([colour, span]) => {
    const sums = new Float32Array(width * height / 4);
    luma.forEach((level, at) => {
      sums[(at / width >> 1) * width / 2 + (at % width >> 1)] += (rgb[3 * at + colour] - level) /
        span / 4;
    });
    const near = (place: number, length: number) =>
      Math.min(length / 2 - 1, Math.max(0, (place >> 1) + (place & 1 ? 1 : -1)));
    const along = (x: number, row: number) =>
      0.75 * Math.round(sums[row * width / 2 + (x >> 1)]) +
      0.25 * Math.round(sums[row * width / 2 + near(x, width)]);
    return (x: number, y: number) => 0.75 * along(x, y >> 1) + 0.25 * along(x, near(y, height));
  });
  const back = new Uint8ClampedArray(rgb.length);
  luma.map(Math.round).forEach((level, at) => {
    const [x, y] = [at % width, Math.floor(at / width)], [u, v] = [cb(x, y), cr(x, y)];
    back[3 * at] = level + 1.402 * v;
    back[3 * at + 1] = level - 0.344136 * u - 0.714136 * v;
    back[3 * at + 2] = level + 1.772 * u;
  });
  return back;
}

async function byLibRaw(path: string, { width, height }: RgbImage): Promise<RgbImage> {
  const args = "-q 11 -4 -o 0 -r 1 1 1 1 -c 0 -Z -".split(" ").concat(path);
  const { stdout } = await new Deno.Command("dcraw_emu", { args }).output();
  const samples = stdout.subarray(-6 * width * height);
  const codes = Uint8ClampedArray.from(
    { length: 65536 },
    (_, at) => 255 * linearToSrgb(at / 65535),
  );
  const rgb = new Uint8Array(3 * width * height).map((_, at) =>
    codes[samples[2 * at] << 8 | samples[2 * at + 1]]
  );
  return { rgb, width, height };
}

/** The CPSNR of YUV and of RGBA in each mode, with every other stage neutral. */
async function byCamhal(path: string, truth: RgbImage): Promise<Record<string, number>> {
  await using provider = await CameraProvider.create({ sensor: path });
  await using session = await CaptureSession.open(provider, "0");
  const { width, height } = truth;
  await session.configure([
    { id: 0, format: "YCBCR_420_888", width, height },
    { id: 1, format: "RGBA_8888", width, height },
  ]);
  const neutral = session.device.constructDefaultRequestSettings("PREVIEW").with({
    "android.control.awbMode": "OFF",
    "android.colorCorrection.mode": "TRANSFORM_MATRIX",
    "android.colorCorrection.gains": [1, 1, 1, 1],
    "android.colorCorrection.transform": [1, 0, 0, 0, 1, 0, 0, 0, 1],
    "android.edge.mode": "OFF",
    "android.noiseReduction.mode": "OFF",
  });
  const figures: Record<string, number> = {};
  for (const mode of ["HIGH_QUALITY", "FAST"] as const) {
    using capture = await session.capture(neutral.with({ "android.demosaic.mode": mode }));
    figures[mode] = cpsnr(truth, toRgb(capture.buffers.get(0)!));
    figures[`${mode} RGBA`] = cpsnr(truth, toRgb(capture.buffers.get(1)!));
  }
  return figures;
}

export async function reportDemosaic(): Promise<void> {
  if (!existsSync(KODAK)) return console.log(`Demosaic: skipped, as there is no ${KODAK}`);
  const folder = await Deno.makeTempDir();
  await using stack = new AsyncDisposableStack();
  stack.defer(() => Deno.remove(folder, { recursive: true }));
  const rows: Record<string, number>[] = [];
  for (const name of readdirSync(KODAK).filter((name) => name.endsWith(".png")).sort()) {
    const { data: rgb, info: { width, height } } = await sharp(join(KODAK, name)).removeAlpha()
      .raw()
      .toBuffer({ resolveWithObject: true });
    const [truth, path] = [{ rgb, width, height }, join(folder, "picture.dng")];
    await Deno.writeFile(path, dngOf(truth));
    const dht = await byLibRaw(path, truth);
    rows.push({
      ...await byCamhal(path, truth),
      peer: cpsnr(truth, through420(dht)),
      peerRgb: cpsnr(truth, dht.rgb),
    });
  }
  // The first picture and every other one after it were used for tuning.
  const heldOut = rows.filter((_, at) => at % 2 === 1);
  const meanIn = (some: typeof rows, key: string) => meanOf(some.map((row) => row[key]));
  for (const [mode, min] of Object.entries(TARGETS)) {
    report(`Demosaic of ${rows.length} Kodak pictures, 4:2:0, ${mode}`, meanIn(rows, mode), "dB", {
      min,
    });
    report(`  the ${heldOut.length} held out`, meanIn(heldOut, mode), "dB");
    report("  as RGBA", meanIn(rows, `${mode} RGBA`), "dB");
  }
  report("  LibRaw's DHT, 4:2:0", meanIn(rows, "peer"), "dB");
  report("    the same held out", meanIn(heldOut, "peer"), "dB");
  report("    as RGB", meanIn(rows, "peerRgb"), "dB");
}
