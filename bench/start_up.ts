// Prints the time of day at which this process has its first 1080p preview frame, on the real clock.

import { Camera } from "../mod.ts";

await using camera = await Camera.open({ clock: "real", size: { width: 1920, height: 1080 } });
for await (const _frame of camera.frames()) {
  console.log(JSON.stringify({ dateMs: Date.now() }));
  break;
}
