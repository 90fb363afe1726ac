// Writes docs/keys.md.

import { keyRows, type KeyStatus } from "./key_statuses.ts";

const MEANINGS: Record<KeyStatus, string> = {
  "applied": "A request can set it, it has its effect, and the result gives what was used",
  "reported": "It is in the characteristics or the results",
  "derived for the client":
    "The framework makes it from other keys, and so do [three functions](derived-keys.md)",
  "deprecated": "Android has replaced it. Metadata can still hold it",
  "not applicable": "For the reason given. Metadata can still hold it",
};

/** Padded as `deno fmt` would pad it. */
function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const [head, ...body] = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  return [head, widths.map((width) => "-".repeat(width)), ...body].map((row) =>
    `| ${row.join(" | ")} |`
  ).join("\n");
}

export function keysPage(): string {
  const rows = keyRows().sort((a, b) => a.key < b.key ? -1 : 1);
  const counts = Object.entries(MEANINGS).map(([status, meaning]) => [
    status,
    String(rows.filter((row) => row.status === status).length),
    meaning,
  ]);
  return `${
    [
      "# Metadata keys",
      `What camhal does with each of Android 14's ${rows.length} keys. \`./task keys\` writes this page from the code.`,
      table([["Status", "Keys", "Meaning"], ...counts]),
      "A note names the [built-in profiles](capabilities.md) that have a key which the default one lacks.",
      table([
        ["Key", "Status", "Note"],
        ...rows.map(({ key, status, note }) => [`\`${key}\``, status, note]),
      ]),
    ].join("\n\n")
  }\n`;
}

if (import.meta.main) {
  Deno.writeTextFileSync(new URL("../docs/keys.md", import.meta.url), keysPage());
}
