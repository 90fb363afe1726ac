// The producer's side of v4l2loopback: what is written here is a webcam to every other program.

import { Struct } from "../../ffi/struct.ts";
import { ERRNO, type SystemCalls } from "../../ffi/system_calls.ts";
import {
  BUFFER,
  CAPABILITY,
  FORMAT,
  fourccOf,
  STREAM_PARAMETERS,
  textOfFourcc,
  V4L2,
} from "../../ffi/videodev2.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import { areaOf, type Size, sizeText } from "../../hal/geometry.ts";
import { DeviceNode, errorOf } from "./device_node.ts";
import { hasFormat, isLoopback } from "./loopback.ts";

const LOOPBACK_CURE = "make one with `sudo modprobe v4l2loopback exclusive_caps=1`";
/** I420, which is how frames come. */
const FOURCC = "YU12";
const OUTPUT = V4L2.BUF_TYPE_VIDEO_OUTPUT;
/** Long enough for a frame from any producer at 2 a second or more. */
const LISTEN_MS = 500;
const MOST_BUFFERS = 32;

/** Most readers take a webcam's range to be limited, whatever the node says. */
const [LIMITED_LUMA, LIMITED_CHROMA] = [
  (code: number) => 16 + code * 219 / 255,
  (code: number) => 128 + (code - 128) * 224 / 255,
].map((limit) => Uint8Array.from({ length: 256 }, (_, code) => Math.round(limit(code))));

function openNode(calls: SystemCalls, path: string): DeviceNode {
  try {
    return new DeviceNode(calls, path);
  } catch (error) {
    if ((error as HalError).status !== "CAMERA_DISCONNECTED") throw error;
    throw illegalArgument(`Cannot write ${path}: there is no such node; ${LOOPBACK_CURE}`, error);
  }
}

export class LoopbackOutput implements Disposable {
  readonly #node: DeviceNode;
  #frame: Uint8Array | undefined;

  /** Throws at once for a node that is no loopback. */
  constructor(calls: SystemCalls, path: string) {
    using ifFailed = new DisposableStack();
    const node = this.#node = ifFailed.use(openNode(calls, path));
    if (!isLoopback(node)) {
      const answer = new Struct(CAPABILITY);
      const what = node.offer("VIDIOC_QUERYCAP", answer) === 0 ? answer.text("card") : "not V4L2";
      throw illegalArgument(
        `Cannot write ${path}: it is ${what}, and only a v4l2loopback node can be made a webcam; ${LOOPBACK_CURE}`,
      );
    }
    ifFailed.move();
  }

  /** Version 0.12 lets two producers mix their frames, so another is listened for. */
  async requireFree(): Promise<void> {
    if (!hasFormat(this.#node)) return;
    const before = this.#timestamps();
    await new Promise((resolve) => setTimeout(resolve, LISTEN_MS));
    if (this.#timestamps() !== before) throw errorOf(this.#node.path, "write", ERRNO.EBUSY);
  }

  /** `samples` are full-range I420. Size and rate are those of the first frame. */
  write(samples: Uint8Array, format: Size & { readonly fps: number }): void {
    const frame = this.#frame ??= this.#start(format, samples.length);
    const lumaBytes = areaOf(format);
    for (let at = 0; at < lumaBytes; at++) frame[at] = LIMITED_LUMA[samples[at]];
    for (let at = lumaBytes; at < frame.length; at++) frame[at] = LIMITED_CHROMA[samples[at]];
    const { calls, fd, path } = this.#node;
    const written = calls.write(fd, frame);
    if (written < 0) throw errorOf(path, "write", -written);
  }

  [Symbol.dispose](): void {
    this.#node[Symbol.dispose]();
  }

  #timestamps(): string {
    return Array.from({ length: MOST_BUFFERS }, (_, index) => {
      const buffer = new Struct(BUFFER, { index, type: OUTPUT, memory: V4L2.MEMORY_MMAP });
      this.#node.offer("VIDIOC_QUERYBUF", buffer);
      return [buffer.get("timestamp.tv_sec"), buffer.get("timestamp.tv_usec")];
    }).join();
  }

  #start({ width, height, fps }: Size & { readonly fps: number }, bytes: number): Uint8Array {
    const node = this.#node;
    const format = new Struct(FORMAT, {
      type: OUTPUT,
      "fmt.pix.width": width,
      "fmt.pix.height": height,
      "fmt.pix.pixelformat": fourccOf(FOURCC),
      "fmt.pix.field": V4L2.FIELD_NONE,
      "fmt.pix.bytesperline": width,
      "fmt.pix.sizeimage": bytes,
      "fmt.pix.colorspace": V4L2.COLORSPACE_SRGB,
    });
    const errno = node.offer("VIDIOC_S_FMT", format);
    if (errno === ERRNO.EINVAL) {
      throw new HalError(
        "CAMERA_IN_USE",
        `Cannot write ${node.path}: it takes no new producer; close the programs that have it open, or load v4l2loopback again`,
      );
    }
    if (errno !== 0) throw errorOf(node.path, "VIDIOC_S_FMT", errno);
    const size = { width: format.get("fmt.pix.width"), height: format.get("fmt.pix.height") };
    const given = `${sizeText(size)} ${textOfFourcc(format.get("fmt.pix.pixelformat"))}`;
    const wanted = `${sizeText({ width, height })} ${FOURCC}`;
    if (given !== wanted) {
      throw illegalArgument(
        `Cannot write ${wanted} to ${node.path}: it is held at ${given}; close the programs that have it open, or record at that size`,
      );
    }
    // An output's rate lies where a capture's does.
    node.offer(
      "VIDIOC_S_PARM",
      new Struct(STREAM_PARAMETERS, {
        type: OUTPUT,
        "parm.capture.timeperframe.numerator": 1000,
        "parm.capture.timeperframe.denominator": Math.round(fps * 1000),
      }),
    );
    // Without this, version 0.12 with exclusive_caps takes no producer after this one. Later ones refuse it.
    node.offer("VIDIOC_STREAMON", { bytes: new Uint8Array(Uint32Array.of(OUTPUT).buffer) });
    return new Uint8Array(bytes);
  }
}
