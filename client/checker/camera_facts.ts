// What the `open` and `configure` lines say that changes how the rules apply.

import {
  type Fields,
  flagOf,
  integerOf,
  isFields,
  listOf,
  nameOf,
  numberOf,
  tagsOf,
} from "./fields.ts";
import type { Report } from "./rules/rules.ts";

export interface CameraFacts {
  /** API 3.0 or 3.1. */
  readonly isEarlyApi: boolean;
  /** Before API 3.3 a configuration has no such field, so the camera never sees it. */
  readonly readsOperationMode: boolean;
  readonly readsPhysicalIds: boolean;
  readonly partialCount: number;
  readonly maxBatchSize: number;
  readonly isFixedFocus: boolean;
  /** False if the camera says that it may apply a lock or trigger late, or never. */
  readonly obeysAtOnce: boolean;
}

export interface Configuration {
  readonly isHighSpeed: boolean;
  /** By stream id. Infinite where the trace does not say. */
  readonly maxBuffers: ReadonlyMap<number | undefined, number>;
  /** By stream id, for the physical streams. */
  readonly physicalIds: ReadonlyMap<number | undefined, string>;
}

export const UNCONFIGURED: Configuration = {
  isHighSpeed: false,
  maxBuffers: new Map(),
  physicalIds: new Map(),
};

// A batch lasts 1/30 s, so this is enough for 960 frames a second.
const DEFAULT_MAX_BATCH_SIZE = 32;
const IMPLEMENTATION_DEFINED = ["IMPLEMENTATION_DEFINED", String(0x22)];

export function cameraFactsOf({ apiVersion, characteristics }: Fields): CameraFacts {
  const tags = tagsOf(characteristics);
  const batchSizes = listOf(tags.get("control.availableHighSpeedVideoConfigurations")).flat()
    .filter((_, index) => index % 5 === 4).map((size) => integerOf(size) ?? 0);
  const latency = nameOf(tags.get("sync.maxLatency"), ["PER_FRAME_CONTROL"]);
  const locks = ["control.aeLockAvailable", "control.awbLockAvailable"];
  const version = numberOf(apiVersion) ?? 3.4;
  return {
    isEarlyApi: version < 3.2,
    readsOperationMode: version >= 3.3,
    readsPhysicalIds: version >= 3.4,
    partialCount: integerOf(tags.get("request.partialResultCount")) ?? 1,
    maxBatchSize: batchSizes.reduce((a, b) => Math.max(a, b), 0) || DEFAULT_MAX_BATCH_SIZE,
    isFixedFocus: numberOf(tags.get("lens.info.minimumFocusDistance")) === 0,
    obeysAtOnce: (latency === undefined || latency === "PER_FRAME_CONTROL") &&
      locks.every((tag) => flagOf(tags.get(tag)) !== false),
  };
}

export function configurationOf(event: Fields, camera: CameraFacts, report: Report): Configuration {
  const maxBuffers = new Map<number | undefined, number>();
  const physicalIds = new Map<number | undefined, string>();
  for (const stream of listOf(event.streams).filter(isFields)) {
    const id = integerOf(stream.id);
    maxBuffers.set(id, integerOf(stream.maxBuffers) ?? Infinity);
    if (camera.readsPhysicalIds && stream.physicalCameraId) {
      physicalIds.set(id, String(stream.physicalCameraId));
    }
    const [format, override] = [nameOf(stream.format), nameOf(stream.overrideFormat)];
    if (format && override && override !== format && !IMPLEMENTATION_DEFINED.includes(format)) {
      report("format-override", undefined, `stream ${id} is ${format}, but was made ${override}`);
    }
  }
  const mode = nameOf(event.operationMode, ["NORMAL_MODE", "CONSTRAINED_HIGH_SPEED_MODE"]);
  return {
    isHighSpeed: camera.readsOperationMode && mode === "CONSTRAINED_HIGH_SPEED_MODE",
    maxBuffers,
    physicalIds,
  };
}
