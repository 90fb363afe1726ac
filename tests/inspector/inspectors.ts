// Ways for a test to run the inspector and talk to it.

import { join } from "node:path";
import { startInspector } from "../../inspector/server.ts";
import { SMALL } from "../support/cameras.ts";
import { ROOT } from "../support/environment.ts";

const PATIENCE_MS = 30_000;

/** For a loop that waits on a condition: it throws once the wait has gone on too long. */
export function deadline() {
  const end = performance.now() + PATIENCE_MS;
  return () => {
    if (performance.now() < end) return true;
    throw new Error(`The condition did not hold within ${PATIENCE_MS} ms`);
  };
}

/** The inspector in this process, with the calls that the page makes. */
export async function openInspector(options = SMALL) {
  const running = await startInspector({ workers: 1, ...options });
  const call = async (path, init) => {
    const response = await fetch(new URL(path, running.url), init);
    const bytes = await response.bytes();
    const { status, headers } = response;
    return { status, headers, bytes, text: new TextDecoder().decode(bytes) };
  };
  const json = async (path) => JSON.parse((await call(path)).text);
  let update;
  /** Follows the updates until `find` gives something. */
  async function until(find) {
    for (const isInTime = deadline(); isInTime();) {
      update = await json(`/update?recording=${update?.recordingId}&after=${update?.revision}`);
      const found = await find(update);
      if (found) return found;
    }
  }
  return {
    ...running,
    call,
    json,
    until,
    untilFrame: (holds) => until(({ frames }) => frames.find(holds)),
    send: (command) => call("/command", { method: "POST", body: JSON.stringify(command) }),
  };
}

/** `camhal inspect` as a process, once it has printed its address. */
export async function spawnInspector(args, env) {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--quiet", join(ROOT, "cli/main.ts"), "inspect", ...args],
    env,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const reader = child.stdout.getReader();
  const [url] = new TextDecoder().decode((await reader.read()).value).split("\n");
  reader.releaseLock();
  let ending;
  const interrupt = () =>
    ending ??= (async () => {
      child.kill("SIGINT");
      const { code, stderr } = await child.output();
      return { code, stderr: new TextDecoder().decode(stderr) };
    })();
  return { url, interrupt, [Symbol.asyncDispose]: interrupt };
}
