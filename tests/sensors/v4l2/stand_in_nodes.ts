// A folder of nodes for the stand-in kernel, and a real webcam's listing as one of them.

import { V4L2 } from "../../../ffi/videodev2.ts";
import { openCheckedCamera } from "../../support/cameras.ts";
import { scratchFolder, sharedPath } from "../../support/environment.ts";

export const CAPTURES = 0x0420_0001;
export const C922_LISTING = "samples/v4l2/logitech_c922.txt";
export const MJPEG_FRAMES = {
  "1280x720": "samples/mjpeg/avi1_nodht_1280x720.jpg",
  "960x720": "samples/mjpeg/avi1_nodht_960x720.jpg",
};

export function standInFolder() {
  const folder = scratchFolder();
  const standIn = {
    folder: folder.path(),
    systemCalls: import.meta.resolve("./stand_in_kernel.ts"),
  };
  return {
    ...folder,
    standIn,
    /** A node must be a device with a number, so it is a link to one. That is never opened. */
    plug(name, node, device = "/dev/null") {
      folder.write(`${name}.json`, node);
      Deno.symlinkSync(device, folder.path(name));
    },
    unplug: (name) => Deno.removeSync(folder.path(name)),
    logOf: (name) => Deno.readTextFileSync(folder.path(`${name}.log`)).trim().split("\n"),
    open: (options) => openCheckedCamera({ sensor: folder.path("video0"), standIn, ...options }),
  };
}

/** What UVC makes inactive while a routine is on, and the menu items that this model lacks. */
const UVC_RULES = {
  exposure_time_absolute: { needs: [V4L2.CID_EXPOSURE_AUTO, V4L2.EXPOSURE_MANUAL] },
  focus_absolute: { needs: [V4L2.CID_FOCUS_AUTO, 0] },
  white_balance_temperature: { needs: [V4L2.CID_AUTO_WHITE_BALANCE, 0] },
  auto_exposure: { gaps: [0, 2] },
};

/** The camera's video node and its metadata node. YUYV frames are `yuyvFrame` at any size. */
export function c922(yuyvFrame) {
  return Deno.readTextFileSync(sharedPath(C922_LISTING)).split("DEVICE: ").slice(1).map((text) => ({
    name: text.match(/Card type +: (.*)/)[1],
    bus: text.match(/Bus info +: (.*)/)[1],
    capabilities: Number(text.match(/Device Caps +: (.*)/)[1]),
    controls: [...text.matchAll(/(\w+) (0x\w+) \((\w+)\) +: (.*)/g)].map(
      ([, name, id, type, rest]) => {
        const { default: initial, flags: _inactive, ...figures } = Object.fromEntries(
          rest.split(" ").map((pair) => pair.split("=")).map((
            [key, value],
          ) => [key, Number(value)]),
        );
        return {
          name,
          id: Number(id),
          type: { int: 1, bool: 2, menu: 3 }[type],
          initial,
          ...figures,
          ...UVC_RULES[name],
        };
      },
    ),
    formats: text.split(/\[\d+\]: '/).slice(1).map((format) => ({
      fourcc: format.slice(0, 4),
      sizes: format.split("Size: Discrete ").slice(1).map((size) => {
        const [name, width, height] = size.match(/^(\d+)x(\d+)/);
        const frame = format.startsWith("YUYV")
          ? yuyvFrame
          : sharedPath(MJPEG_FRAMES[name] ?? MJPEG_FRAMES["1280x720"]);
        return {
          width: Number(width),
          height: Number(height),
          frame,
          rates: [...size.matchAll(/\(([\d.]+) fps/g)].map(([, fps]) => Number(fps)),
        };
      }),
    })),
  }));
}
