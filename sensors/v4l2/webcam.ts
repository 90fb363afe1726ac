// A V4L2 camera that gives finished pictures, as a webcam does. camhal crops, scales and converts them.

import { imageLayout } from "../../hal/buffers/formats.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import {
  BASIC_CONTROLS,
  FACE_KEYS,
  PARTIAL_RESULT_COUNT,
  PIPELINE_DEPTH,
} from "../../hal/characteristics/pipeline.ts";
import { areaOf, type Size, sizeText } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagName } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { decodeJpeg } from "../../imaging/files/codecs.ts";
import { heapImageOf } from "../../imaging/isp/heap_image.ts";
import { flatShading } from "../../imaging/raw/shading.ts";
import { RGB_TO_JFIF, type ToJfifJob, yuvToJfif } from "../../imaging/wire/to_jfif.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { DeviceThread } from "../live/device_thread.ts";
import type { NodeAddress } from "../live/device_worker.ts";
import { type Arrival, type SensorKind, StreamingSensor } from "../live/streaming_sensor.ts";
import { framingEntries } from "../profiles/characteristics.ts";
import { pictureStreamEntries } from "../profiles/stream_characteristics.ts";
import { covers } from "../readout_modes.ts";
import type { LiveCamera } from "../sensor.ts";
import { SETTLING_FRAMES, vendorCharacteristics, vendorResults } from "./control_scales.ts";
import type { NodeDescription, WireMode } from "./node_description.ts";
import { WebcamControls } from "./webcam_controls.ts";
import { chooseWireMode } from "./wire_choice.ts";
import { WIRE_FORMATS } from "./wire_formats.ts";
import { planesOf } from "./wire_planes.ts";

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

const evenSizeOf = ({ width, height }: Size): Size => ({ width: width & ~1, height: height & ~1 });

function characteristicsOf(modes: readonly WireMode[], controls: WebcamControls): Metadata {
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

async function samplesOf(
  arrival: Arrival<WireMode>,
  pool: WorkerPool,
  owned: DisposableStack,
): Promise<Omit<ToJfifJob, "to">> {
  const { mode, layout, wire, byteLength } = arrival;
  const { kind } = WIRE_FORMATS[mode.fourcc];
  if (kind === "jpeg") {
    const { address } = owned.use(
      pool.heap.store(await decodeJpeg(wire.bytes.subarray(0, byteLength), mode)),
    );
    const from = [0, 1, 2].map((channel) => ({
      address: address + channel,
      rowStride: mode.width * 3,
      pixelStride: 3,
      shiftX: 0,
      shiftY: 0,
    }));
    return { from, matrix: RGB_TO_JFIF };
  }
  const planes = planesOf(mode, layout).map((plane) => ({
    ...plane,
    address: wire.block.address + plane.address,
  }));
  return {
    from: [0, 1, 2].map((at) => planes[at] ?? planes[0]),
    matrix: yuvToJfif({ ...layout, isGrey: kind === "grey" }),
  };
}

/** `modes` has no Bayer in it. */
export function webcam(
  address: NodeAddress,
  description: NodeDescription,
  modes: readonly WireMode[],
  timeoutMs: number,
): LiveCamera {
  const controls = new WebcamControls(description.controls);
  const characteristics = characteristicsOf(modes, controls).with(
    vendorCharacteristics(description, address.path),
  );
  const [width, height] = characteristics.require("android.sensor.info.pixelArraySize");
  const kind: SensorKind<WireMode> = {
    open: (thread) => thread.call("openNode", address),
    modeFor: ({ sizes, settings }, refused) =>
      chooseWireMode(
        modes,
        sizes,
        settings.require("android.control.aeTargetFpsRange")[1],
        refused,
      ),
    controlsFor: (order) => controls.orderFor(order),
    async decode(arrival, pool) {
      using owned = new DisposableStack();
      using ifFailed = new DisposableStack();
      const [size, format] = [evenSizeOf(arrival.mode), "YV12" as const];
      const memory = ifFailed.use(
        new GraphicBuffer(pool.heap, { ...size, format }, imageLayout(format, size)),
      );
      const picture = heapImageOf(memory);
      await pool.run("toJfif", { ...await samplesOf(arrival, pool, owned), to: picture });
      ifFailed.move();
      return { memory, picture };
    },
    report: (arrival, { settings }) => ({
      isSettled: arrival.steadyFrames >= SETTLING_FRAMES,
      reported: {
        ...vendorResults(arrival, settings),
        "android.sensor.frameDuration": arrival.layout.frameDurationNs,
      },
      report: controls.reportOf(arrival.values),
    }),
  };
  return {
    name: description.name,
    isSimulated: false,
    lookahead: LOOKAHEAD,
    resourceCost: { resourceCost: 0, conflictingDevices: [] },
    characteristics,
    modes: [{ width, height, binning: 1, skewNs: 0, isHighSpeed: false }],
    shading: flatShading(2, 2),
    hotPixels: [],
    open: ({ pool }) => new StreamingSensor(kind, new DeviceThread(address.path, timeoutMs), pool),
  };
}
