// ITS's output surfaces as streams, and their buffers as it wants them sent.

import {
  type CameraProvider,
  type GraphicBuffer,
  type Metadata,
  outputSizes,
  packedSamples,
  type PixelFormat,
  readJpegBlob,
  type Size,
  type Stream,
  type StreamUseCase,
  toDng,
} from "../../../mod.ts";
import type { Json } from "../line_server.ts";
import { rawStatistics, statisticsSize } from "./raw_statistics.ts";

export interface Surface {
  /** ITS's name for its format. */
  readonly name: string;
  readonly stream: Stream;
  /** For `rawStats`. */
  readonly cell?: Size;
}

const FORMATS: Record<string, PixelFormat> = {
  yuv: "YCBCR_420_888",
  y8: "Y8",
  priv: "IMPLEMENTATION_DEFINED",
  jpeg: "BLOB",
  raw: "RAW16",
  raw10: "RAW10",
  raw12: "RAW12",
  rawStats: "RAW16",
  dng: "RAW16",
};
const USE_CASES: readonly StreamUseCase[] = [
  "DEFAULT",
  "PREVIEW",
  "STILL_CAPTURE",
  "VIDEO_RECORD",
  "PREVIEW_VIDEO_STILL",
  "VIDEO_CALL",
  "CROPPED_RAW",
];
/** By the framework's `ColorSpace.Named`. */
export const DISPLAY_P3 = 7;

/** The largest first. */
export function sizesOf(characteristics: Metadata, format: PixelFormat): Size[] {
  return outputSizes(characteristics).filter((output) =>
    output.format === format && !output.isDepth
  )
    .map(({ width, height }) => ({ width, height })).sort((a, b) =>
      b.width * b.height - a.width * a.height
    );
}

/** With no size, it is the format's largest. */
export function surfaceFrom(
  provider: CameraProvider,
  cameraId: string,
  json: Json,
  id: number,
): Surface {
  const name = json.format === "jpg" ? "jpeg" : json.format ?? "yuv";
  if (!Object.hasOwn(FORMATS, name)) throw new Error(`no camera here gives the format ${name}`);
  const physicalCameraId =
    json.physicalCamera === undefined || String(json.physicalCamera) === cameraId
      ? undefined
      : String(json.physicalCamera);
  const [largest] = sizesOf(
    provider.getCameraCharacteristics(physicalCameraId ?? cameraId),
    FORMATS[name],
  );
  if (!largest) throw new Error(`camera ${cameraId} does not give the format ${name}`);
  const stream: Stream = {
    id,
    format: FORMATS[name],
    width: json.width > 0 ? json.width : largest.width,
    height: json.height > 0 ? json.height : largest.height,
    physicalCameraId,
    useCase: USE_CASES[json.useCase],
    dynamicRangeProfile: json.hlg10 ? "HLG10" : undefined,
    dataSpace: json.colorSpace === DISPLAY_P3 ? "DISPLAY_P3" : undefined,
  };
  const cell = { width: json.gridWidth ?? stream.width, height: json.gridHeight ?? stream.height };
  return { name, stream, cell: name === "rawStats" ? cell : undefined };
}

/** How a surface is described beside each result. */
export function outputJson({ name, stream, cell }: Surface, characteristics: Metadata): Json {
  const { width, height } = cell ? statisticsSize(characteristics, cell) : stream;
  return { format: name, width, height };
}

/** Packed RAW, less the padding of its rows. */
function packedRows(
  { planes: [{ bytes, rowStride }], width, height, format }: GraphicBuffer,
): Uint8Array {
  const length = width * (format === "RAW10" ? 10 : 12) / 8;
  const rows = new Uint8Array(length * height);
  for (let y = 0; y < height; y++) {
    rows.set(bytes.subarray(y * rowStride, y * rowStride + length), y * length);
  }
  return rows;
}

/** A private surface's cannot be read. The rest is of the camera that the surface is on. */
export function bytesOf(
  { name, cell }: Surface,
  buffer: GraphicBuffer,
  characteristics: Metadata,
  result: Metadata,
): Uint8Array | undefined {
  switch (name) {
    case "priv":
      return undefined;
    case "jpeg":
      return readJpegBlob(buffer.bytes).slice();
    case "dng":
      return toDng(buffer, { characteristics, result });
    case "rawStats":
      return rawStatistics(buffer, characteristics, cell!);
    case "raw10":
    case "raw12":
      return packedRows(buffer);
    default:
      return packedSamples(buffer);
  }
}
