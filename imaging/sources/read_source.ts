// What a scene's `source` or `background` names, read as a picture or a video.

import { illegalArgument, inContext, messageOf } from "../../hal/errors.ts";
import { pathOf, readUserFile } from "../../hal/input/files.ts";
import type { SourceImage, Video } from "../simulation/source_image.ts";
import { MAX_FILE_BYTES } from "./limits.ts";
import { copyPixels, type Pixels } from "./pixels.ts";
import { decodeStill } from "./still_picture.ts";

export type SourceInput = string | URL | Uint8Array | ArrayBuffer | Blob | Pixels;

export async function readSource(
  what: "scene" | "background",
  input: SourceInput,
): Promise<SourceImage | Video> {
  if (typeof input === "object" && "data" in input) {
    return inContext(`Cannot read ${what} from pixels`, () => copyPixels(input));
  }
  const path = pathOf(what, input);
  return await decodeStill(await readUserFile(what, path, MAX_FILE_BYTES)).catch((error) => {
    throw illegalArgument(`Cannot read ${what} ${path}: ${messageOf(error)}`, error);
  });
}
