// Finds the V4L2 cameras, and gives each an id that stays the same when the numbers under /dev move.

import { join } from "node:path";
import { mayUseFfi, requireFfi } from "../../ffi/permission.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import type { NoticeHandler } from "../../hal/input/arguments.ts";
import { IS_DENO, IS_LINUX, isPermitted, isRefusal } from "../../platform/runtime.ts";
import { DeviceThread } from "../live/device_thread.ts";
import type { CameraModule, LiveCamera } from "../sensor.ts";
import { bayerCamera } from "./bayer_camera.ts";
import { tuningFor } from "./board/sensor_tuning.ts";
import { producerMark } from "./loopback.ts";
import { webcam } from "./webcam.ts";
import { rawFormatOf, WIRE_FORMATS } from "./wire_formats.ts";

export interface V4l2Options {
  /** The one fourcc to use. */
  readonly wireFormat?: string;
  readonly sensorTimeoutMs: number;
  /** The path of a libcamera tuning file. */
  readonly tuning?: string;
  readonly onNotice?: NoticeHandler;
  /** For tests: a folder in place of /dev, and the URL of a module in place of the kernel. */
  readonly standIn?: { readonly folder: string; readonly systemCalls: string };
}

export interface FoundCamera {
  readonly bus: string;
  readonly module: LiveCamera;
}

export const NODE_NAME = /^video\d+$/;

export async function v4l2Camera(path: string, options: V4l2Options): Promise<FoundCamera> {
  requireFfi(path);
  using thread = new DeviceThread(path, options.sensorTimeoutMs);
  return await cameraOn(thread, path, options);
}

/** The camera of each node that is one. One thread asks them all, unless a node hangs it. */
export async function* v4l2Cameras(
  paths: readonly string[],
  options: V4l2Options,
): AsyncGenerator<[path: string, found: FoundCamera | undefined]> {
  using threads = new DisposableStack();
  let thread: DeviceThread | undefined;
  for (const path of paths) {
    if (thread?.isLost ?? true) {
      thread = threads.use(new DeviceThread(path, options.sensorTimeoutMs));
    }
    yield [path, await cameraOn(thread!, path, options).catch(() => undefined)];
  }
}

async function cameraOn(
  thread: DeviceThread,
  path: string,
  { wireFormat, sensorTimeoutMs, standIn, tuning: named, onNotice }: V4l2Options,
): Promise<FoundCamera> {
  const address = { path, systemCalls: standIn?.systemCalls };
  const description = await thread.call("describeNode", address);
  const modes = description.modes.filter(({ fourcc }) => (wireFormat ?? fourcc) === fourcc);
  if (modes.length === 0) {
    const readable = description.fourccs.filter((fourcc) => fourcc in WIRE_FORMATS);
    throw illegalArgument(
      readable.length > 0
        ? `${path} has no wire format ${wireFormat} that camhal reads; use ${readable.join(", ")}`
        : `${path} has no format that camhal reads, only ${
          description.fourccs.join(", ") || "none"
        }`,
    );
  }
  // A camera's own ISP is tuned for it, so its pictures are preferred to its Bayer.
  const finished = modes.filter(({ fourcc }) =>
    description.board ? !rawFormatOf(fourcc) : WIRE_FORMATS[fourcc].kind !== "bayer"
  );
  const { bus } = description;
  if (finished.length > 0) {
    return { bus, module: webcam(address, description, finished, sensorTimeoutMs) };
  }
  const isMonochrome = modes.every(({ fourcc }) => !rawFormatOf(fourcc)!.order);
  const { tuning, notice } = await tuningFor(description, isMonochrome, named, standIn?.folder);
  const camera = bayerCamera(address, description, modes, { sensorTimeoutMs, tuning, onNotice });
  const open: LiveCamera["open"] = (context) => {
    if (notice) onNotice?.(notice);
    return camera.open(context);
  };
  return { bus, module: { ...camera, open } };
}

/** Deno lets no narrower permission list /dev. */
export function requireLeaveToList({ standIn }: V4l2Options): void {
  if (!IS_LINUX) return;
  if (!IS_DENO) {
    throw new HalError(
      "OPERATION_NOT_SUPPORTED",
      "Cannot list V4L2 cameras: they need native code; run it on Deno, as Node has no FFI",
    );
  }
  try {
    Deno.readDirSync(standIn?.folder ?? "/dev")[Symbol.iterator]().next();
  } catch (cause) {
    if (!isRefusal(cause)) return;
    throw new HalError(
      "OPERATION_NOT_SUPPORTED",
      "Cannot list V4L2 cameras: run Deno with --allow-all, or name one as the sensor",
      { cause },
    );
  }
}

/** By path, in order, each with a mark that changes if it is plugged in again, or its owner or producer changes. */
export function videoNodes({ standIn }: V4l2Options): Map<string, string> {
  const folder = standIn?.folder ?? "/dev";
  const mayLook = IS_LINUX && mayUseFfi() && isPermitted({ name: "read", path: folder });
  try {
    const names = mayLook
      ? [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) => NODE_NAME.test(name))
      : [];
    return new Map(
      names.sort((a, b) => a.length - b.length || a.localeCompare(b)).map((name) => {
        const { ino, mode, gid } = Deno.statSync(join(folder, name));
        return [
          join(folder, name),
          `${ino} ${mode} ${gid} ${producerMark(name, standIn && join(folder, "sys"))}`,
        ];
      }),
    );
  } catch {
    return new Map();
  }
}

/** The port that it is plugged into, and a number for any further camera there. */
export function idFor(bus: string, taken: readonly string[]): string {
  const stem = bus.replace(/[^\w.:-]+/g, "-") || "v4l2";
  let id = stem;
  for (let count = 2; taken.includes(id); count++) id = `${stem}-${count}`;
  return id;
}

export function takesTuning({ characteristics }: CameraModule): boolean {
  return characteristics.get("camhal.v4l2.device") !== undefined &&
    characteristics.require("android.request.availableCapabilities").includes("RAW");
}
