// A real camera that gives finished pictures, as a webcam does. camhal crops, scales and converts them.

import { imageLayout } from "../../hal/buffers/formats.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import {
  BASIC_CONTROLS,
  FACE_KEYS,
  PARTIAL_RESULT_COUNT,
  PIPELINE_DEPTH,
} from "../../hal/characteristics/pipeline.ts";
import { areaOf, evenSizeOf, type Size, sizeText } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { heapImageOf } from "../../imaging/isp/heap_image.ts";
import { flatShading } from "../../imaging/raw/shading.ts";
import type { ToJfifJob } from "../../imaging/wire/to_jfif.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { framingEntries } from "../profiles/characteristics.ts";
import { pictureStreamEntries } from "../profiles/stream_characteristics.ts";
import { covers } from "../readout_modes.ts";
import type { LiveCamera, LiveFrame } from "../sensor.ts";

export interface PictureMode extends Size {
  readonly fps: number;
}

/** What the camera lets a request change in its own 3A. */
export interface OwnControls {
  readonly characteristics: MetadataEntries;
  /** The keys that only some cameras take. */
  readonly requestKeys: readonly TagName[];
  /** Whether it can be let to slow down in the dark. */
  readonly mayLowerRate: boolean;
}

const LOOKAHEAD = 3;

const REPORTS: readonly TagName[] = [
  ...FACE_KEYS,
  "android.control.aeState",
  "android.control.afState",
  "android.control.awbState",
  "android.flash.state",
  "android.lens.state",
  "android.request.pipelineDepth",
  "android.sensor.frameDuration",
  "android.sensor.timestamp",
  "android.sync.frameNumber",
];

function characteristicsOf(modes: readonly PictureMode[], controls: OwnControls): Metadata {
  const sizes = [...new Map(modes.map(evenSizeOf).map((size) => [sizeText(size), size])).values()]
    .sort((a, b) => areaOf(b) - areaOf(a));
  const [{ width, height }] = sizes;
  const frameNs = (size: Size) =>
    Math.floor(
      NS_PER_SECOND / Math.max(...modes.filter((mode) => covers(mode, size)).map(({ fps }) => fps)),
    );
  const rates = [...new Set(modes.map(({ fps }) => Math.ceil(fps - 0.1)))].sort((a, b) => a - b);
  const idsOf = (keys: readonly string[]) => keys.toSorted().map((key) => requireTag(key).id);
  const requestKeys = [
    ...BASIC_CONTROLS,
    "android.control.aeAntibandingMode" as const,
    "android.control.zoomRatio" as const,
    "android.scaler.rotateAndCrop" as const,
    "android.statistics.faceDetectMode" as const,
    ...controls.requestKeys,
  ];
  const described = new Metadata({
    ...framingEntries(),
    ...pictureStreamEntries(sizes, frameNs),
    ...controls.characteristics,
    "android.control.aeAvailableTargetFpsRanges": rates.flatMap((rate) =>
      rate > 15 && controls.mayLowerRate ? [15, rate, rate, rate] : [rate, rate]
    ),
    "android.control.aeCompensationRange": [0, 0],
    "android.control.aeCompensationStep": [0, 1],
    "android.control.availableModes": ["AUTO"],
    "android.control.availableSceneModes": ["DISABLED"],
    "android.control.maxRegions": [0, 0, 0],
    "android.flash.info.available": false,
    "android.info.supportedHardwareLevel": "EXTERNAL",
    "android.lens.facing": "EXTERNAL",
    "android.request.availableCapabilities": ["BACKWARD_COMPATIBLE"],
    "android.request.availableCharacteristicsKeys": [],
    "android.request.availableRequestKeys": idsOf(requestKeys),
    "android.request.availableResultKeys": idsOf([...requestKeys, ...REPORTS]),
    "android.request.partialResultCount": PARTIAL_RESULT_COUNT,
    "android.request.pipelineMaxDepth": PIPELINE_DEPTH - 1 + LOOKAHEAD,
    "android.sensor.info.activeArraySize": [0, 0, width, height],
    "android.sensor.info.pixelArraySize": [width, height],
    "android.sensor.info.preCorrectionActiveArraySize": [0, 0, width, height],
    "android.sync.maxLatency": "UNKNOWN",
  });
  return described.with({
    "android.request.availableCharacteristicsKeys": idsOf(described.keys()),
  });
}

/** `more` is added to its characteristics. */
export function finishedCamera(
  { name, open }: Pick<LiveCamera, "name" | "open">,
  modes: readonly PictureMode[],
  controls: OwnControls,
  more: MetadataEntries = {},
): LiveCamera {
  const characteristics = characteristicsOf(modes, controls).with(more);
  const [width, height] = characteristics.require("android.sensor.info.pixelArraySize");
  return {
    name,
    isSimulated: false,
    lookahead: LOOKAHEAD,
    resourceCost: { resourceCost: 0, conflictingDevices: [] },
    characteristics,
    modes: [{ width, height, binning: 1, skewNs: 0, isHighSpeed: false }],
    shading: flatShading(2, 2),
    hotPixels: [],
    open,
  };
}

/** Converts what the camera sent to what the ISP takes. */
export async function finishedPicture(
  pool: WorkerPool,
  sent: Size,
  samples: Omit<ToJfifJob, "to">,
): Promise<Pick<LiveFrame, "memory" | "picture">> {
  using ifFailed = new DisposableStack();
  const [size, format] = [evenSizeOf(sent), "YV12" as const];
  const memory = ifFailed.use(
    new GraphicBuffer(pool.heap, { ...size, format }, imageLayout(format, size)),
  );
  const picture = heapImageOf(memory);
  await pool.run("toJfif", { ...samples, to: picture });
  ifFailed.move();
  return { memory, picture };
}
