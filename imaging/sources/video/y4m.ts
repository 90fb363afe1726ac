// YUV4MPEG2: a line of text, then for each frame a line and its planes.

import { illegalArgument, refuseUnless } from "../../../hal/errors.ts";
import type { Video } from "../../simulation/source_image.ts";
import { type ByteSource, ByteWindow, cutShort, textOf } from "../byte_source.ts";
import { checkFrameCount } from "../limits.ts";
import { type FrameReader, indexedVideo } from "./indexed_video.ts";
import { steadyTimeline } from "./timeline.ts";
import { Y4mConversion } from "./y4m_conversion.ts";
import { parseY4mHeader, type Y4mHeader } from "./y4m_header.ts";
import { planeSizes, sampleCount } from "./yuv_layout.ts";

const MAX_LINE_BYTES = 1024;
const NEWLINE = 10;
const PLAIN_LINE = "FRAME\n";
const FRAME_LINE = /^FRAME( .*)?\n$/s;

/** A frame's line starts at `startOf(index)`, and its planes end at the next one's. */
interface FrameIndex {
  readonly count: number;
  startOf(index: number): number;
}

export async function readY4m(source: ByteSource): Promise<Video> {
  using file = new ByteWindow(source, MAX_LINE_BYTES);
  const line = await lineAt(file, 0);
  if (!line.endsWith("\n")) {
    if (line.length < MAX_LINE_BYTES) throw cutShort("in its header");
    throw illegalArgument(`its header is over the limit of ${MAX_LINE_BYTES} bytes`);
  }
  const header = parseY4mHeader(line);
  const frames = await plainIndex(file, line.length, header.frameBytes) ??
    await walkFrames(file, line.length, header.frameBytes);
  refuseUnless(frames.count > 0, "it has no frames");
  return indexedVideo({
    width: header.picture.width,
    height: header.picture.height,
    count: frames.count,
    indexAt: steadyTimeline(frames.count, header.rate),
    open: () => openFrames(source, header, frames),
  });
}

async function lineAt(file: ByteWindow, offset: number): Promise<string> {
  const bytes = await file.from(offset, MAX_LINE_BYTES);
  return textOf(bytes.subarray(0, bytes.indexOf(NEWLINE) + 1 || bytes.length));
}

const noFrameLine = (index: number) =>
  illegalArgument(`it is damaged: frame ${index} does not start with FRAME`);

/** With no frame parameters, as is usual, frames are evenly spaced and need no list. */
async function plainIndex(
  file: ByteWindow,
  start: number,
  frameBytes: number,
): Promise<FrameIndex | undefined> {
  const stride = PLAIN_LINE.length + frameBytes;
  const startOf = (index: number) => start + index * stride;
  const count = Math.ceil((file.length - start) / stride);
  if (count === 0 || await lineAt(file, startOf(count - 1)) !== PLAIN_LINE) return undefined;
  if (startOf(count) === file.length) {
    return await lineAt(file, start) === PLAIN_LINE ? { count, startOf } : undefined;
  }
  throw cutShort(`in frame ${count - 1}`);
}

async function walkFrames(
  file: ByteWindow,
  start: number,
  frameBytes: number,
): Promise<FrameIndex> {
  const starts = [start];
  for (let at = start; at < file.length; starts.push(at)) {
    const [line, index] = [await lineAt(file, at), starts.length - 1];
    if (!FRAME_LINE.test(line) && !PLAIN_LINE.startsWith(line)) throw noFrameLine(index);
    at += line.length + frameBytes;
    if (at > file.length) throw cutShort(`in frame ${index}`);
    checkFrameCount(starts.length);
  }
  return { count: starts.length - 1, startOf: (index) => starts[index] };
}

function openFrames(source: ByteSource, header: Y4mHeader, { startOf }: FrameIndex): FrameReader {
  const { picture, frameBytes } = header;
  const conversion = Y4mConversion.isNeeded(header) ? new Y4mConversion(header) : undefined;
  const slots: Uint8Array[] = [];
  const reader = source.open();
  return {
    async read(index, slot) {
      const [start, planesStart] = [startOf(index), startOf(index + 1) - frameBytes];
      const line = await reader.read(start, new Uint8Array(planesStart - start));
      if (!FRAME_LINE.test(textOf(line))) throw noFrameLine(index);
      const bytes = slots[slot] ??= new Uint8Array(
        sampleCount(planeSizes(picture, picture.chromaShifts)),
      );
      await reader.read(planesStart, conversion?.stored ?? bytes);
      conversion?.convertInto(bytes);
      return { ...picture, bytes };
    },
    [Symbol.dispose]: () => reader[Symbol.dispose](),
  };
}
