// What a scene's `source` or `background` names, read as a picture or a video.

import { HalError, illegalArgument, messageOf, quote } from "../../hal/errors.ts";
import { absoluteIfAllowed, fileErrorCause, pathOf } from "../../hal/input/files.ts";
import { chunksOf, files } from "../../platform/files.ts";
import { formatBySignature, HEAD_BYTES } from "../files/formats/signatures.ts";
import { isTiff } from "../files/tiff/tiff_reader.ts";
import type { Playback, SourceImage, Video } from "../simulation/source_image.ts";
import { type ByteSource, fileSource, memorySource } from "./byte_source.ts";
import { readWithFfmpeg } from "./ffmpeg/ffmpeg_video.ts";
import { checkByteCount } from "./limits.ts";
import { copyPixels, type Pixels } from "./pixels.ts";
import { decodeStill, NOT_A_PICTURE } from "./stills/still_picture.ts";
import { animationVideo } from "./video/animation.ts";
import { readFolder } from "./video/folder.ts";
import { readGif } from "./video/gif.ts";
import { readWebp } from "./video/webp.ts";
import { readY4m } from "./video/y4m.ts";

export type SourceInput = string | URL | Uint8Array | ArrayBuffer | Blob | Pixels;
type Role = "scene" | "background";
type Source = SourceImage | Video;

const ANIMATION_READERS = { gif: readGif, webp: readWebp };

/** What is given in memory is copied before this first yields. A background is never a video. */
export async function readSource(what: Role, input: SourceInput): Promise<Source> {
  const [name, read] = readerOf(what, input);
  function refusal(error: unknown): HalError {
    if (error instanceof HalError && error.status !== "ILLEGAL_ARGUMENT") return error;
    return illegalArgument(`Cannot read ${what} ${name}: ${fileErrorCause(error)}`, error);
  }
  try {
    const source = await read();
    return source.kind === "video" ? { ...source, play: () => guard(source, refusal) } : source;
  } catch (error) {
    throw refusal(error);
  }
}

function readerOf(what: Role, input: SourceInput): [string, () => Promise<Source> | Source] {
  if (typeof input === "string" || input instanceof URL) {
    const path = pathOf(what, input);
    return [path, () => readPath(what, path)];
  }
  if (input instanceof Uint8Array || input instanceof ArrayBuffer) {
    return ["from bytes", () => {
      checkByteCount(input.byteLength);
      const copy = new Uint8Array(input instanceof ArrayBuffer ? input.slice(0) : input);
      return readEncoded(what, memorySource(copy));
    }];
  }
  if (input instanceof Blob) {
    return [input instanceof File ? input.name : "from a Blob", async () => {
      checkByteCount(input.size);
      return await readEncoded(what, memorySource(await bytesOf(input)));
    }];
  }
  if (typeof input === "object" && input !== null && "data" in input) {
    return ["from pixels", () => copyPixels(input)];
  }
  throw illegalArgument(
    `${what} is a path, a file URL, a picture's bytes, a Blob or { data, width, height }, ` +
      `not ${quote(input)}`,
  );
}

async function readPath(what: Role, given: string): Promise<Source> {
  const info = await files.stat(given);
  if (info.isCharDevice || info.isBlockDevice) throw illegalArgument("it is a device, not a file");
  // A video is opened again later, when the working folder may be another.
  const path = absoluteIfAllowed(given);
  if (info.isFile) return await readEncoded(what, fileSource(path, info.size), path);
  if (!info.isDirectory) return await readEncoded(what, memorySource(await readPipe(path)));
  expectScene(what, "a folder");
  return await readFolder(path);
}

async function readPipe(path: string): Promise<Uint8Array> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let count = 0;
  for await (const chunk of chunksOf(path)) {
    checkByteCount(count += chunk.length);
    chunks.push(chunk);
  }
  return await bytesOf(new Blob(chunks));
}

/** The first releases of Node 22 have no `Blob.bytes`. */
async function bytesOf(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

async function readEncoded(what: Role, source: ByteSource, path?: string): Promise<Source> {
  using reader = source.open();
  const head = await reader.read(0, new Uint8Array(Math.min(source.length, HEAD_BYTES)));
  const format = formatBySignature(head);
  if (format?.family === "video") {
    expectScene(what, format.name);
    if (format.reader === "y4m") return await readY4m(source);
    if (path) return await readWithFfmpeg(path);
    throw illegalArgument(
      `it is ${format.name}, which is played only from disk. Save it to a file, and give its path`,
    );
  }
  if (format?.reader === "gif" || format?.reader === "webp") {
    const animation = await ANIMATION_READERS[format.reader](source);
    if (animation) {
      expectScene(what, `${format.name} with ${animation.frames.length} frames`);
      return await animationVideo(animation, source);
    }
  }
  try {
    checkByteCount(source.length);
    return await decodeStill(await reader.read(0, new Uint8Array(source.length)));
  } catch (error) {
    if (format || isTiff(head) || !path || what === "background") throw error;
    // ffmpeg knows more containers than there are signatures here.
    return await readWithFfmpeg(path).catch((refusal) => {
      if (messageOf(error) !== NOT_A_PICTURE) throw error;
      throw illegalArgument(`${NOT_A_PICTURE}. As a video, ${messageOf(refusal)}`, refusal);
    });
  }
}

function expectScene(what: Role, name: string): void {
  if (what === "scene") return;
  throw illegalArgument(`it is ${name}, and a background is a still picture. Give one frame of it`);
}

/** Opens on first use, names the source in errors, and lets a call finish before it closes. */
function guard(video: Video, refusal: (error: unknown) => HalError): Playback {
  let playback: Playback | undefined;
  let lastCall: Promise<unknown> | undefined;
  let closing: Promise<void> | undefined;
  async function imageAt(seconds: number): Promise<SourceImage> {
    try {
      if (closing) throw new HalError("INTERNAL_ERROR", "The scene's video is closed");
      return await (playback ??= video.play()).imageAt(seconds);
    } catch (error) {
      throw refusal(error);
    }
  }
  return {
    imageAt: (seconds) => lastCall = imageAt(seconds),
    [Symbol.asyncDispose]: () =>
      closing ??= Promise.allSettled([lastCall]).then(() => playback?.[Symbol.asyncDispose]()),
  };
}
