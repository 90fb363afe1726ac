// A stand-in C922, plugged in.

import { yuv } from "../../support/cameras.ts";
import { c922, C922_LISTING, MJPEG_FRAMES, standInFolder } from "./stand_in_nodes.ts";

export const NEEDS = { shared: [C922_LISTING, ...Object.values(MJPEG_FRAMES)] };
export const ID = "usb-5101000.usb-1";
export const SMALL_STREAM = { streams: [yuv(160, 120)] };
export const BRIGHTNESS = 0x98_0900;

export function pluggedIn(changes = {}) {
  const folder = standInFolder();
  const [video, metadata] = c922(
    folder.write("grey.yuyv", new Uint8Array(640 * 480 * 2).fill(128)),
  );
  folder.plug("video0", { ...video, ...changes });
  folder.plug("video1", metadata);
  return { ...folder, video };
}
