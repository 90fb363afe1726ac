// Animated GIF and WebP, whose frames are patches on a canvas. To reach a frame sharp decodes all
// those before it, so it is given each patch as a file of its own, and the canvas is kept here.

import { Buffer } from "node:buffer";
import { illegalArgument, messageOf } from "../../../hal/errors.ts";
import { areaOf, intersect, type Rect, sameSize, type Size } from "../../../hal/geometry.ts";
import { loadSharp } from "../../files/codecs.ts";
import type { SrgbImage, Video } from "../../simulation/source_image.ts";
import type { ByteReader, ByteSource } from "../byte_source.ts";
import { checkByteCount, checkSize } from "../limits.ts";
import { blend, OPAQUE } from "../pixels.ts";
import { type FrameReader, indexedVideo } from "./indexed_video.ts";
import { lastAtOrBefore, timelineOfDelays } from "./timeline.ts";

export interface Patch extends Rect {
  /** Where its data lies in the file. */
  readonly start: number;
  readonly end: number;
  readonly delayMs: number;
  /** Whether the canvas may show through it. */
  readonly isBlended: boolean;
  /** What becomes of its rectangle after it has been shown. */
  readonly disposal: "keep" | "clear" | "restore";
}

export interface Animation<Frame extends Patch = Patch> extends Size {
  readonly frames: readonly Frame[];
  /** The parts of a still file that holds just this patch. */
  fileOf(frame: Frame, data: Uint8Array): Uint8Array[];
}

/** Browsers show a frame of 10 ms or less for 100. */
const [TINY_DELAY_MS, USUAL_DELAY_MS] = [10, 100];
/** Canvases saved on the way through a long animation, so that a jump need not start from frame 0. */
const SAVED = { maxCount: 32, maxBytes: 32 * 2 ** 20, minSpacing: 32 };

export async function animationVideo(animation: Animation, source: ByteSource): Promise<Video> {
  const { width, height, frames } = animation;
  for (const size of [animation, ...frames]) checkSize(size);
  // What cannot be decoded at all is refused now.
  using trial = new Canvas(animation, source);
  await trial.read(0, 0);
  return indexedVideo({
    width,
    height,
    count: frames.length,
    indexAt: timelineOfDelays(
      frames.map(({ delayMs }) => delayMs <= TINY_DELAY_MS ? USUAL_DELAY_MS : delayMs),
    ),
    open: () => new Canvas(animation, source),
  });
}

/** It starts as white paper, and so is always opaque. */
class Canvas implements FrameReader {
  readonly #animation: Animation;
  readonly #reader: ByteReader;
  readonly #whole: Rect;
  /** What frame `#next` is drawn on. */
  readonly #pixels: Uint8Array;
  #next = -1;
  readonly #slots: Uint8Array[] = [];
  /** The frames that owe nothing to those before them. */
  readonly #freshStarts: readonly number[];
  readonly #saved = new Map<number, Uint8Array>();
  readonly #spacing: number;

  constructor(animation: Animation, source: ByteSource) {
    const { width, height, frames } = animation;
    this.#animation = animation;
    this.#whole = { x: 0, y: 0, width, height };
    this.#pixels = new Uint8Array(areaOf(animation) * 4);
    const covers = (patch: Patch) => patch.x === 0 && patch.y === 0 && sameSize(patch, animation);
    this.#freshStarts = [...frames.keys()].filter((index) => {
      const [before, frame] = [frames[index - 1], frames[index]];
      return !before || covers(before) && before.disposal === "clear" ||
        covers(frame) && !frame.isBlended && frame.disposal !== "restore";
    });
    const room = Math.min(SAVED.maxCount, Math.floor(SAVED.maxBytes / this.#pixels.length));
    this.#spacing = Math.max(SAVED.minSpacing, Math.ceil(frames.length / (room + 1)));
    this.#reader = source.open();
  }

  async read(index: number, slot: number): Promise<SrgbImage> {
    const bytes = this.#slots[slot] ??= new Uint8Array(this.#pixels.length);
    this.#skipTowards(index);
    for (; this.#next <= index; this.#next++) {
      this.#saveIfDue();
      const frame = this.#animation.frames[this.#next];
      const rgba = await this.#decode(frame);
      const isShown = this.#next === index;
      if (frame.disposal === "keep") this.#draw(this.#pixels, frame, rgba);
      if (isShown) bytes.set(this.#pixels);
      if (isShown && frame.disposal !== "keep") this.#draw(bytes, frame, rgba);
      if (frame.disposal === "clear") this.#draw(this.#pixels, frame);
    }
    const { width, height } = this.#whole;
    return { kind: "srgb", bytes, pixelBytes: 4, width, height };
  }

  [Symbol.dispose](): void {
    this.#reader[Symbol.dispose]();
  }

  #freshStartOf(index: number): number {
    return this.#freshStarts[lastAtOrBefore(this.#freshStarts, index)];
  }

  #skipTowards(index: number): void {
    const saved = [...this.#saved.keys()].filter((at) => at <= index);
    const from = Math.max(this.#freshStartOf(index), ...saved);
    if (this.#next >= from && this.#next <= index) return;
    this.#next = from;
    if (this.#saved.has(from)) this.#pixels.set(this.#saved.get(from)!);
    else this.#pixels.fill(OPAQUE);
  }

  #saveIfDue(): void {
    const next = this.#next;
    if (next % this.#spacing !== 0 || this.#saved.has(next)) return;
    if (next - this.#freshStartOf(next) < SAVED.minSpacing) return;
    this.#saved.set(next, this.#pixels.slice());
  }

  async #decode(frame: Patch): Promise<Uint8Array> {
    const sharp = await loadSharp();
    checkByteCount(frame.end - frame.start);
    const data = await this.#reader.read(frame.start, new Uint8Array(frame.end - frame.start));
    try {
      const file = Buffer.concat(this.#animation.fileOf(frame, data));
      const { data: rgba, info } = await sharp(file, { limitInputPixels: areaOf(frame) })
        .toColourspace("srgb").ensureAlpha().raw().toBuffer({ resolveWithObject: true });
      if (sameSize(info, frame)) return rgba;
      throw new Error("its size is not the one stated");
    } catch (error) {
      const [why] = messageOf(error).split("\n");
      throw illegalArgument(`it is damaged in frame ${this.#next} (${why})`, error);
    }
  }

  /** With no `rgba`, it leaves white paper. */
  #draw(canvas: Uint8Array, frame: Patch, rgba?: Uint8Array): void {
    const inside = intersect(frame, this.#whole);
    if (!inside) return;
    const { x, y, width, height } = inside;
    for (let row = 0; row < height; row++) {
      let to = ((y + row) * this.#whole.width + x) * 4;
      const end = to + width * 4;
      if (!rgba || !frame.isBlended) canvas.fill(OPAQUE, to, end);
      for (let from = row * frame.width * 4; rgba && to < end; from += 4, to += 4) {
        const alpha = rgba[from + 3];
        if (alpha === OPAQUE) {
          canvas[to] = rgba[from];
          canvas[to + 1] = rgba[from + 1];
          canvas[to + 2] = rgba[from + 2];
        } else if (alpha > 0) {
          for (let c = 0; c < 3; c++) canvas[to + c] = blend(rgba[from + c], canvas[to + c], alpha);
        }
      }
    }
  }
}
