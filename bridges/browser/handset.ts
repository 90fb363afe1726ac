// What all the pages of one phone share: its cameras, its permission and how it is held.

import { Camera, CameraProvider, type ProviderOptions } from "../../mod.ts";
import type { Format } from "./constraints/select_format.ts";
import { type CameraPermission, DETACHED } from "./protocol.ts";
import { VideoSource } from "./video_source.ts";
import { type WebDevice, webDevicesOf } from "./web_devices.ts";
import { WebError } from "./web_error.ts";

export interface HandsetListener {
  onPermission(): void;
  onDevices(): void;
  onClose(): void;
}

/** A camera stays open while anyone has one of these. */
export interface Lease extends AsyncDisposable {
  readonly camera: Camera;
}

let rehearsal: Promise<void> | undefined;

/** A process's first frame takes a second, while threads start and code is compiled. No page should wait for that. */
async function rehearse(workers?: number): Promise<void> {
  await using camera = await Camera.open({ clock: "real", hardware: false, workers });
  for await (const _frame of camera.frames({ count: 2, zeroCopy: true }));
}

export class Handset {
  readonly provider: CameraProvider;
  readonly onNotice: (notice: string) => void;
  readonly listeners: Set<HandsetListener> = new Set();
  isClosed = false;
  #permission: CameraPermission = "granted";
  #isPortrait = false;
  #lastTurn: Promise<unknown> = Promise.resolve();
  readonly #absent = new Set<string>();
  readonly #open = new Map<string, { camera: Camera; leases: number }>();
  readonly #sources = new Map<string, { source: VideoSource; lease: Lease }>();

  private constructor(provider: CameraProvider, { onNotice }: ProviderOptions) {
    this.onNotice = onNotice ?? ((notice) => console.warn(`camhal: ${notice}`));
    this.provider = provider;
    provider.setCallback({
      cameraDeviceStatusChange: (id, status) => {
        if (status === "PRESENT") this.#absent.delete(id);
        else this.#absent.add(id);
        this.listeners.forEach((listener) => listener.onDevices());
      },
    });
  }

  /** On the real clock, unless the options name the other. */
  static async create(options: ProviderOptions = {}): Promise<Handset> {
    const isObject = typeof options === "object" && options !== null && !Array.isArray(options);
    const provider = await CameraProvider.create(
      isObject ? { ...options, clock: options.clock ?? "real" } : options,
    );
    if (provider.clock.kind === "real" && provider.getScene()) {
      await (rehearsal ??= rehearse(options.workers));
    }
    return new Handset(provider, options);
  }

  get devices(): WebDevice[] {
    return webDevicesOf(this.provider, (id) => !this.#absent.has(id));
  }

  get openCameras(): Camera[] {
    return [...this.#open.values()].map(({ camera }) => camera);
  }

  get permission(): CameraPermission {
    return this.#permission;
  }

  set permission(state: CameraPermission) {
    if (state === this.#permission) return;
    this.#permission = state;
    this.listeners.forEach((listener) => listener.onPermission());
  }

  /**
   * All that opens, changes or closes a camera goes through here, one at a time. So a page that stops one
   * camera and at once asks for another finds the first closed.
   */
  inTurn<Outcome>(work: () => Outcome | PromiseLike<Outcome>): Promise<Outcome> {
    const outcome = this.#lastTurn.then(work);
    this.#lastTurn = outcome.catch(() => {});
    return outcome;
  }

  /** For those who read a camera's frames themselves, beside any page. */
  async lease(id: string): Promise<Lease> {
    const lease = await this.inTurn(() => this.#lease(id));
    return {
      camera: lease.camera,
      [Symbol.asyncDispose]: () => this.inTurn(lease[Symbol.asyncDispose]),
    };
  }

  sourceOf(id: string): VideoSource | undefined {
    return this.#sources.get(id)?.source;
  }

  /** In turn. It must then be given a listener, or be released. */
  async openSource(device: WebDevice, format: Format): Promise<VideoSource> {
    const { width, height } = format, lease = await this.#lease(device.id, { width, height });
    const source = new VideoSource(device, lease.camera, this.onNotice);
    this.#sources.set(device.id, { source, lease });
    await source.start(format, this.#isPortrait).catch(async (error) => {
      await this.release(source);
      throw error;
    });
    return source;
  }

  /** In turn. Closes it if it has no listener left. */
  async release(source: VideoSource): Promise<void> {
    const held = this.#sources.get(source.device.id);
    if (source.listeners.size > 0 || held?.source !== source) return;
    this.#sources.delete(source.device.id);
    source.stop();
    await held.lease[Symbol.asyncDispose]();
  }

  /** In turn. Only a simulated camera can be held upright. */
  async turn(isPortrait: boolean): Promise<void> {
    const [turn, scene] = [isPortrait ? 90 : 0, this.provider.getScene()] as const;
    if (scene === undefined || scene.turn === turn && isPortrait === this.#isPortrait) return;
    this.#isPortrait = isPortrait;
    const sources = [...this.#sources.values()].map(({ source }) => source);
    for (const source of sources) source.stop();
    await this.provider.setScene({ turn });
    for (const source of sources) source.start(source.format, isPortrait);
  }

  requireOpen(): void {
    if (this.isClosed) throw new WebError(DETACHED, "The phone is closed");
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.listeners.forEach((listener) => listener.onClose());
    // Closing them first ends any turn that waits for a frame.
    await Promise.all(this.openCameras.map((camera) => camera.close()));
    await this.inTurn(() => this.provider.close());
  }

  async #lease(id: string, size?: Omit<Format, "frameRate">): Promise<Lease> {
    this.requireOpen();
    const held = this.#open.get(id) ??
      { camera: await Camera.open({ provider: this.provider, camera: id, size }), leases: 0 };
    this.#open.set(id, held);
    held.leases++;
    return {
      camera: held.camera,
      [Symbol.asyncDispose]: async () => {
        if (--held.leases > 0) return;
        this.#open.delete(id);
        await held.camera.close();
      },
    };
  }
}
