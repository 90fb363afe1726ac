// Preview frames as JPEGs. A frame that comes while another is being encoded is left out, so the
// camera never waits.

import { type GraphicBuffer, toRgb } from "../mod.ts";

const QUALITY = 82;

export type PreviewEncoder = (buffer: GraphicBuffer) => Promise<Uint8Array> | undefined;

/** The encoder has read the buffer by the time that it returns. */
export async function previewEncoder(): Promise<PreviewEncoder> {
  const { default: sharp } = await import("../deps/sharp.ts");
  let isBusy = false;
  return (buffer) => {
    if (isBusy) return undefined;
    const { width, height } = buffer;
    const image = sharp(toRgb(buffer), { raw: { width, height, channels: 3 } });
    isBusy = true;
    return image.jpeg({ quality: QUALITY, optimiseCoding: false }).toBuffer()
      .finally(() => isBusy = false);
  };
}
