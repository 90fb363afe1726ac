// The page for a person: the live picture, and the script tag to paste.

const escaped = (text: string) => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
const code = (text: string) => `<code>${escaped(text)}</code>`;

export interface HomePage {
  readonly host: string;
  /** The one to show. */
  readonly camera: string;
  readonly cameras: readonly { id: string; name: string }[];
  readonly origins: readonly string[];
}

export function homePage({ host, camera, cameras, origins }: HomePage): string {
  const queryOf = (id: string) => escaped(`?${new URLSearchParams({ camera: id })}`);
  const rows = cameras.map(({ id, name }) =>
    `<li><a href="/${queryOf(id)}">${escaped(`Camera ${id}: ${name}`)}</a>
(<a href="/stream.mjpg${queryOf(id)}">stream</a>, <a href="/snapshot.jpg${
      queryOf(id)
    }">snapshot</a>)`
  );
  const allowed = origins.length > 0
    ? `Pages may use them from ${origins.map(code).join(", ")}.`
    : "No page may use them yet.";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>camhal serve</title>
<style>
body { font: 1rem/1.5 system-ui; max-width: 44rem; margin: 1rem auto; padding: 0 1rem }
img { max-width: 100%; max-height: 55vh }
pre { user-select: all; white-space: pre-wrap }
</style>
<h1>camhal serve</h1>
<img src="/stream.mjpg${queryOf(camera)}" alt="${escaped(`Camera ${camera}, live`)}">
<ul>
${rows.join("\n")}
</ul>
<p>To give a page these cameras, put this before its own scripts:
<pre>${code(`<script src="http://${host}/camera.js"></script>`)}</pre>
<p>${allowed} To add an origin, start the command with ${code("--allow-origin ORIGIN")}.
<p>This picture keeps its camera open, so close it before a page needs another of the phone's.
`;
}
