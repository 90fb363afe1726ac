// 720p at 240 frames a second on the real clock, with one frame of each batch shown too.

import { openPaced } from "./pace.ts";

const [FPS, BATCH, SECONDS] = [240, 8, 20];

await using camera = await openPaced("0");
const stream = { format: "IMPLEMENTATION_DEFINED", width: 1280, height: 720 } as const;
await camera.session.configure(
  [{ id: 0, ...stream }, { id: 1, ...stream }],
  "CONSTRAINED_HIGH_SPEED_MODE",
);
const settings = camera.session.device.constructDefaultRequestSettings("VIDEO_RECORD")
  .with({ "android.control.aeTargetFpsRange": [FPS, FPS] });
const batch = Array.from(
  { length: BATCH },
  (_, at) => ({ settings, streamIds: at ? [0] : [0, 1] }),
);
console.log(JSON.stringify(await camera.run(1e9 / FPS, SECONDS, () => batch)));
