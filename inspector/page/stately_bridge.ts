// Stately's inspector listens to the window that embeds it, so this passes the feed on to it.

/// <reference lib="dom" />

export {};

const frame = document.querySelector("iframe")!;
const url = new URL(await (await fetch("/stately/url")).json());
let feed: WebSocket | undefined;

globalThis.addEventListener("message", ({ source, data }) => {
  if (source !== frame.contentWindow || data?.type !== "@statelyai.connected") return;
  feed?.close();
  feed = new WebSocket(`ws://${location.host}/stately/feed`);
  feed.onmessage = ({ data }) => frame.contentWindow!.postMessage(JSON.parse(data), url.origin);
});
frame.src = url.href;
