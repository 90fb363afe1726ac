// A library built against camhal_sensor.h, as a source of frames.

import {
  CAMHAL,
  CONTROL,
  DESCRIPTION,
  FRAME,
  loadSensorLibrary,
  MODE,
  type SensorLibrary,
} from "../../ffi/sensor_library.ts";
import { addressOf, Struct } from "../../ffi/struct.ts";
import { imageLayout } from "../../hal/buffers/formats.ts";
import { BAYER_ORDERS, type BayerOrder } from "../../hal/characteristics/camera_traits.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import type { FrameSource, WireFrame, WireLayout } from "./frame_source.ts";

export interface LibraryMode extends Size {
  readonly index: number;
  readonly frameDurationNs: number;
}

export interface LibraryDescription {
  readonly name: string;
  readonly bayerOrder: BayerOrder;
  readonly blackLevel: number;
  readonly whiteLevel: number;
  readonly modes: readonly LibraryMode[];
  readonly controls: readonly {
    readonly min: number;
    readonly max: number;
    readonly delay: number;
  }[];
  /** These are 0 where they are not known. */
  readonly xyzToSensor: readonly number[];
  readonly focalLengthMm: number;
  readonly aperture: number;
  readonly pixelPitchUm: number;
}

const MAX_SIDE = 16_384;

function check(path: string, call: string, status: number): void {
  if (status === CAMHAL.OK) return;
  if (status === CAMHAL.BUSY) {
    throw new HalError("CAMERA_IN_USE", `sensor ${path} is in use; close whatever else has it`);
  }
  if (status === CAMHAL.DISCONNECTED) {
    throw new HalError("CAMERA_DISCONNECTED", `sensor ${path} is not connected`);
  }
  throw new HalError("INTERNAL_ERROR", `${call} of sensor ${path} failed with status ${status}`);
}

function flawOf(
  { bayerOrder, blackLevel, whiteLevel, modes, controls }: LibraryDescription,
): string | undefined {
  const isSide = (side: number, full: number) =>
    side >= 64 && side <= Math.min(full, MAX_SIDE) && side % 2 === 0;
  const rules: [boolean, string][] = [
    [bayerOrder !== undefined, "bayer_order must be from 0 to 3"],
    [
      blackLevel < whiteLevel && whiteLevel <= 0xffff,
      "white_level must be above black_level, and at most 65535",
    ],
    [modes.length > 0, `mode_count must be from 1 to ${CAMHAL.MAX_MODES}`],
    [
      modes.every((mode) =>
        isSide(mode.width, modes[0].width) && isSide(mode.height, modes[0].height) &&
        mode.frameDurationNs > 0
      ),
      `each mode needs even sides from 64 to ${MAX_SIDE}, no larger than the first's, and a frame duration`,
    ],
    [
      controls.every(({ min, max, delay }) => min >= 0 && min <= max && delay <= CAMHAL.MAX_DELAY),
      `each control needs 0 <= min <= max, and a delay of at most ${CAMHAL.MAX_DELAY}`,
    ],
    [
      controls[CAMHAL.EXPOSURE].min > 0 && controls[CAMHAL.SENSITIVITY].min > 0,
      "exposure and sensitivity must be above 0",
    ],
  ];
  return rules.find(([holds]) => !holds)?.[1];
}

export function describeLibrary(path: string): LibraryDescription {
  const library = loadSensorLibrary(path);
  const struct = new Struct(DESCRIPTION);
  const status = library.symbols.camhal_describe(struct.bytes);
  library.close();
  check(path, "camhal_describe", status);
  const modeCount = struct.get("mode_count");
  const description = {
    name: struct.text("name") || "Sensor library",
    bayerOrder: BAYER_ORDERS[struct.get("bayer_order")],
    blackLevel: struct.get("black_level"),
    whiteLevel: struct.get("white_level"),
    modes: Array.from({ length: modeCount <= CAMHAL.MAX_MODES ? modeCount : 0 }, (_, index) => {
      const mode = struct.element("modes", MODE, index);
      return {
        index,
        width: mode.get("width"),
        height: mode.get("height"),
        frameDurationNs: mode.get("min_frame_duration_ns"),
      };
    }),
    controls: Array.from({ length: CAMHAL.CONTROL_COUNT }, (_, index) => {
      const control = struct.element("controls", CONTROL, index);
      return { min: control.get("min"), max: control.get("max"), delay: control.get("delay") };
    }),
    xyzToSensor: [...new Float32Array(struct.bytes.buffer, DESCRIPTION.fields.xyz_to_sensor[0], 9)],
    focalLengthMm: struct.get("focal_length_mm"),
    aperture: struct.get("f_number"),
    pixelPitchUm: struct.get("pixel_pitch_um"),
  };
  const flaw = flawOf(description);
  if (flaw) throw illegalArgument(`Cannot load sensor ${path}: in camhal_describe, ${flaw}`);
  return description;
}

export class LibrarySource implements FrameSource<LibraryMode> {
  readonly #path: string;
  readonly #library: SensorLibrary;
  readonly #sensor: Deno.PointerValue;
  /** Set while it streams. */
  #rowStride: number | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#library = loadSensorLibrary(path);
    const handle = new BigUint64Array(1);
    const status = this.#library.symbols.camhal_open(handle);
    if (status !== CAMHAL.OK) this.#library.close();
    check(path, "camhal_open", status);
    this.#sensor = Deno.UnsafePointer.create(handle[0]);
  }

  start(mode: LibraryMode): WireLayout {
    this.#stop();
    check(this.#path, "camhal_start", this.#library.symbols.camhal_start(this.#sensor, mode.index));
    const layout = imageLayout("RAW16", mode);
    this.#rowStride = layout.planes[0].rowStride;
    return { ...layout, frameDurationNs: mode.frameDurationNs };
  }

  nextSequence(): number {
    return Number(this.#library.symbols.camhal_next_sequence(this.#sensor));
  }

  write(id: number, value: number): number {
    const cell = BigInt64Array.of(BigInt(value));
    check(
      this.#path,
      "camhal_set_control",
      this.#library.symbols.camhal_set_control(this.#sensor, id, cell),
    );
    return Number(cell[0]);
  }

  /** A library has no controls that move by themselves. */
  read(): undefined {}

  wait(target: Uint8Array, timeoutMs: number): WireFrame | undefined {
    const frame = new Struct(FRAME, { row_stride: this.#rowStride });
    frame.set("pixels", addressOf(target));
    const status = this.#library.symbols.camhal_read_frame(this.#sensor, frame.bytes, timeoutMs);
    if (status === CAMHAL.TIMED_OUT) return undefined;
    const isDamaged = status === CAMHAL.DAMAGED;
    if (!isDamaged) check(this.#path, "camhal_read_frame", status);
    return {
      sequence: frame.get("sequence"),
      timestampNs: frame.get("timestamp_ns"),
      isDamaged,
      byteLength: target.length,
    };
  }

  [Symbol.dispose](): void {
    this.#stop();
    this.#library.symbols.camhal_close(this.#sensor);
    this.#library.close();
  }

  #stop(): void {
    if (this.#rowStride !== undefined) this.#library.symbols.camhal_stop(this.#sensor);
    this.#rowStride = undefined;
  }
}
