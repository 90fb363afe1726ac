// One part of a board's camera, through its /dev/v4l-subdev node: its pads' formats, and its controls.

import { addressOf, Struct } from "../../../ffi/struct.ts";
import {
  CONTROL,
  EXTENDED_CONTROL,
  EXTENDED_CONTROLS,
  SUBDEVICE_CODE,
  SUBDEVICE_FORMAT,
  SUBDEVICE_SELECTION,
  SUBDEVICE_SIZE,
  V4L2,
} from "../../../ffi/videodev2.ts";
import type { Size } from "../../../hal/geometry.ts";
import { queryControls } from "../control_walk.ts";
import { DeviceNode } from "../device_node.ts";

/** `code` is a media bus code, which gives the depth and the Bayer order. */
export interface PadFormat extends Size {
  readonly code: number;
}

/** As the driver has it at this moment. A sensor's change with its mode. */
export interface ControlState {
  readonly min: number;
  readonly max: number;
  readonly step: number;
  readonly initial: number;
  readonly value: number;
  readonly flags: number;
}

const which = V4L2.SUBDEV_FORMAT_ACTIVE;

export class Subdevice extends DeviceNode {
  format(pad: number): PadFormat {
    const answer = this.demand("VIDIOC_SUBDEV_G_FMT", new Struct(SUBDEVICE_FORMAT, { which, pad }));
    const [code, width, height] = (["code", "width", "height"] as const).map((field) =>
      answer.get(`format.${field}`)
    );
    return { code, width, height };
  }

  /** Gives what the pad has afterwards. A driver takes the nearest that it can, or none. */
  setFormat(pad: number, { code, width, height }: PadFormat): PadFormat {
    const format = { "format.code": code, "format.width": width, "format.height": height };
    this.offer(
      "VIDIOC_SUBDEV_S_FMT",
      new Struct(SUBDEVICE_FORMAT, { which, pad, ...format, "format.field": V4L2.FIELD_NONE }),
    );
    return this.format(pad);
  }

  /** Of a range of sizes, the largest. */
  formats(pad: number): PadFormat[] {
    return this.enumerate("VIDIOC_SUBDEV_ENUM_MBUS_CODE", SUBDEVICE_CODE, { which, pad })
      .map((answer) => answer.get("code")).flatMap((code) =>
        this.enumerate("VIDIOC_SUBDEV_ENUM_FRAME_SIZE", SUBDEVICE_SIZE, { which, pad, code })
          .map((size) => ({ code, width: size.get("max_width"), height: size.get("max_height") }))
      );
  }

  crop(pad: number): Size | undefined {
    const crop = new Struct(SUBDEVICE_SELECTION, { which, pad, target: V4L2.SEL_TGT_CROP });
    if (this.offer("VIDIOC_SUBDEV_G_SELECTION", crop) !== 0) return undefined;
    return { width: crop.get("r.width"), height: crop.get("r.height") };
  }

  /** A pad that cannot crop refuses, which is as good. */
  uncrop(pad: number, { width, height }: Size): void {
    const whole = { target: V4L2.SEL_TGT_CROP, "r.width": width, "r.height": height };
    this.offer(
      "VIDIOC_SUBDEV_S_SELECTION",
      new Struct(SUBDEVICE_SELECTION, { which, pad, ...whole }),
    );
  }

  /** Those of `ids` that it has. */
  controls(ids: readonly number[]): Map<number, ControlState> {
    const wanted = queryControls(this).filter((answer) => ids.includes(answer.get("id")));
    return new Map(wanted.map((answer) => {
      const [id, min, max, step, initial, flags] = (
        ["id", "minimum", "maximum", "step", "default_value", "flags"] as const
      ).map((field) => answer.get(field));
      const value = answer.get("type") === V4L2.CTRL_TYPE_INTEGER64
        ? this.#readLong(id)
        : this.#read(id);
      return [id, { min, max, step, initial, flags, value: value ?? initial }];
    }));
  }

  setControl(id: number, value: number): void {
    this.offer("VIDIOC_S_CTRL", new Struct(CONTROL, { id, value }));
  }

  #read(id: number): number | undefined {
    const control = new Struct(CONTROL, { id });
    return this.offer("VIDIOC_G_CTRL", control) === 0 ? control.get("value") : undefined;
  }

  #readLong(id: number): number | undefined {
    const bytes = new Uint8Array(new ArrayBuffer(EXTENDED_CONTROLS.size + EXTENDED_CONTROL.size));
    const list = new Struct(EXTENDED_CONTROLS, { count: 1 }, bytes);
    const control = new Struct(EXTENDED_CONTROL, { id }, bytes.subarray(EXTENDED_CONTROLS.size));
    list.set("controls", addressOf(control.bytes));
    return this.offer("VIDIOC_G_EXT_CTRLS", list) === 0 ? control.get("value64") : undefined;
  }
}
