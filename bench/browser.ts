// A page in Chromium that plays the default phone's back camera at 720p.

/// <reference lib="dom" />
import { chromium } from "playwright-core";
import { attachCamera } from "../bridges/browser/mod.ts";

const [LEAD_IN_MS, SPAN_MS] = [2000, 10_000];
const SITE = "https://app.test/";

const browser = await chromium.launch({
  executablePath: Deno.env.get("CHROMIUM") ?? "/usr/bin/chromium",
});
try {
  const context = await browser.newContext(
    Deno.args[0] === "portrait" ? { viewport: { width: 412, height: 840 } } : {},
  );
  const headers = { "content-security-policy": "default-src 'none'" };
  await context.route(
    SITE,
    (route) => route.fulfill({ contentType: "text/html", headers, body: "<video muted></video>" }),
  );
  const startMs = performance.now();
  await attachCamera(context);
  const attachMs = performance.now() - startMs;
  const page = await context.newPage();
  await page.goto(SITE);
  const figures = await page.evaluate(async ([leadInMs, spanMs]) => {
    const [video, askedMs] = [document.querySelector("video")!, performance.now()];
    video.srcObject = await navigator.mediaDevices.getUserMedia({
      video: { facingMode: "environment", width: 1280, height: 720 },
    });
    video.play();
    const next = () =>
      new Promise<VideoFrameCallbackMetadata>((resolve) =>
        video.requestVideoFrameCallback((_, frame) => resolve(frame))
      );
    const after = async (ms: number) => {
      for (const endMs = performance.now() + ms;;) {
        const frame = await next();
        if (performance.now() >= endMs) return frame;
      }
    };
    await next();
    const firstFrameMs = performance.now() - askedMs;
    const [from, to] = [await after(leadInMs), await after(spanMs)];
    return {
      firstFrameMs,
      fps: (to.presentedFrames - from.presentedFrames) * 1000 /
        (to.presentationTime - from.presentationTime),
    };
  }, [LEAD_IN_MS, SPAN_MS]);
  console.log(JSON.stringify({ ...figures, attachMs }));
} finally {
  await browser.close();
}
