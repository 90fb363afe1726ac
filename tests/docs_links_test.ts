import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { exists, ROOT } from "./support/environment.ts";

const proseOf = (path: string) => Deno.readTextFileSync(path).replace(/^```[^]*?^```/gm, "");

/** A page's anchors, as GitHub makes them from its headings. */
const anchorsOf = (path: string) =>
  [...proseOf(path).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading.toLowerCase().replace(/[^\p{L}\p{N}_ -]/gu, "").replaceAll(" ", "-")
  );

function resolves(page: string, link: string): boolean {
  const [file, anchor] = link.split("#");
  const target = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
  return exists(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

Deno.test("every relative link and anchor in the README and the docs resolves", () => {
  const docs = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".md")).map((name) => join("docs", name));
  const links = ["README.md", ...docs].flatMap((page) =>
    [...proseOf(join(ROOT, page)).matchAll(/\]\((?![a-z]+:)([^)\s]+)/g)]
      .map(([, link]) => ({ page, link }))
  );
  assert.ok(links.length > 100);
  assert.deepEqual(links.filter(({ page, link }) => !resolves(page, link)), []);
});
