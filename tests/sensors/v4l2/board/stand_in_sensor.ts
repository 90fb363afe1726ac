// A sensor and its driver: modes, flips, and controls that land some frames after they are written.

import { ERRNO } from "../../../../ffi/system_calls.ts";
import { V4L2 } from "../../../../ffi/videodev2.ts";
import { BUS_FORMATS } from "./stand_in_sensors.ts";

const { CID_EXPOSURE, CID_ANALOGUE_GAIN, CID_VBLANK, CID_HBLANK, CID_HFLIP, CID_VFLIP } = V4L2;
const LINE_LENGTH = 4000;
export const EMBEDDED_CODE = 0x7002;

export class StandInSensor {
  /** The last frame that began. */
  begun = -1;
  #writes = [];

  /** `state` outlasts a program, as a driver's does. */
  constructor(facts, state) {
    Object.assign(this, { facts, state });
    state.mode ??= 0;
    state.exposureMax ??= this.mode.lines - facts.margin;
    state.values ??= {
      [CID_EXPOSURE]: 500,
      [CID_ANALOGUE_GAIN]: facts.gain.min,
      [CID_VBLANK]: this.mode.lines - this.mode.height,
      [CID_HFLIP]: 0,
      [CID_VFLIP]: 0,
    };
  }

  get mode() {
    return this.facts.modes[this.state.mode];
  }

  get flips() {
    return [CID_HFLIP, CID_VFLIP].map((id) => this.state.values[id]);
  }

  get code() {
    const { order, bits } = this.facts, shift = this.flips[0] + 2 * this.flips[1];
    const sent = order && [0, 1, 2, 3].map((site) => order[site ^ shift]).join("");
    return BUS_FORMATS.find((format) => format.order === sent && format.bits === bits).code;
  }

  get controls() {
    const { facts, mode, state } = this;
    const fixed = (id, value) => ({ id, min: value, max: value, value, flags: 4 });
    const flags = V4L2.CTRL_FLAG_MODIFY_LAYOUT | (state.isStreaming ? V4L2.CTRL_FLAG_GRABBED : 0);
    return [
      { id: CID_EXPOSURE, min: 4, max: state.exposureMax },
      { id: CID_HFLIP, min: 0, max: 1, type: 2, flags },
      { id: CID_VFLIP, min: 0, max: 1, type: 2, flags },
      fixed(V4L2.CID_CAMERA_SENSOR_ROTATION, facts.rotation),
      { id: CID_VBLANK, min: mode.lines - mode.height, max: 65_535 - mode.height },
      fixed(CID_HBLANK, LINE_LENGTH - mode.width),
      { id: CID_ANALOGUE_GAIN, min: facts.gain.min, max: facts.gain.max },
      // As in drivers that set it for each mode, and leave its default.
      {
        ...fixed(V4L2.CID_PIXEL_RATE, Math.round(LINE_LENGTH * 1e6 / mode.lineUs)),
        initial: 1,
        type: 5,
      },
    ].map((control) => ({ value: state.values[control.id], ...control }));
  }

  format(pad) {
    const { width, height } = this.mode;
    return pad === 0
      ? { code: this.code, width, height }
      : { code: EMBEDDED_CODE, width: this.facts.embeddedWidth, height: 1 };
  }

  setFormat({ width }) {
    const gaps = this.facts.modes.map((mode) => Math.abs(mode.width - width));
    this.state.mode = gaps.indexOf(Math.min(...gaps));
    this.write(CID_VBLANK, this.state.values[CID_VBLANK]);
  }

  write(id, wanted) {
    const { min, max, flags = 0 } = this.controls.find((control) => control.id === id);
    if (flags & V4L2.CTRL_FLAG_READ_ONLY) return -ERRNO.EACCES;
    if (flags & V4L2.CTRL_FLAG_GRABBED) return -ERRNO.EBUSY;
    const value = Math.max(min, Math.min(max, wanted)), { state } = this;
    // The driver hears only of a change.
    if (value === state.values[id]) return;
    state.values[id] = value;
    this.#writes.push({ id, value, during: this.begun });
    if (id !== CID_VBLANK) return;
    state.exposureMax = this.mode.height + value - this.facts.margin;
    this.write(CID_EXPOSURE, state.values[CID_EXPOSURE]);
  }

  start() {
    this.begun = -1;
    this.#writes = Object.entries(this.state.values)
      .map(([id, value]) => ({ id: Number(id), value, during: -Infinity }));
  }

  /** What a frame really has. */
  truthOf(sequence) {
    const { facts: { delays, gain, margin }, mode: { height, lineUs } } = this;
    const valueOf = (id, delay) =>
      this.#writes.findLast((write) => write.id === id && write.during + delay <= sequence).value;
    const lines = height + valueOf(CID_VBLANK, delays.blanking);
    return {
      sequence,
      exposureNs: Math.min(valueOf(CID_EXPOSURE, delays.exposure), lines - margin) * lineUs * 1000,
      gain: gain.of(valueOf(CID_ANALOGUE_GAIN, delays.gain)),
      durationNs: lines * lineUs * 1000,
    };
  }
}
