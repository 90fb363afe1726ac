// RAW with everything set by hand, read as numbers and saved for a RAW converter.

import { Camera } from "../mod.ts";

await using camera = await Camera.open({ camera: "1" });
const [frame] = await camera.burst([{ exposureSeconds: 1 / 50, iso: 200, whiteBalance: 5500 }], {
  format: "raw",
});
const codes = new Uint16Array(frame.toPacked().buffer);
console.log(`The middle pixel is ${codes[(frame.height + 1) * frame.width / 2]}`);
await frame.save("raw.dng");
