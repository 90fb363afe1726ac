// A V4L2 camera as a source of frames.

import { Struct } from "../../ffi/struct.ts";
import { ERRNO, type SystemCalls } from "../../ffi/system_calls.ts";
import {
  CONTROL,
  FORMAT,
  fourccOf,
  PLANE_FORMAT,
  STREAM_PARAMETERS,
  V4L2,
} from "../../ffi/videodev2.ts";
import { HalError } from "../../hal/errors.ts";
import { sizeText } from "../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { FrameSource, Refusal, WireFrame, WireLayout } from "../live/frame_source.ts";
import { BoardPipeline } from "./board/board_pipeline.ts";
import { FrameStarts } from "./board/frame_starts.ts";
import { routeTo } from "./board/sensor_route.ts";
import { BufferRing, requestBuffers } from "./buffer_ring.ts";
import { DeviceNode } from "./device_node.ts";
import { isLoopback } from "./loopback.ts";
import { controlsOf, identify, type WireMode } from "./node_description.ts";
import { WIRE_FORMATS } from "./wire_formats.ts";
import { leastBytes } from "./wire_planes.ts";

interface Stream {
  readonly ring: BufferRing;
  readonly mode: WireMode;
  readonly layout: WireLayout;
  sequence: number;
  driverSequence: number;
  /** Frames to come before the driver's count can be trusted again. */
  uncounted: number;
}

/** Each switch of the camera's own 3A, and the value at which the controls under it can be written. */
const MANUAL_AT = new Map<number, number>([
  [V4L2.CID_EXPOSURE_AUTO, V4L2.EXPOSURE_MANUAL],
  [V4L2.CID_AUTOGAIN, 0],
  [V4L2.CID_AUTO_WHITE_BALANCE, 0],
  [V4L2.CID_FOCUS_AUTO, 0],
]);

/** What a control says of a value that it will not take, however often it is asked. */
const NOT_ALLOWED: readonly number[] = [ERRNO.EACCES, ERRNO.EINVAL, ERRNO.ERANGE];
const RESTORE = { tries: 4, pauseMs: 30 };

/** Frames are often padded, so the end marker is looked for backwards. */
function isWholeJpeg(bytes: Uint8Array): boolean {
  return bytes[0] === 0xff && bytes[1] === 0xd8 &&
    bytes.findLastIndex((byte, at) => byte === 0xd9 && bytes[at - 1] === 0xff) > 0;
}

export class V4l2Source implements FrameSource<WireMode> {
  readonly #nodes: DisposableStack;
  readonly #node: DeviceNode;
  readonly #type: number;
  /** A loopback has many readers, and its rate is its producer's to set. */
  readonly #isShared: boolean;
  readonly #board: BoardPipeline | undefined;
  readonly #starts: FrameStarts | undefined;
  readonly #nodeOfControl = new Map<number, DeviceNode>();
  /** Controls outlast a program, so they are put back as they were. */
  readonly #originals = new Map<number, number | undefined>();
  #stream: Stream | undefined;

  constructor(calls: SystemCalls, path: string) {
    using nodes = new DisposableStack();
    this.#node = nodes.use(new DeviceNode(calls, path));
    const { type, needsGraph } = identify(this.#node);
    this.#type = type;
    this.#isShared = isLoopback(this.#node);
    // Whoever has buffers has the camera, so this claims it, or finds it busy.
    if (!this.#isShared) requestBuffers(this.#node, this.#type, 1);
    const route = routeTo(calls, path, needsGraph);
    this.#board = route && nodes.use(new BoardPipeline(calls, route));
    this.#board?.claim();
    this.#starts = route && new FrameStarts(this.#node);
    for (const node of [this.#node, ...this.#board?.controlNodes ?? []]) {
      for (const id of controlsOf(node).keys()) this.#nodeOfControl.set(id, node);
    }
    this.#nodes = nodes.move();
  }

  start(mode: WireMode): WireLayout {
    const hasBuffers = !this.#isShared || this.#stream !== undefined;
    this.#stop();
    if (hasBuffers) requestBuffers(this.#node, this.#type, 0);
    this.#board?.configure(mode.setting!);
    this.#starts?.reset();
    const layout = { ...this.#setFormat(mode), frameDurationNs: this.#setRate(mode.fps) };
    const ring = new BufferRing(this.#node, this.#type, layout.planes.length);
    this.#stream = { ring, mode, layout, sequence: -1, driverSequence: -1, uncounted: 1 };
    return layout;
  }

  nextSequence(): number {
    const stream = this.#stream!;
    const filled = stream.ring.countFilled();
    // With no buffer free, frames go by unseen. Counting them would date this moment's writes too early.
    if (filled === stream.ring.size) stream.uncounted = filled + 1;
    return stream.sequence + 1 + filled;
  }

  awaitFrameStart(timeoutMs: number): boolean {
    const stream = this.#stream!;
    const lastFinished = () => stream.driverSequence + stream.ring.countFilled();
    return this.#starts?.awaitStart(lastFinished, timeoutMs) ?? true;
  }

  /** A control that is inactive or out of range is not an error: what is read back tells. */
  write(id: number, value: number): number | Refusal {
    if (!this.#originals.has(id)) this.#originals.set(id, this.read(id));
    const errno = this.#nodeOf(id).offer("VIDIOC_S_CTRL", new Struct(CONTROL, { id, value }));
    const taken = this.read(id);
    if (errno === 0 || taken === value) return taken ?? value;
    if (errno === ERRNO.EBUSY) return "busy";
    return taken !== undefined && NOT_ALLOWED.includes(errno) ? taken : "failed";
  }

  read(id: number): number | undefined {
    const control = new Struct(CONTROL, { id });
    return this.#nodeOf(id).offer("VIDIOC_G_CTRL", control) === 0
      ? control.get("value")
      : undefined;
  }

  wait(target: Uint8Array, timeoutMs: number): WireFrame | undefined {
    const stream = this.#stream!;
    using filled = stream.ring.take(timeoutMs);
    if (filled === undefined) return undefined;
    stream.sequence += stream.uncounted-- > 0
      ? 1
      : Math.max(1, filled.sequence - stream.driverSequence);
    stream.driverSequence = filled.sequence;
    const { planes, byteLength } = stream.layout;
    const ends = filled.planes.map((bytes, at) => {
      const room = (planes[at + 1]?.offset ?? byteLength) - planes[at].offset;
      target.set(bytes.subarray(0, room), planes[at].offset);
      return planes[at].offset + Math.min(bytes.length, room);
    });
    const isWhole = WIRE_FORMATS[stream.mode.fourcc].kind === "jpeg"
      ? isWholeJpeg(target.subarray(0, ends[0]))
      : ends.at(-1)! >= leastBytes(stream.mode, stream.layout);
    return {
      sequence: stream.sequence,
      timestampNs: filled.timestampNs,
      isDamaged: filled.hasError || !isWhole,
      byteLength: ends.at(-1)!,
    };
  }

  [Symbol.dispose](): void {
    using _nodes = this.#nodes;
    this.#stop();
    const originals = [...this.#originals].filter(([, value]) => value !== undefined) as [
      number,
      number,
    ][];
    const [switches, others] = [true, false].map((isSwitch) =>
      originals.filter(([id]) => MANUAL_AT.has(id) === isSwitch)
    );
    for (const [id] of others.length > 0 ? switches : []) this.#insist(id, MANUAL_AT.get(id)!);
    for (const [id, value] of [...others, ...switches]) this.#insist(id, value);
  }

  /** A control that answered when the camera was listed may have failed to when it was opened. */
  #nodeOf(id: number): DeviceNode {
    return this.#nodeOfControl.get(id) ?? this.#node;
  }

  #insist(id: number, value: number): void {
    for (
      let tries = 1;
      typeof this.write(id, value) !== "number" && tries < RESTORE.tries;
      tries++
    ) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RESTORE.pauseMs);
    }
  }

  #stop(): void {
    using _ring = this.#stream?.ring;
    this.#stream = undefined;
  }

  #setFormat(mode: WireMode): Omit<WireLayout, "frameDurationNs"> {
    const wanted = {
      "fmt.pix.width": mode.width,
      "fmt.pix.height": mode.height,
      "fmt.pix.pixelformat": fourccOf(mode.fourcc),
    };
    const format = this.#node.demand(
      "VIDIOC_S_FMT",
      new Struct(FORMAT, { ...wanted, type: this.#type, "fmt.pix.field": V4L2.FIELD_NONE }),
    );
    if (
      Object.entries(wanted).some(([field, value]) =>
        format.get(field as keyof typeof wanted) !== value
      )
    ) {
      throw new HalError(
        "INTERNAL_ERROR",
        `${this.#node.path} lists ${sizeText(mode)} ${mode.fourcc}, but would not give it`,
      );
    }
    const part = this.#type === V4L2.BUF_TYPE_VIDEO_CAPTURE ? "pix" : "pix_mp";
    const sizes = part === "pix"
      ? [[format.get("fmt.pix.sizeimage"), format.get("fmt.pix.bytesperline")]]
      : Array.from({ length: format.get("fmt.pix_mp.num_planes") }, (_, at) => {
        const plane = format.element("fmt.pix_mp.plane_fmt", PLANE_FORMAT, at);
        return [plane.get("sizeimage"), plane.get("bytesperline")];
      });
    let byteLength = 0;
    const planes = sizes.map(([bytes, rowStride]) => ({
      offset: (byteLength += bytes) - bytes,
      rowStride,
    }));
    // 0 leaves the encoding and the range to the colour space.
    const [space, encoding, range] = (["colorspace", "ycbcr_enc", "quantization"] as const).map((
      field,
    ) => format.get(`fmt.${part}.${field}`));
    return {
      byteLength,
      planes,
      isBt709: encoding === 0 ? space === V4L2.COLORSPACE_REC709 : encoding === V4L2.YCBCR_ENC_709,
      isFullRange: range === 0
        ? space === V4L2.COLORSPACE_JPEG
        : range === V4L2.QUANTIZATION_FULL_RANGE,
    };
  }

  /** Gives the frame duration that the driver settled on. */
  #setRate(fps: number): number {
    const [numerator, denominator] = [
      "parm.capture.timeperframe.numerator",
      "parm.capture.timeperframe.denominator",
    ] as const;
    const parameters = new Struct(STREAM_PARAMETERS, {
      type: this.#type,
      [numerator]: 1000,
      [denominator]: Math.round(fps * 1000),
    });
    if (!this.#isShared) this.#node.offer("VIDIOC_S_PARM", parameters);
    return Math.floor(
      NS_PER_SECOND * (parameters.get(numerator) / parameters.get(denominator) || 1 / fps),
    );
  }
}
