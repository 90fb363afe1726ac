// What a command has: arguments, standard streams, signals and an exit code.

import { writableOf } from "./node/streams.ts";
import { IS_DENO, IS_WINDOWS } from "./runtime.ts";

export function commandArguments(): string[] {
  return IS_DENO ? Deno.args : process.argv.slice(2);
}

export function isTerminal(stream: "stdout" | "stderr"): boolean {
  return IS_DENO ? Deno[stream].isTerminal() : process[stream].isTTY === true;
}

let output: WritableStream<Uint8Array> | undefined;

export function standardOutput(): WritableStream<Uint8Array> {
  return output ??= IS_DENO ? Deno.stdout.writable : writableOf(process.stdout);
}

/** To standard error, with no line end. */
export function writeError(text: string): void {
  if (IS_DENO) Deno.stderr.writeSync(new TextEncoder().encode(text));
  else process.stderr.write(text);
}

/** Hears Ctrl-C and SIGTERM, which until disposal no longer kill the process. */
export function onInterrupt(listener: () => void): Disposable {
  const stack = new DisposableStack();
  for (const name of IS_WINDOWS ? ["SIGINT"] as const : ["SIGINT", "SIGTERM"] as const) {
    if (IS_DENO) Deno.addSignalListener(name, listener);
    else process.on(name, listener);
    stack.defer(() => {
      if (IS_DENO) Deno.removeSignalListener(name, listener);
      else process.off(name, listener);
    });
  }
  return stack;
}

/** Ends the process, whatever is still running. */
export async function exit(code: number): Promise<never> {
  if (IS_DENO) Deno.exit(code);
  // Node would drop text that a pipe has not yet taken. Bytes that wait in `output` were given up on.
  for (const stream of output ? [process.stderr] : [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.on("error", resolve).write("", resolve));
  }
  process.exit(code);
}
