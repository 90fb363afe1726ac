// Runs a checkout's `camhal inspect` on a loopback port.

import { join } from "node:path";

export interface InspectorProcess extends AsyncDisposable {
  readonly url: string;
}

export async function startInspectorProcess(
  root: string,
  args: readonly string[],
): Promise<InspectorProcess> {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--quiet", join(root, "cli/main.ts"), "inspect", ...args],
    stdout: "piped",
  }).spawn();
  const reader = child.stdout.getReader();
  const { value } = await reader.read();
  reader.releaseLock();
  if (value === undefined) {
    throw new Error(`camhal inspect ${args.join(" ")} exited ${(await child.output()).code}`);
  }
  return {
    url: new TextDecoder().decode(value).split("\n")[0],
    async [Symbol.asyncDispose]() {
      child.kill("SIGINT");
      await child.output();
    },
  };
}
