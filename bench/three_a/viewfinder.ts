// A camera streaming small frames, of which only the results are kept.

import {
  CameraProvider,
  CaptureSession,
  type Metadata,
  type MetadataEntries,
  type ProviderOptions,
  type RequestTemplate,
  type SceneOptions,
} from "../../mod.ts";

/** Which camera looks at what. */
export interface Setup extends ProviderOptions {
  readonly scene?: SceneOptions;
  readonly camera?: string;
}

export interface Viewfinder extends AsyncDisposable {
  readonly characteristics: Metadata;
  setScene(change: SceneOptions): Promise<void>;
  /** `first` is laid over the first request alone. */
  stream(frames: number, own?: MetadataEntries, first?: MetadataEntries): Promise<Metadata[]>;
}

export async function openViewfinder(
  { camera = "0", ...options }: Setup,
  template: RequestTemplate = "PREVIEW",
): Promise<Viewfinder> {
  await using stack = new AsyncDisposableStack();
  const provider = stack.use(await CameraProvider.create(options));
  const session = stack.use(await CaptureSession.open(provider, camera));
  await session.configure([{ id: 0, format: "YCBCR_420_888", width: 320, height: 240 }]);
  const defaults = session.device.constructDefaultRequestSettings(template);
  const owned = stack.move();
  return {
    characteristics: session.device.characteristics,
    setScene: (change) => provider.setScene(change),
    async stream(frames, own = {}, first = {}) {
      const settings = defaults.with(own);
      const results = [];
      for (let sent = 0; sent < frames; sent++) {
        const pending = await session.submit(sent === 0 ? settings.with(first) : settings);
        pending.capture.then((capture) => capture[Symbol.dispose]());
        results.push(pending.result);
      }
      return await Promise.all(results) as Metadata[];
    },
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

export const meanOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;
