// The library and the command as plain JavaScript, since Deno strips no types under node_modules.
// Everything but sharp is inlined. Workers and assets are found by their `new URL("./x", import.meta.url)`.

import * as esbuild from "esbuild";
import { cpSync, readdirSync } from "node:fs";
import { builtinModules } from "node:module";
import { dirname, join, relative } from "node:path";
import { ROOT, temporaryFolder } from "./commands.ts";
import { copyPackagesOf } from "./npm_packages.ts";

const ENTRIES = { mod: join(ROOT, "mod.ts"), cli: join(ROOT, "cli/main.ts") };
const NATIVE_PACKAGE = "sharp";
const ASSET_URL = /new URL\(\s*"(\.\.?\/[^"]+)",\s*import\.meta\.url,?\s*\)/g;
const OWN_LOCATION = /import\.meta\.(url|dirname|filename|resolve)/;
/** For the CommonJS packages that require Node's own modules. */
const REQUIRE = 'import { createRequire as __createRequire } from "node:module";\n' +
  "const require = __createRequire(import.meta.url);";

const isWorker = (path: string) => path.endsWith(".ts");
/** All scripts share one folder, so that a URL means the same in whichever its code lands. */
const scriptNameOf = (path: string) => path.replaceAll("/", "-").replace(/\.ts$/, "");

function findAssets(found: Set<string>): esbuild.Plugin {
  return {
    name: "assets",
    setup: (build) =>
      build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        const source = await Deno.readTextFile(path);
        if (OWN_LOCATION.test(source.replace(ASSET_URL, "").replace(/^\s*(\/\/|\/?\*).*/gm, ""))) {
          throw new Error(`${path} must name its files as new URL("./name", import.meta.url)`);
        }
        const contents = source.replace(ASSET_URL, (_, name: string) => {
          const asset = relative(ROOT, join(dirname(path), name)).replaceAll("\\", "/") +
            (name.endsWith("/") ? "/" : "");
          found.add(asset);
          const packed = isWorker(asset) ? `${scriptNameOf(asset)}.js` : asset;
          return `new URL("./${packed}", import.meta.url)`;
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
        const name = path.replace(/^npm:(@?[^@]+)@[^/]+/, "$1");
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
    return readdirSync(home).filter((file) => /^licen[cs]e/i.test(file))
      .map((file) => `${name}\n\n${Deno.readTextFileSync(join(home, file))}`);
  }).join("\n\n");
}

/** Writes mod.js and cli.js to `outdir`, with all that they load but sharp. */
export async function bundle(outdir: string): Promise<void> {
  using packages = temporaryFolder();
  await copyPackagesOf(ENTRIES.cli, packages.path);
  const [assets, inputs] = [new Set<string>(), [] as string[]];
  async function build(entryPoints: Record<string, string>): Promise<void> {
    const { metafile } = await esbuild.build({
      entryPoints,
      outdir,
      absWorkingDir: packages.path,
      bundle: true,
      splitting: true,
      format: "esm",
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
      plugins: [findAssets(assets), resolveNpm(packages.path)],
    });
    inputs.push(...Object.keys(metafile.inputs));
  }
  try {
    await build(ENTRIES);
    for (const asset of assets) {
      if (isWorker(asset)) await build({ [scriptNameOf(asset)]: join(ROOT, asset) });
      else cpSync(join(ROOT, asset), join(outdir, asset), { recursive: true });
    }
  } finally {
    await esbuild.stop();
  }
  Deno.copyFileSync(join(ROOT, "LICENSE"), join(outdir, "LICENSE"));
  Deno.writeTextFileSync(join(outdir, "THIRD_PARTY_LICENSES"), licencesOf(packages.path, inputs));
}
