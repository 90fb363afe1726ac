// Which runtime this is, and what it lets a program do.

export const IS_DENO: boolean = typeof Deno !== "undefined";

const os = IS_DENO ? Deno.build.os : process.platform;
export const IS_LINUX: boolean = os === "linux";
export const IS_MACOS: boolean = os === "darwin";
export const IS_WINDOWS: boolean = os === "windows" || os === "win32";

export type Permission =
  | { readonly name: "ffi" }
  | { readonly name: "env"; readonly variable: string }
  | { readonly name: "run"; readonly command: string }
  | { readonly name: "read"; readonly path: string };

/** Never prompts. Node has nothing to ask for. */
export function isPermitted(permission: Permission): boolean {
  return !IS_DENO || Deno.permissions.querySync(permission).state === "granted";
}

/** Whether Deno threw this for want of a permission. */
export function isRefusal(error: unknown): boolean {
  return IS_DENO && error instanceof Deno.errors.NotCapable;
}

const DENO_NAMES = { ENOENT: "NotFound", EPIPE: "BrokenPipe", EADDRINUSE: "AddrInUse" };

/** Some of Deno's errors have only a name. */
export function hasCode(error: unknown, code: keyof typeof DENO_NAMES): boolean {
  const given = error as { code?: string; name?: string } | undefined;
  return given?.code === code || given?.name === DENO_NAMES[code];
}

/** Calls `listener` as the process ends, unless the result is disposed of first. */
export function atExit(listener: () => void): Disposable {
  if (IS_DENO) {
    addEventListener("unload", listener);
    return { [Symbol.dispose]: () => removeEventListener("unload", listener) };
  }
  process.on("exit", listener);
  return { [Symbol.dispose]: () => void process.off("exit", listener) };
}
