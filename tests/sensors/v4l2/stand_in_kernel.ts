// Answers V4L2's system calls for nodes that a test describes in `NODE.json`. It runs on the camera's
// thread, makes a frame whenever it is asked, and writes what it is told to `NODE.log`.

import { Struct } from "../../../ffi/struct.ts";
import { ERRNO } from "../../../ffi/system_calls.ts";
import * as abi from "../../../ffi/videodev2.ts";
import { exists } from "../../support/environment.ts";
import { actAsLoopback } from "./stand_in_loopback.ts";

const { V4L2 } = abi;
const REFUSED = -ERRNO.EINVAL;
const BUFFER_BYTES = 2 ** 23;
const [NUMERATOR, DENOMINATOR] = ["numerator", "denominator"].map((name) =>
  `parm.capture.timeperframe.${name}`
);

function fill(struct, values) {
  for (const [field, value] of Object.entries(values)) struct.set(field, value);
}

const writeText = (struct, offset, text) =>
  struct.bytes.set(new TextEncoder().encode(text), offset);

class Node {
  sequence = 0;
  queued = [];
  memory = [];

  constructor(path) {
    Object.assign(
      this,
      { formats: [], controls: [], mishaps: {} },
      JSON.parse(Deno.readTextFileSync(`${path}.json`)),
      { path },
    );
  }

  log(...words) {
    Deno.writeTextFileSync(`${this.path}.log`, `${words.join(" ")}\n`, { append: true });
  }

  formatOf = (code) => this.formats.find(({ fourcc }) => abi.fourccOf(fourcc) === code);
  controlOf = (id) => this.controls.find((control) => control.id === id);

  VIDIOC_QUERYCAP = [abi.CAPABILITY, (answer) => {
    if (this.capabilities === undefined) return -ERRNO.ENOTTY;
    writeText(answer, 0, this.driver ?? "uvcvideo");
    writeText(answer, 16, this.name);
    writeText(answer, 48, this.bus);
    fill(answer, { capabilities: 0x84a0_0001, device_caps: this.capabilities });
  }];

  VIDIOC_ENUM_FMT = [abi.FORMAT_DESCRIPTION, (answer) => {
    const format = this.formats[answer.get("index")];
    return format ? answer.set("pixelformat", abi.fourccOf(format.fourcc)) : REFUSED;
  }];

  VIDIOC_ENUM_FRAMESIZES = [abi.FRAME_SIZE, (answer) => {
    const { sizes, stepwise } = this.formatOf(answer.get("pixel_format"));
    const size = sizes[answer.get("index")];
    if (size === undefined) return REFUSED;
    fill(
      answer,
      stepwise
        ? { type: 3, ...stepwise }
        : { type: 1, "discrete.width": size.width, "discrete.height": size.height },
    );
  }];

  VIDIOC_ENUM_FRAMEINTERVALS = [abi.FRAME_INTERVAL, (answer) => {
    const size = this.formatOf(answer.get("pixel_format")).sizes.find(({ width, height }) =>
      width === answer.get("width") && height === answer.get("height")
    );
    const fps = size?.rates[answer.get("index")];
    return fps
      ? fill(answer, { type: 1, "discrete.numerator": 2, "discrete.denominator": 2 * fps })
      : REFUSED;
  }];

  VIDIOC_S_FMT = [abi.FORMAT, (answer) => {
    const [width, height] = [answer.get("fmt.pix.width"), answer.get("fmt.pix.height")];
    const format = this.formatOf(answer.get("fmt.pix.pixelformat"));
    const { frame, rowStride = width * 2, fields } = {
      ...format,
      ...format.sizes.find((size) => size.width === width && size.height === height),
    };
    this.current = { frame, rowStride, width, height, fourcc: format.fourcc };
    this.log("format", format.fourcc, width, height);
    fill(answer, {
      "fmt.pix.bytesperline": rowStride,
      "fmt.pix.sizeimage": rowStride * height * 2,
      ...fields,
    });
  }];

  VIDIOC_S_PARM = [
    abi.STREAM_PARAMETERS,
    (answer) =>
      void (this.frameUs = Math.round(1e6 * answer.get(NUMERATOR) / answer.get(DENOMINATOR))),
  ];

  VIDIOC_REQBUFS = [
    abi.REQUEST_BUFFERS,
    () => this.isBusy ? -ERRNO.EBUSY : void (this.queued = []),
  ];

  VIDIOC_QUERYBUF = [
    abi.BUFFER,
    (answer) => fill(answer, { "m.offset": answer.get("index"), length: BUFFER_BYTES }),
  ];

  VIDIOC_QBUF = [abi.BUFFER, (answer) => void this.queued.push(answer.get("index"))];

  /** `busRoom` is in bytes a second, of which MJPEG reserves a quarter of what YUYV does. */
  VIDIOC_STREAMON = [undefined, () => {
    const { width, height, fourcc } = this.current;
    const load = width * height * (fourcc === "MJPG" ? 0.5 : 2) * 1e6 / this.frameUs;
    return load > this.busRoom ? -ERRNO.ENOSPC : this.log("on");
  }];

  VIDIOC_STREAMOFF = [undefined, () => this.log("off")];

  VIDIOC_DQBUF = [abi.BUFFER, (answer) => {
    const mishap = this.mishaps[this.sequence];
    delete this.mishaps[this.sequence];
    if (mishap in ERRNO) return -ERRNO[mishap];
    if (mishap === "dropped") this.sequence++;
    const index = this.queued.shift();
    const bytes = Deno.readFileSync(this.current.frame);
    const length = mishap === "short" ? bytes.length >> 7 : bytes.length;
    this.memory[index].set(mishap === "error" ? bytes.map(() => 0) : bytes);
    const microseconds = 5e6 + this.sequence * this.frameUs;
    fill(answer, {
      index,
      bytesused: length,
      flags: mishap === "error" ? V4L2.BUF_FLAG_ERROR : 0,
      sequence: this.sequence++,
      "timestamp.tv_sec": Math.floor(microseconds / 1e6),
      "timestamp.tv_usec": microseconds % 1e6,
    });
  }];

  VIDIOC_QUERY_EXT_CTRL = [abi.QUERY_CONTROL, (answer) => {
    const control = answer.get("id") & V4L2.CTRL_FLAG_NEXT_CTRL
      ? this.controls.find(({ id }) => id > (answer.get("id") & 0xfff_ffff))
      : this.controlOf(answer.get("id"));
    if (control === undefined) return REFUSED;
    // The kernel copies nothing back with an error, so the caller is not told whose it is.
    if (control.queryErrors?.length > 0) return -ERRNO[control.queryErrors.shift()];
    const { id, name = "", type = 1, min = 0, max = 1, step = 1, initial, flags = 0 } = control;
    writeText(answer, 8, name);
    fill(answer, {
      id,
      type,
      minimum: min,
      maximum: max,
      step,
      default_value: initial ?? control.value,
      flags,
    });
  }];

  VIDIOC_QUERYMENU = [
    abi.QUERY_MENU,
    (answer) => this.controlOf(answer.get("id")).gaps?.includes(answer.get("index")) ? REFUSED : 0,
  ];

  VIDIOC_G_CTRL = [
    abi.CONTROL,
    (answer) => answer.set("value", this.controlOf(answer.get("id")).value),
  ];

  VIDIOC_S_CTRL = [abi.CONTROL, (answer) => {
    const control = this.controlOf(answer.get("id"));
    if (control.writeErrors?.length > 0) {
      const error = control.writeErrors.shift();
      if (error) return -ERRNO[error];
    }
    const [masterId, manual] = control.needs ?? [];
    if (masterId && this.controlOf(masterId).value !== manual) return -ERRNO.EACCES;
    control.value = Math.max(control.min ?? 0, Math.min(control.max ?? 1, answer.get("value")));
    this.log(control.name, control.value);
  }];
}

const open = [];

export const systemCalls = () => ({
  open(path) {
    if (!exists(path)) return -ERRNO.ENOENT;
    const node = new Node(path);
    if (node.driver === "v4l2 loopback") actAsLoopback(node);
    return node.isForbidden ? -ERRNO.EACCES : open.push(node) - 1;
  },
  close: (fd) => void (open[fd] = undefined),
  ioctl(fd, request, bytes) {
    if (!exists(open[fd].path)) return -ERRNO.ENODEV;
    const [layout, answer] =
      open[fd][Object.keys(abi.IOCTLS).find((name) => abi.IOCTLS[name] === request)] ?? [];
    return answer ? answer(layout && new Struct(layout, {}, bytes)) ?? 0 : -ERRNO.ENOTTY;
  },
  poll: (fd) => Number(!open[fd].isSilent),
  map(fd, index, length) {
    open[fd].isUnmapped = false;
    return open[fd].memory[index] ??= new Uint8Array(length);
  },
  write: (fd, bytes) => open[fd].write?.(bytes) ?? REFUSED,
  unmap() {},
});
