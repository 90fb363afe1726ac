// RAW with all that a converter needs to develop it as the ISP would.

import { BAYER_ORDERS, type BayerOrder } from "../../hal/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { coloursOfSites } from "../raw_image.ts";
import { type Shot, shotFields } from "./exif.ts";
import { gainMapOpcodes } from "./gain_map.ts";
import { PHOTOMETRIC_CFA, PHOTOMETRIC_LINEAR_RAW } from "./tiff.ts";
import { type Directory, writeTiff } from "./tiff_writer.ts";

function calibrationFields({ characteristics }: Shot): Directory {
  const lightSources = requireTag("android.sensor.referenceIlluminant1").enum!;
  return Object.fromEntries(([1, 2] as const).flatMap((n) => [
    [
      `CalibrationIlluminant${n}`,
      lightSources[characteristics.get(`android.sensor.referenceIlluminant${n}`)!],
    ],
    [`ColorMatrix${n}`, characteristics.get(`android.sensor.colorTransform${n}`)],
    [`CameraCalibration${n}`, characteristics.get(`android.sensor.calibrationTransform${n}`)],
    [`ForwardMatrix${n}`, characteristics.get(`android.sensor.forwardMatrix${n}`)],
  ]));
}

/** `samples` is 16-bit little-endian with no padding. The shading map goes in if the result has one. */
export function writeDng(samples: Uint8Array, { width, height }: Size, shot: Shot): Uint8Array {
  const { characteristics, result } = shot;
  const order = characteristics.require("android.sensor.info.colorFilterArrangement") as BayerOrder;
  const isMonochrome = !BAYER_ORDERS.includes(order);
  const colours = isMonochrome ? [0] : coloursOfSites(order);
  const noise = result.get("android.sensor.noiseProfile");
  const gains = result.get("android.statistics.lensShadingMap");
  const [columns, rows] = characteristics.require("android.lens.info.shadingMapSize");
  return writeTiff({
    ...shotFields(shot, {}),
    ...calibrationFields(shot),
    NewSubfileType: 0,
    ImageWidth: width,
    ImageLength: height,
    BitsPerSample: 16,
    Compression: 1,
    PhotometricInterpretation: isMonochrome ? PHOTOMETRIC_LINEAR_RAW : PHOTOMETRIC_CFA,
    SamplesPerPixel: 1,
    PlanarConfiguration: 1,
    RowsPerStrip: height,
    StripOffsets: { data: samples },
    StripByteCounts: samples.length,
    ...!isMonochrome &&
      { CFARepeatPatternDim: [2, 2], CFAPattern: colours, CFAPlaneColor: [0, 1, 2], CFALayout: 1 },
    DNGVersion: [1, 4, 0, 0],
    DNGBackwardVersion: [1, 1, 0, 0],
    UniqueCameraModel: `camhal ${shot.cameraName}`,
    BlackLevelRepeatDim: [2, 2],
    BlackLevel: result.require("android.sensor.dynamicBlackLevel"),
    WhiteLevel: result.require("android.sensor.dynamicWhiteLevel"),
    AsShotNeutral: result.get("android.sensor.neutralColorPoint"),
    BaselineExposure: Math.log2(
      (result.get("android.control.postRawSensitivityBoost") ?? 100) / 100,
    ),
    NoiseProfile: noise &&
      (isMonochrome ? [0] : [0, 1, 2]).map((colour) => colours.indexOf(colour) * 2).flatMap((at) =>
        noise.slice(at, at + 2)
      ),
    OpcodeList2: gains &&
      gainMapOpcodes({ columns, rows, gains }, { width, height }, isMonochrome ? "RGGB" : order),
  });
}
