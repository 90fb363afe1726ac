// deno run -A examples/inspection.ts
//
// Watches a photo being taken through Stately's inspector, and counts each actor's messages.
// Any of the package's inspectors fits in the same place, such as createWebSocketInspector().

import { createInspector } from "../deps/stately_inspect.ts";
import { Camera, compactInspection } from "../mod.ts";

const actors = new Map<string, { actor: string; events: number; snapshots: number }>();
const stately = createInspector({
  send(message) {
    const { sessionId } = message;
    if (message.type === "@xstate.actor") {
      actors.set(sessionId, { actor: message.name, events: 0, snapshots: 0 });
    } else {
      actors.get(sessionId)![message.type === "@xstate.event" ? "events" : "snapshots"]++;
    }
  },
});

await using camera = await Camera.open({ inspect: compactInspection(stately.inspect) });
await camera.takePhoto({ size: { width: 640, height: 480 } });

// The inspector sends from timers, so the table waits its turn.
setTimeout(() => console.table([...actors.values()]));
