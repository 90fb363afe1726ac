// A finished picture file, and how 3A got there.

import { illegalArgument } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { writeWholeFile } from "../files/whole_file.ts";
import { Exposed, type FileFormat, fileFormatOf } from "./frame.ts";

/** One frame of preview that came before a photo. */
export interface PreviewResult {
  readonly frameNumber: number;
  readonly metadata: Metadata;
}

/** What `takePhoto` gives. */
export class Photo extends Exposed {
  readonly format: FileFormat;
  /** The file. */
  readonly bytes: Uint8Array;
  /** The frames that 3A took to get ready. With zero shutter lag there are none. */
  readonly previews: readonly PreviewResult[];

  /** @internal */
  constructor(
    frameNumber: number,
    size: Size,
    metadata: Metadata,
    file: Pick<Photo, "format" | "bytes" | "previews">,
  ) {
    super(frameNumber, size, metadata);
    this.format = file.format;
    this.bytes = file.bytes;
    this.previews = file.previews;
  }

  async save(path: string | URL): Promise<void> {
    const format = fileFormatOf(path);
    if (format !== this.format) {
      throw illegalArgument(
        `Cannot write ${path}: the photo is a ${this.format}; take it with format "${format}"`,
      );
    }
    await writeWholeFile(path, this.bytes);
  }
}
