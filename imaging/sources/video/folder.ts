// A folder of pictures, played as a video.

import { join } from "node:path";
import { HalError, illegalArgument } from "../../../hal/errors.ts";
import { fileErrorCause, inNaturalOrder } from "../../../hal/input/files.ts";
import { files } from "../../../platform/files.ts";
import type { SourceImage, Video } from "../../simulation/source_image.ts";
import { checkByteCount, checkFrameCount } from "../limits.ts";
import { decodeStill } from "../stills/still_picture.ts";
import { indexedVideo } from "./indexed_video.ts";
import { steadyTimeline } from "./timeline.ts";

const FRAMES_A_SECOND = 30;
/** Hidden files include the `._` twins that macOS leaves on memory cards. */
const PICTURE_NAME = /^[^.].*\.(jpe?g|jfif|png|webp|tiff?|gif|avif|svg|hdr|pfm|exr)$/is;

/** The size is the first picture's. Each of the others comes at its own. */
export async function readFolder(path: string): Promise<Video> {
  const found = (await Array.fromAsync(files.readDir(path)))
    .filter(({ isFile, isSymlink }) => isFile || isSymlink).map(({ name }) => name);
  const names = inNaturalOrder(found.filter((name) => PICTURE_NAME.test(name)));
  if (names.length === 0) {
    throw illegalArgument(
      found.some((name) => /\.dng$/i.test(name))
        ? "it is a folder of DNG files, which a scene cannot be. Give it as the sensor (--sensor)"
        : "it is a folder with no JPEG, PNG, WebP, TIFF, GIF, AVIF, SVG, HDR, PFM or EXR file",
    );
  }
  checkFrameCount(names.length);
  async function read(index: number): Promise<SourceImage> {
    const file = join(path, names[index]);
    try {
      const { isFile, size } = await files.stat(file);
      if (!isFile) throw illegalArgument("it is not a file");
      checkByteCount(size);
      return await decodeStill(await files.readFile(file));
    } catch (error) {
      if (error instanceof HalError && error.status !== "ILLEGAL_ARGUMENT") throw error;
      throw illegalArgument(`${names[index]}: ${fileErrorCause(error)}`, error);
    }
  }
  const { width, height } = await read(0);
  return indexedVideo({
    width,
    height,
    count: names.length,
    indexAt: steadyTimeline(names.length, FRAMES_A_SECOND),
    open: () => ({ read, [Symbol.dispose]() {} }),
  });
}
