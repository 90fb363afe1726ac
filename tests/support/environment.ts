// Reference files and outside programs that some tests need. Without them a test is skipped, and its
// name says why.

import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");

export const sharedPath = (path) => join(ROOT, "../shared", path);

export function exists(path) {
  try {
    return Boolean(Deno.statSync(path));
  } catch {
    return false;
  }
}

export const programPath = (program) =>
  Deno.env.get("PATH").split(":").map((folder) => join(folder, program)).find(exists);

export function testWith({ shared = [], programs = [] }, name, fn) {
  const missing = [
    ...shared.filter((path) => !exists(sharedPath(path))).map((path) => `../shared/${path}`),
    ...programs.filter((program) => !programPath(program)),
  ];
  const why = missing.length > 0 ? ` (skipped: needs ${missing.join(", ")})` : "";
  Deno.test({ name: name + why, ignore: missing.length > 0, fn });
}

export async function runProgram(program, args, options = {}) {
  const env = { NO_COLOR: "1", ...options.env };
  const { code, stdout, stderr } = await new Deno.Command(program, { ...options, args, env })
    .output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

export const camhal = (args, options) =>
  runProgram(
    Deno.execPath(),
    ["run", "-A", "--quiet", join(ROOT, "cli/main.ts"), ...args],
    options,
  );

/** A folder that goes with the test: `using folder = scratchFolder()`. */
export function scratchFolder() {
  const root = Deno.makeTempDirSync({ prefix: "camhal-" });
  const path = (name = "") => join(root, name);
  return {
    path,
    write(name, contents) {
      if (contents instanceof Uint8Array) Deno.writeFileSync(path(name), contents);
      else {Deno.writeTextFileSync(
          path(name),
          typeof contents === "string" ? contents : JSON.stringify(contents),
        );}
      return path(name);
    },
    list: (name) => [...Deno.readDirSync(path(name))].map((entry) => entry.name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}

export const readTrace = (path) =>
  Deno.readTextFileSync(path).trim().split("\n").map((line) => JSON.parse(line));
