// A tiny Y4M video whose frames are each one colour.

import { Buffer } from "node:buffer";

/** Y, Cb and Cr. */
export const [RED, BLUE] = [[81, 90, 240], [41, 240, 110]];

export const flatVideo = (colours, fps = 30) =>
  Buffer.concat([
    Buffer.from(`YUV4MPEG2 W8 H6 F${fps}:1 C444\n`),
    ...colours.flatMap((colour) => [
      Buffer.from("FRAME\n"),
      ...colour.map((value) => Buffer.alloc(8 * 6, value)),
    ]),
  ]);
