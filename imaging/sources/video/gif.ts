// Finds the frames of a GIF, without decoding them.

import { illegalArgument } from "../../../hal/errors.ts";
import { type ByteSource, ByteWindow, cutShort } from "../byte_source.ts";
import { checkFrameCount } from "../limits.ts";
import type { Animation, Patch } from "./animation.ts";

interface GifPatch extends Patch {
  readonly transparentIndex: number;
}

const [EXTENSION, IMAGE, TRAILER, GRAPHIC_CONTROL] = [0x21, 0x2c, 0x3b, 0xf9];
const [SCREEN_BYTES, DESCRIPTOR_BYTES, CONTROL_BYTES] = [13, 10, 7];
/** Where the screen's size lies, and where a descriptor's size does. */
const [SCREEN_SIZE_AT, IMAGE_SIZE_AT] = [6, 5];
const DISPOSALS: Record<number, Patch["disposal"]> = { 2: "clear", 3: "restore", 4: "restore" };
const WINDOW_BYTES = 2 ** 18;

const wordAt = (bytes: Uint8Array, at: number) => bytes[at] | bytes[at + 1] << 8;
const paletteBytes = (flags: number) => flags & 0x80 ? 3 << (flags & 7) + 1 : 0;

/** Gives nothing for a still. */
export async function readGif(source: ByteSource): Promise<Animation<GifPatch> | undefined> {
  using file = new ByteWindow(source, WINDOW_BYTES);
  const screen = await file.exactly(0, SCREEN_BYTES);
  const head = await file.exactly(0, SCREEN_BYTES + paletteBytes(screen[10]));
  const frames: GifPatch[] = [];
  let control: Uint8Array | undefined;
  // Browsers do without the trailer.
  for (let at = head.length; at < source.length;) {
    const [kind, label] = await file.from(at, 2);
    if (kind === TRAILER) break;
    if (kind === EXTENSION) {
      if (label === GRAPHIC_CONTROL) control = await file.exactly(at, CONTROL_BYTES);
      at = await endOfBlocks(file, at + 2, frames.length);
    } else if (kind === IMAGE) {
      const descriptor = await file.exactly(at, DESCRIPTOR_BYTES);
      // One byte of code size lies between the palette and the blocks.
      const blocks = at + DESCRIPTOR_BYTES + paletteBytes(descriptor[9]) + 1;
      const [start, end] = [at, at = await endOfBlocks(file, blocks, frames.length)];
      checkFrameCount(frames.push(patchOf(start, end, descriptor, control)));
      control = undefined;
    } else if (kind === 0) at++;
    else if (frames.length < 2) return undefined;
    else {throw illegalArgument(
        `it is damaged: an unknown block follows frame ${frames.length - 1}`,
      );}
  }
  if (frames.length < 2) return undefined;
  const [{ x, y, width, height }] = frames;
  return {
    // As in browsers, the screen grows to hold the first frame.
    width: Math.max(wordAt(screen, SCREEN_SIZE_AT), x + width),
    height: Math.max(wordAt(screen, SCREEN_SIZE_AT + 2), y + height),
    frames,
    fileOf: ({ isBlended, transparentIndex }, image) => [
      head.subarray(0, SCREEN_SIZE_AT),
      image.subarray(IMAGE_SIZE_AT, IMAGE_SIZE_AT + 4),
      head.subarray(SCREEN_SIZE_AT + 4),
      Uint8Array.of(EXTENSION, GRAPHIC_CONTROL, 4, Number(isBlended), 0, 0, transparentIndex, 0),
      Uint8Array.of(IMAGE, 0, 0, 0, 0),
      image.subarray(IMAGE_SIZE_AT),
      Uint8Array.of(TRAILER),
    ],
  };
}

function patchOf(
  start: number,
  end: number,
  descriptor: Uint8Array,
  control: Uint8Array = new Uint8Array(CONTROL_BYTES),
): GifPatch {
  const [x, y, width, height] = [1, 3, 5, 7].map((at) => wordAt(descriptor, at));
  const [flags, transparentIndex, delayMs] = [control[3], control[6], wordAt(control, 4) * 10];
  const [isBlended, disposal] = [(flags & 1) === 1, DISPOSALS[flags >> 2 & 7] ?? "keep"];
  return { x, y, width, height, start, end, delayMs, isBlended, disposal, transparentIndex };
}

/** Each block starts with its length, and an empty one is the last. */
async function endOfBlocks(file: ByteWindow, start: number, frame: number): Promise<number> {
  while (start < file.length) {
    const bytes = await file.from(start, 1);
    let at = 0;
    while (at < bytes.length && bytes[at] > 0) at += bytes[at] + 1;
    if (at < bytes.length) return start + at + 1;
    start += at;
  }
  throw cutShort(`in frame ${frame}`);
}
