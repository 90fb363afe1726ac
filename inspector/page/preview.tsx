// The picture, with tap to focus, its histogram and the shutter button.

import { useEffect, useRef, useState } from "../../deps/preact.ts";
import type { FrameSummary, LiveStatus } from "../protocol.ts";
import { histogramOf } from "./histogram.ts";
import { ask, type Send, useNewest } from "./server_link.ts";
import { figure, toneOf } from "./wording.ts";

interface Props {
  readonly frame?: FrameSummary;
  /** The newest frame up to that one that has a picture. */
  readonly pictured?: FrameSummary;
  readonly live: LiveStatus;
  readonly send: Send;
  readonly report: (error: Error) => void;
}

function Shutter({ report }: Pick<Props, "report">) {
  const [stillUrl, setStillUrl] = useState<string>();
  const [isBusy, setBusy] = useState(false);
  const shoot = async () => {
    const jpeg = await (await ask("/still", { method: "POST" })).blob();
    if (stillUrl) URL.revokeObjectURL(stillUrl);
    setStillUrl(URL.createObjectURL(jpeg));
  };
  const press = () => {
    setBusy(true);
    shoot().catch(report).finally(() => setBusy(false));
  };
  return (
    <div class="shooting">
      {stillUrl && (
        <a href={stillUrl} download="still.jpg" title="Save the still">
          <img src={stillUrl} alt="The last still" />
        </a>
      )}
      <button
        type="button"
        class="shutter"
        aria-label="Take a still"
        disabled={isBusy}
        onClick={press}
      />
    </div>
  );
}

export function Preview({ frame, pictured, live, send, report }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [histogram, setHistogram] = useState<string[]>([]);
  const show = useNewest(async (index: number) => {
    const picture = await createImageBitmap(await (await ask(`/frames/${index}.jpg`)).blob());
    const target = canvas.current!;
    if (target.width !== picture.width) target.width = picture.width;
    if (target.height !== picture.height) target.height = picture.height;
    target.getContext("2d")!.drawImage(picture, 0, 0);
    setHistogram(histogramOf(picture));
    picture.close();
  });
  useEffect(() => void (pictured && show(pictured.index)), [pictured?.index]);

  const canTap = live.canFocus || live.canMeter;
  const tap = ({ offsetX, offsetY }: MouseEvent) => {
    const { clientWidth, clientHeight } = canvas.current!;
    const fraction = (at: number, extent: number) => Math.min(1, Math.max(0, at / extent));
    send({ type: "tap", x: fraction(offsetX, clientWidth), y: fraction(offsetY, clientHeight) });
  };
  const { exposureMs, iso, dioptres } = frame?.readings ?? {};
  const readings = {
    ms: exposureMs,
    ISO: iso,
    D: dioptres,
    fps: frame?.intervalMs && 1000 / frame.intervalMs,
  };
  return (
    <section class="panel preview">
      <div class="view">
        <canvas
          ref={canvas}
          width={640}
          height={480}
          class={canTap ? "tappable" : ""}
          onClick={canTap ? tap : undefined}
        />
        {live.tap && (
          <i
            class={`reticle ${toneOf(frame?.charts.af?.state ?? "")}`}
            style={{ left: `${live.tap.x * 100}%`, top: `${live.tap.y * 100}%` }}
          />
        )}
        {live.isPaused && pictured !== frame && (
          <p class="over">
            {pictured ? `Picture from frame ${pictured.frameNumber}` : "No picture for this frame"}
          </p>
        )}
        {live.failure && <p class="over failure">{live.failure}. Reopening…</p>}
      </div>
      <div class="deck">
        <svg
          class="histogram"
          viewBox="0 0 63 1"
          preserveAspectRatio="none"
          role="img"
          aria-label="Histogram"
        >
          {histogram.map((path, channel) => <path key={channel} d={path} />)}
        </svg>
        <dl class="readings">
          {Object.entries(readings).map(([unit, value]) => (
            <div key={unit}>
              <dt>{unit}</dt>
              <dd>{figure(value)}</dd>
            </div>
          ))}
        </dl>
        {live.canShoot && <Shutter report={report} />}
      </div>
    </section>
  );
}
