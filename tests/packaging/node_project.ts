// A fresh Node project with the tarball in it, on a machine that has no Deno.
// The tarball and each Node are made once, and kept in out/packaging/ for all test files.

import { createHash } from "node:crypto";
import { cpSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { exists, ROOT, runProgram, scratchFolder } from "../support/environment.ts";
import { succeeds } from "./outcomes.ts";

/** Versions of npm's `node` package. */
export const NODES = { tooOld: "20.20.2", first: "22.0.0", oldest: "22.23.3", newest: "26.10.0" };
export const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];

const STORE = join(ROOT, "out/packaging");
const PATIENCE_MS = 180_000;

/** Gives a folder that `make` has filled. It is made again when `key` changes. */
async function stored(name, key, make) {
  mkdirSync(STORE, { recursive: true });
  using lock = await Deno.open(join(STORE, `${name}.lock`), { create: true, write: true });
  await lock.lock(true);
  const [folder, stamp] = [join(STORE, name), join(STORE, name, ".key")];
  if (exists(stamp) && Deno.readTextFileSync(stamp) === key) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  await make(folder);
  Deno.writeTextFileSync(stamp, key);
  return folder;
}

async function workingFiles() {
  const listing = await succeeds("git", ["ls-files", "-zco", "--exclude-standard"], { cwd: ROOT });
  return listing.split("\0").filter((file) => file && exists(join(ROOT, file))).sort();
}

/** Builds happen in a repository of the working files, so the checkout's state does not matter. */
export async function copyRepository(folder) {
  for (const file of await workingFiles()) cpSync(join(ROOT, file), join(folder, file));
  const git = (line) => succeeds("git", line.split(" "), { cwd: folder });
  await git("init");
  await git("add .");
  await git("-c user.name=test -c user.email=test@example.com commit --no-gpg-sign -m test");
}

/** The path of what `deno task tarball` makes of the working files. */
export async function tarball() {
  const hash = createHash("sha256");
  for (const file of (await workingFiles()).filter((file) => !file.startsWith("tests/"))) {
    hash.update(file).update(Deno.readFileSync(join(ROOT, file)));
  }
  const folder = await stored("tarball", hash.digest("hex"), async (folder) => {
    using repository = scratchFolder();
    await copyRepository(repository.path());
    const name = await succeeds(Deno.execPath(), ["task", "tarball"], { cwd: repository.path() });
    cpSync(repository.path(`out/${name.trim()}`), join(folder, "camhal.tgz"));
  });
  return join(folder, "camhal.tgz");
}

/** A folder of links to every other program, since Deno may share a folder with Node. */
export function pathWithoutDeno() {
  const path = Deno.env.get("PATH");
  const programs = new Map(
    path.split(":").filter(exists).reverse().flatMap((folder) =>
      [...Deno.readDirSync(folder)].map(({ name }) => [name, join(folder, name)])
    ),
  );
  programs.delete("deno");
  return stored("programs", [...programs.values()].sort().join(":"), (links) => {
    for (const [name, program] of programs) Deno.symlinkSync(program, join(links, name));
  });
}

/** The folder that holds that `node`. */
export async function nodeFolder(version) {
  const home = await stored(`node-${version}`, version, async (cwd) => {
    Deno.writeTextFileSync(join(cwd, "package.json"), "{}");
    await succeeds("npm", [...INSTALL, `node@${version}`], { cwd });
  });
  return join(home, "node_modules/node/bin");
}

/**
 * A `scratchFolder` with camhal and `packages` installed: `using project = await nodeProject()`.
 * `run` takes `node`, an installed command such as `playwright`, or any other program, and gives
 * its exit code and output. `succeeds` gives standard output, and fails on any other code than 0.
 * Both take `{ node, env }`, where `node` is a version and is `NODES.oldest` by default.
 */
export async function nodeProject({ packages = [], type = "module" } = {}) {
  using stack = new DisposableStack();
  const project = stack.use(scratchFolder());
  project.write("package.json", { type });
  /** For `Deno.Command`. */
  async function optionsFor({ node = NODES.oldest, env } = {}) {
    const folders = [project.path("node_modules/.bin"), nodeFolder(node), pathWithoutDeno()];
    const PATH = (await Promise.all(folders)).join(":");
    return { cwd: project.path(), env: { PATH, ...env }, signal: AbortSignal.timeout(PATIENCE_MS) };
  }
  const [archive] = await Promise.all([tarball(), nodeFolder(NODES.oldest)]);
  await succeeds("npm", [...INSTALL, archive, ...packages], await optionsFor());
  stack.move();
  return {
    ...project,
    optionsFor,
    run: async (program, args, options) => runProgram(program, args, await optionsFor(options)),
    succeeds: async (program, args, options) => succeeds(program, args, await optionsFor(options)),
  };
}
