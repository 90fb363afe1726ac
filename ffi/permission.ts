// Native code needs Deno's FFI permission. Asking never prompts.

import { HalError } from "../hal/errors.ts";

export function mayUseFfi(): boolean {
  return Deno.permissions.querySync({ name: "ffi" }).state === "granted";
}

export function requireFfi(path: string): void {
  if (mayUseFfi()) return;
  throw new HalError(
    "OPERATION_NOT_SUPPORTED",
    `Cannot use sensor ${path}: it needs native code; run Deno with --allow-ffi`,
  );
}
