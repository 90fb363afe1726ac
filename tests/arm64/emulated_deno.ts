// This version of Deno for arm64, under QEMU's user-mode emulator. The packages are unpacked into a
// cache and not installed, so the machine gains no binfmt handler and no dpkg architecture.

import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { succeeds } from "../packaging/outcomes.ts";
import { exists, ROOT, runProgram } from "../support/environment.ts";

const DEBIAN_PACKAGES = [
  "qemu-user-static",
  "libc6-arm64-cross",
  "libgcc-s1-arm64-cross",
  "libstdc++6-arm64-cross",
];
const CACHE = join(
  Deno.env.get("XDG_CACHE_HOME") ?? join(Deno.env.get("HOME"), ".cache"),
  "camhal-arm64",
  Deno.version.deno,
);
/** The host's own cache holds compiled code for its processor. */
const env = { DENO_DIR: join(CACHE, "deno_dir"), DENO_NO_UPDATE_CHECK: "1" };

async function unpackPrograms() {
  const cwd = `${CACHE}.part`;
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  const download = ["-qq", "download", ...DEBIAN_PACKAGES];
  if ((await runProgram("apt-get", download, { cwd })).code !== 0) {
    const [program, ...args] = [...Deno.uid() === 0 ? [] : ["sudo"], "apt-get", "-qq", "update"];
    await succeeds(program, args);
    await succeeds("apt-get", download, { cwd });
  }
  await succeeds("npm", ["pack", `@deno/linux-arm64-glibc@${Deno.version.deno}`], { cwd });
  for (const archive of readdirSync(cwd)) {
    if (archive.endsWith(".deb")) await succeeds("dpkg", ["-x", archive, "."], { cwd });
    else await succeeds("tar", ["-xzf", archive], { cwd });
    rmSync(join(cwd, archive));
  }
  Deno.chmodSync(join(cwd, "package/deno"), 0o755);
  Deno.renameSync(cwd, CACHE);
}

/** Gives a function that runs it with some arguments, and gives its standard output. */
export async function emulatedDeno(limitMs) {
  if (!exists(CACHE)) await unpackPrograms();
  // The host fetches sharp and the rest, which would be slow under emulation.
  await succeeds(Deno.execPath(), [
    ...["install", "--frozen", "--os", "linux", "--arch", "arm64"],
    ...["--entrypoint", "mod.ts", "imaging/workers/worker.ts"],
  ], { cwd: ROOT, env });
  const emulator = join(CACHE, "usr/bin/qemu-aarch64-static");
  // A Raspberry Pi 4's processor. QEMU's default has pointer authentication, which is slow to emulate.
  const machine = ["-cpu", "cortex-a72", "-L", join(CACHE, "usr/aarch64-linux-gnu")];
  return (...args) =>
    succeeds(emulator, [...machine, join(CACHE, "package/deno"), ...args], {
      cwd: ROOT,
      env,
      signal: AbortSignal.timeout(limitMs),
    });
}
