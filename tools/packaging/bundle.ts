// The library and the command as plain JavaScript, for Deno and for Node 22 and later.
// Everything but sharp is inlined. Workers and assets are found by their `new URL("./x", import.meta.url)`,
// and the files of npm packages by their `import.meta.resolve("npm:name@version/x")`.

import * as esbuild from "esbuild";
import { cpSync, readdirSync } from "node:fs";
import { builtinModules } from "node:module";
import { dirname, join, relative } from "node:path";
import { ROOT, temporaryFolder } from "./commands.ts";
import { copyPackagesOf } from "./npm_packages.ts";

const ENTRIES = {
  mod: join(ROOT, "mod.ts"),
  browser: join(ROOT, "bridges/browser/mod.ts"),
  cli: join(ROOT, "cli/main.ts"),
};
const STACKS = join(ROOT, "platform/node/disposable_stacks.ts");
const NATIVE_PACKAGE = "sharp";
const ASSET_URL = /new URL\(\s*"(\.\.?\/[^"]+)",\s*import\.meta\.url,?\s*\)/g;
const PACKAGE_FILE = /import\.meta\.resolve\(\s*"(npm:[^"]+)",?\s*\)/g;
/** Where those files go. npm would not pack a folder named node_modules. */
const PACKAGE_FILES = "packages";
const OWN_LOCATION = /import\.meta\.(url|dirname|filename|resolve)/;
/** For the CommonJS packages that require Node's own modules. */
const REQUIRE = 'import { createRequire as __createRequire } from "node:module";\n' +
  "const require = __createRequire(import.meta.url), __builtIn = require;";

const isWorker = (path: string) => path.endsWith(".ts");
/** All scripts share one folder, so that a URL means the same in whichever its code lands. */
const scriptNameOf = (path: string) => path.replaceAll("/", "-").replace(/\.ts$/, "");
const withoutVersion = (specifier: string) => specifier.replace(/^npm:(@?[^@]+)@[^/]+/, "$1");

function findAssets(found: Set<string>, packageFiles: Set<string>): esbuild.Plugin {
  return {
    name: "assets",
    setup: (build) =>
      build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        const source = await Deno.readTextFile(path);
        const rest = source.replace(ASSET_URL, "").replace(PACKAGE_FILE, "");
        if (OWN_LOCATION.test(rest.replace(/^\s*(\/\/|\/?\*).*/gm, ""))) {
          throw new Error(`${path} must name its files as new URL("./name", import.meta.url)`);
        }
        const contents = source.replace(ASSET_URL, (_, name: string) => {
          const asset = relative(ROOT, join(dirname(path), name)).replaceAll("\\", "/") +
            (name.endsWith("/") ? "/" : "");
          found.add(asset);
          const packed = isWorker(asset) ? `${scriptNameOf(asset)}.js` : asset;
          return `new URL("./${packed}", import.meta.url)`;
        }).replace(PACKAGE_FILE, (_, specifier: string) => {
          const file = withoutVersion(specifier);
          packageFiles.add(file);
          return `new URL("./${PACKAGE_FILES}/${file}", import.meta.url).href`;
        });
        // The installed command is imported by bin.js.
        const isMain = String(path === ENTRIES.cli);
        return { contents: contents.replaceAll("import.meta.main", isMain), loader: "ts" };
      }),
  };
}

function resolveNpm(resolveDir: string): esbuild.Plugin {
  return {
    name: "npm",
    setup: (build) =>
      build.onResolve({ filter: /^npm:/ }, ({ path, kind }) => {
        const name = withoutVersion(path);
        return name === NATIVE_PACKAGE
          ? { path: name, external: true }
          : build.resolve(name, { kind, resolveDir });
      }),
  };
}

function licencesOf(folder: string, inputs: string[]): string {
  const names = inputs.flatMap((input) =>
    input.match(/node_modules\/((@[^/]+\/)?[^/]+)/)?.[1] ?? []
  );
  return [...new Set(names)].sort().flatMap((name) => {
    const home = join(folder, "node_modules", name);
    const texts = readdirSync(home).filter((file) => /^licen[cs]e/i.test(file))
      .map((file) => Deno.readTextFileSync(join(home, file)));
    if (texts.length === 0) {
      const { license } = JSON.parse(Deno.readTextFileSync(join(home, "package.json")));
      texts.push(`${license}: https://spdx.org/licenses/${license}.html\n`);
    }
    return texts.map((text) => `${name}\n\n${text}`);
  }).join("\n\n");
}

/** Writes mod.js, browser.js and cli.js, or other `entries`, to `outdir`, with all that they load but sharp. */
export async function bundle(
  outdir: string,
  entries: Record<string, string> = ENTRIES,
): Promise<void> {
  using packages = temporaryFolder();
  const [assets, packageFiles, inputs] = [new Set<string>(), new Set<string>(), [] as string[]];
  async function build(entryPoints: Record<string, string>): Promise<void> {
    for (const entry of Object.values(entryPoints)) await copyPackagesOf(entry, packages.path);
    const { metafile } = await esbuild.build({
      entryPoints,
      outdir,
      absWorkingDir: packages.path,
      bundle: true,
      splitting: true,
      format: "esm",
      // Node 22 has no `using`. An older one must parse it all too, before it can be told it is too old.
      target: "es2022",
      inject: [STACKS],
      // The first releases of Node 22 lack it.
      define: { "process.getBuiltinModule": "__builtIn" },
      // ES module builds, since `export *` finds no names in a CommonJS one.
      platform: "neutral",
      conditions: ["module"],
      external: ["node:*", ...builtinModules],
      banner: { js: REQUIRE },
      mainFields: ["module", "main"],
      // Otherwise comments would hold the build's paths.
      minifyWhitespace: true,
      lineLimit: 200,
      keepNames: true,
      metafile: true,
      plugins: [findAssets(assets, packageFiles), resolveNpm(packages.path)],
    });
    inputs.push(...Object.keys(metafile.inputs));
  }
  try {
    await build(entries);
    for (const asset of assets) {
      if (isWorker(asset)) await build({ [scriptNameOf(asset)]: join(ROOT, asset) });
      else cpSync(join(ROOT, asset), join(outdir, asset), { recursive: true });
    }
  } finally {
    await esbuild.stop();
  }
  for (const file of packageFiles) {
    cpSync(join(packages.path, "node_modules", file), join(outdir, PACKAGE_FILES, file));
  }
  Deno.copyFileSync(join(ROOT, "LICENSE"), join(outdir, "LICENSE"));
  Deno.writeTextFileSync(join(outdir, "THIRD_PARTY_LICENSES"), licencesOf(packages.path, inputs));
}
