// A real MediaStreamTrack that shows the frames it is given.

declare const MediaStreamTrackGenerator:
  | (new <Chunk>(init: { kind: string }) => MediaStreamTrack & { writable: WritableStream<Chunk> })
  | undefined;

export interface Output<Chunk> {
  readonly track: MediaStreamTrack;
  /** Takes the chunk over, and closes it. */
  write(chunk: Chunk): void;
}

/** Where the browser has no such thing, nothing. */
export function generatedOutput<Chunk extends { close(): void }>(
  kind: string,
): Output<Chunk> | undefined {
  if (typeof MediaStreamTrackGenerator !== "function") return undefined;
  const track = new MediaStreamTrackGenerator<Chunk>({ kind }), writer = track.writable.getWriter();
  return {
    track: Object.setPrototypeOf(track, MediaStreamTrack.prototype),
    write: (chunk) => void writer.write(chunk).catch(() => chunk.close()),
  };
}

/** The middle of `frame`, in the canvas's shape. */
function drawCropped(
  context: CanvasDrawImage & { canvas: { width: number; height: number } },
  frame: VideoFrame,
): void {
  const { width, height } = context.canvas, { displayWidth, displayHeight } = frame;
  const scale = Math.max(width / displayWidth, height / displayHeight);
  const [across, down] = [displayWidth * scale, displayHeight * scale];
  context.drawImage(frame, (width - across) / 2, (height - down) / 2, across, down);
}

export class VideoOutput {
  readonly track: MediaStreamTrack;
  readonly #generated = generatedOutput<VideoFrame>("video");
  /** It is the track's source where there is no generator, and otherwise is only for scaling. */
  readonly #canvas = document.createElement("canvas");
  readonly #context = this.#canvas.getContext("2d", { alpha: false })!;

  constructor() {
    this.track = this.#generated?.track ?? this.#canvas.captureStream().getVideoTracks()[0];
  }

  /** Gives what was shown, which lasts until the next call or until `frame` is closed. */
  show(frame: VideoFrame, { width, height }: { width: number; height: number }): CanvasImageSource {
    const canvas = this.#canvas;
    if (this.#generated && frame.displayWidth === width && frame.displayHeight === height) {
      this.#generated.write(frame.clone());
      return frame;
    }
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    this.#context.imageSmoothingQuality = "medium";
    drawCropped(this.#context, frame);
    this.#generated?.write(
      new VideoFrame(canvas, { timestamp: frame.timestamp, alpha: "discard" }),
    );
    return canvas;
  }
}
