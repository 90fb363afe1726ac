// A DNG file as a sensor. Its light was recorded long ago, so exposure and ISO are fixed and every
// frame is the file's RAW untouched; AE has only the ISP's gain to work with.

import { traitsOf } from "../hal/camera_traits.ts";
import { NS_PER_SECOND } from "../hal/clock.ts";
import { inContext } from "../hal/errors.ts";
import { readUserFile } from "../hal/files.ts";
import { chromaOf } from "../imaging/colour/calibration.ts";
import { XYZ_TO_SRGB } from "../imaging/colour/spaces.ts";
import { type DngImage, readDng } from "../imaging/files/dng_reader.ts";
import { flatShading } from "../imaging/shading.ts";
import type { WorkerPool } from "../imaging/worker_pool.ts";
import { type CameraSpec, COMMON_SIZES } from "./camera_spec.ts";
import { describeCamera } from "./characteristics.ts";
import { readoutModes } from "./readout_modes.ts";
import type { CameraModule, Sensor } from "./sensor.ts";

const MAX_FILE_BYTES = 2 ** 30;

function specOf(image: DngImage): CameraSpec {
  const exposureNs = Math.round((image.exposureSeconds ?? 0.01) * NS_PER_SECOND);
  const sensitivity = Math.ceil(image.sensitivity ?? 100);
  const focalLengthMm = image.focalLengthMm ?? 4;
  return {
    facing: "EXTERNAL",
    array: { width: image.width, height: image.height },
    bayerOrder: image.bayerOrder,
    blackLevels: image.blackLevels,
    whiteLevel: image.whiteLevel,
    exposureRangeNs: [exposureNs, exposureNs],
    sensitivityRange: [sensitivity, sensitivity],
    boostRange: [100, 3200],
    frameRates: [30],
    sizes: COMMON_SIZES,
    // A DNG does not give its sensor's size, so the lens is taken to be a normal one.
    lens: {
      focalLengthMm,
      aperture: image.aperture ?? 2,
      pixelPitchUm: focalLengthMm * 1000 / Math.hypot(image.width, image.height),
      maxDioptres: 0,
    },
    hasFlash: false,
    colour: image.colour.length > 0 ? image.colour : [{ illuminant: "D65", matrix: XYZ_TO_SRGB }],
  };
}

function replay(image: DngImage, pool: WorkerPool): Sensor {
  const block = pool.heap.store(image.samples);
  const { width, height } = image;
  const from = { address: block.address, width, height, rowStride: width * 2 };
  return {
    prepare: () => Promise.resolve(),
    async capture({ exposureNs, sensitivity }, raw) {
      await pool.run("copy", { from, to: raw });
      return { exposureNs, sensitivity, focusDioptres: 0, isLensMoving: false, flashPower: 0 };
    },
    [Symbol.dispose]: () => block[Symbol.dispose](),
  };
}

export async function dngCamera(path: string): Promise<CameraModule> {
  const bytes = await readUserFile("sensor", path, MAX_FILE_BYTES);
  const image = inContext(`Cannot read sensor ${path}`, () => readDng(bytes));
  const characteristics = describeCamera(specOf(image));
  return {
    name: image.model ?? "DNG file",
    isSimulated: false,
    characteristics,
    modes: readoutModes(traitsOf(characteristics)).slice(0, 1),
    shading: flatShading(...characteristics.require("android.lens.info.shadingMapSize")),
    likelyGrey: image.neutral && chromaOf(image.neutral),
    open: ({ pool }) => replay(image, pool),
  };
}
