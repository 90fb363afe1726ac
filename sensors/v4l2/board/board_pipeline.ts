// Sets up a board's camera as media-ctl would: the sensor's flips and mode, the links, and the same
// format on every pad between the sensor and the video node.

import { Struct } from "../../../ffi/struct.ts";
import { ERRNO, type SystemCalls } from "../../../ffi/system_calls.ts";
import { MEDIA, MEDIA_LINK_SETUP, V4L2 } from "../../../ffi/videodev2.ts";
import { HalError } from "../../../hal/errors.ts";
import { sameSize, type Size, sizeText } from "../../../hal/geometry.ts";
import { DeviceNode, errorOf } from "../device_node.ts";
import type { Entity, Link, Pad } from "./media_graph.ts";
import { isEnabled, type SensorRoute } from "./sensor_route.ts";
import { type ControlState, type PadFormat, Subdevice } from "./subdevice.ts";

/** The sensor as it is set. */
export interface SensorSetting extends PadFormat {
  /** How much of the array it reads, if the driver says. */
  readonly crop?: Size;
  readonly timing: ReadonlyMap<number, ControlState>;
}

export const FLIPS = [V4L2.CID_HFLIP, V4L2.CID_VFLIP] as const;
/** In the order to write them: the blanking sets the exposure's range. */
const TIMING = [V4L2.CID_HBLANK, V4L2.CID_VBLANK, V4L2.CID_EXPOSURE, V4L2.CID_PIXEL_RATE];

const formatText = (format: PadFormat) =>
  `${sizeText(format)} with bus code 0x${format.code.toString(16)}`;

/** Disposing of it puts the sensor back as it was. */
export class BoardPipeline implements Disposable {
  readonly route: SensorRoute;
  readonly sensor: Subdevice;
  /** The sensor's, and its lens's. */
  readonly controlNodes: readonly Subdevice[];
  /** Whether it is read with each of `FLIPS`. */
  readonly flips: readonly boolean[];
  /** The degrees clockwise that its frames still have to be turned by. */
  readonly orientation: number;
  readonly #calls: SystemCalls;
  readonly #pad: number;
  readonly #cleanUp: DisposableStack;
  #isChanged = false;

  constructor(calls: SystemCalls, route: SensorRoute) {
    using stack = new DisposableStack();
    [this.#calls, this.route, this.#pad] = [calls, route, route.links[0].source.index];
    this.controlNodes = [route.sensor.path, route.lens?.path]
      .flatMap((path) => path ? stack.use(new Subdevice(calls, path)) : []);
    [this.sensor] = this.controlNodes;
    const controls = this.sensor.controls([...FLIPS, V4L2.CID_CAMERA_SENSOR_ROTATION]);
    // V4L2 counts anticlockwise.
    const rotation = controls.get(V4L2.CID_CAMERA_SENSOR_ROTATION)?.value;
    const isTurned = rotation === 180 && FLIPS.every((id) => controls.has(id));
    this.flips = FLIPS.map((id) =>
      rotation === undefined ? controls.get(id)?.value === 1 : isTurned
    );
    this.orientation = isTurned ? 0 : (360 - (rotation ?? 0)) % 360;
    this.#cleanUp = stack.move();
  }

  /** Drivers lock the flips while the sensor streams, to whichever node. */
  get isStreaming(): boolean {
    return this.sensor.controls(FLIPS).values().some(({ flags }) => flags & V4L2.CTRL_FLAG_GRABBED);
  }

  get setting(): SensorSetting {
    const [sensor, pad] = [this.sensor, this.#pad];
    return { ...sensor.format(pad), crop: sensor.crop(pad), timing: sensor.controls(TIMING) };
  }

  /** For each of `FLIPS`, whether setting it will move the colour filters by one pixel. */
  get pendingShifts(): boolean[] {
    const controls = this.sensor.controls(FLIPS);
    return FLIPS.map((id, at) => {
      const { flags = 0, value = 0 } = controls.get(id) ?? {};
      return Boolean(flags & V4L2.CTRL_FLAG_MODIFY_LAYOUT) && value !== Number(this.flips[at]);
    });
  }

  /** Tries each mode, since a driver gives a mode's crop and timing only while it is in it. */
  survey(): SensorSetting[] {
    this.#setFlips();
    const settings = this.sensor.formats(this.#pad).flatMap((format) =>
      sameSize(this.#enter(format), format) ? this.setting : []
    );
    return settings.length > 0 ? settings : [this.setting];
  }

  /** Takes the graph for this route. A receiver waits for every node that is linked, so no other may be. */
  claim(): void {
    const { graph, links, sensor } = this.route;
    if (this.isStreaming) throw errorOf(sensor.path!, "VIDIOC_S_CTRL", ERRNO.EBUSY);
    using media = new DeviceNode(this.#calls, graph.path);
    const setUp = ({ source, sink }: Link, flags: number) =>
      media.offer(
        "MEDIA_IOC_SETUP_LINK",
        new Struct(MEDIA_LINK_SETUP, {
          "source.entity": source.entity.id,
          "source.index": source.index,
          "sink.entity": sink.entity.id,
          "sink.index": sink.index,
          flags,
        }),
      );
    for (const link of graph.links.filter((link) => isEnabled(link) && !links.includes(link))) {
      // One that is in use refuses, and is another camera's.
      if (!(link.flags & MEDIA.LNK_FL_IMMUTABLE)) setUp(link, link.flags & ~MEDIA.LNK_FL_ENABLED);
    }
    for (const link of links.filter((link) => !isEnabled(link))) {
      const errno = setUp(link, link.flags | MEDIA.LNK_FL_ENABLED);
      if (errno !== 0) throw errorOf(graph.path, "MEDIA_IOC_SETUP_LINK", errno);
    }
  }

  /** The stream is stopped. */
  configure(wanted: PadFormat): void {
    const { graph, links, sensor } = this.route;
    this.#setFlips();
    const sent = this.#enter(wanted);
    if (!sameSize(sent, wanted)) throw this.#mismatch(sensor, wanted, sent);
    for (const pad of links.flatMap(({ source, sink }) => [source, sink]).slice(1, -1)) {
      const taken = this.#pass(pad, sent);
      if (taken.code !== sent.code || !sameSize(taken, sent)) {
        throw this.#mismatch(pad.entity, sent, taken);
      }
    }
    // The kernel also checks the link for the sensor's embedded data, though nothing reads it.
    for (const { source, sink } of graph.links.filter((link) => !links.includes(link))) {
      const isBeside = source.entity === sensor && sink.entity === links[0].sink.entity;
      if (isBeside) this.#pass(sink, this.sensor.format(source.index));
    }
  }

  [Symbol.dispose](): void {
    this.#cleanUp.dispose();
  }

  /** They come before the format, since they change its Bayer order. */
  #setFlips(): void {
    const { sensor } = this;
    if (!this.#isChanged) {
      this.#isChanged = true;
      const [format, controls] = [sensor.format(this.#pad), sensor.controls([...FLIPS, ...TIMING])];
      const restore = (ids: readonly number[]) => {
        for (const id of ids.filter((id) => controls.has(id))) {
          sensor.setControl(id, controls.get(id)!.value);
        }
      };
      this.#cleanUp.defer(() => {
        restore(FLIPS);
        sensor.setFormat(this.#pad, format);
        restore(TIMING.slice(0, -1));
      });
    }
    FLIPS.forEach((id, at) => sensor.setControl(id, Number(this.flips[at])));
  }

  #enter(format: PadFormat): PadFormat {
    const { sensor } = this, sent = sensor.setFormat(this.#pad, format);
    const controls = sensor.controls(TIMING);
    const [across, down] = [V4L2.CID_HBLANK, V4L2.CID_VBLANK].map((id) => controls.get(id));
    if (across) sensor.setControl(V4L2.CID_HBLANK, across.initial);
    // Some drivers work out the exposure's range for a new mode only when the blanking changes.
    for (const lines of down ? [down.min, down.min + down.step, down.initial] : []) {
      sensor.setControl(V4L2.CID_VBLANK, lines);
    }
    return sent;
  }

  /** An ISP's pad keeps its last crop, and that sets the size of what leaves it. */
  #pass({ entity, index }: Pad, format: PadFormat): PadFormat {
    if (entity.path === undefined) return format;
    using part = new Subdevice(this.#calls, entity.path);
    part.setFormat(index, format);
    part.uncrop(index, format);
    return part.setFormat(index, format);
  }

  #mismatch({ name }: Entity, wanted: PadFormat, taken: PadFormat): HalError {
    return new HalError(
      "INTERNAL_ERROR",
      `Cannot set up sensor ${this.route.sensor.name}: ${name} was set to ${formatText(wanted)}, ` +
        `and gave ${formatText(taken)}; camhal needs the sensor's frames unchanged`,
    );
  }
}
