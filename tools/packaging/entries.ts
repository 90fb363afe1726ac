// The files that package.json points to. Each checks Node's version, and then loads the one bundle,
// so that `import` and `require` share a heap and classes.

import { join } from "node:path";

/**
 * The command is a shell script as well as a module. It prefers Deno, which has real cameras too,
 * and `exec` leaves signals and the exit code to the runtime.
 */
const SHELL_HEAD = `#!/bin/sh
":" //; ${
  [
    'case "$(deno --version 2>/dev/null)" in "deno 2.9"* | "deno 2."[1-9][0-9].* | "deno "[3-9].*)' +
    ' exec deno run -A --no-config --node-modules-dir=manual "$0" "$@" ;; esac',
    'exec node "$0" "$@"',
  ].join("; ")
}
`;

const textOf = (name: string) => Deno.readTextFileSync(new URL(name, import.meta.url));

export function writeEntries(dist: string, names: readonly string[]): void {
  const write = (name: string, text: string) =>
    Deno.writeTextFileSync(join(dist, "entries", name), text);
  Deno.mkdirSync(join(dist, "entries"));
  write("node_version.cjs", textOf("./node_version.cjs"));
  for (const name of names) {
    write(`${name}.js`, `import "./node_version.cjs";\nexport * from "../${name}.js";\n`);
    write(
      `${name}.cjs`,
      `module.exports = require("./node_version.cjs").required(() => require("../${name}.js"));\n`,
    );
  }
  Deno.writeTextFileSync(join(dist, "bin.js"), SHELL_HEAD + textOf("./bin.js"), { mode: 0o755 });
}
