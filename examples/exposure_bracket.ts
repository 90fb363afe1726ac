// Three consecutive frames, two stops apart.

import { Camera } from "../mod.ts";

await using camera = await Camera.open();
const stops = [-2, 0, 2];
const frames = await camera.bracket(stops, { size: { width: 1920, height: 1080 } });
for (const [index, frame] of frames.entries()) {
  await frame.save(`bracket${index}.jpg`);
  console.log(`${stops[index]} stops: ${(frame.exposureSeconds! * 1000).toFixed(1)} ms`);
}
