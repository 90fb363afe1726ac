// The test's hold on a phone whose cameras pages are using.

import {
  type CameraProvider,
  type Fault,
  HalError,
  type SceneChange,
  type SceneOptions,
} from "../../mod.ts";
import type { Handset } from "./handset.ts";
import { PageSession } from "./page_session.ts";
import { type CameraPermission, PERMISSIONS, type TrackSettings } from "./protocol.ts";

/** A video track that a page has not stopped. */
export interface OpenTrack {
  /** The provider's id for its camera. */
  readonly camera: string;
  readonly label: string;
  /** Of the page or frame that has it. */
  readonly origin: string;
  readonly settings: TrackSettings;
}

/** A phone's cameras, as web pages meet them. */
export class Phone implements AsyncDisposable {
  /** For all else that can be done to cameras, such as plugging one in. Its callback is the phone's own. */
  readonly provider: CameraProvider;
  readonly #handset: Handset;
  readonly #detach: () => Promise<void>;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(handset: Handset, detach: () => Promise<void>) {
    this.provider = handset.provider;
    this.#handset = handset;
    this.#detach = detach;
  }

  /** Changes the named fields of what the cameras look at. Pages see it within a few frames. */
  async setScene(change: SceneChange): Promise<void> {
    this.#requireOpen("set the scene");
    // While a page has a camera, its viewport says how the phone is held.
    const isHeld = (change as SceneOptions)?.turn !== undefined && this.#tracks.length > 0;
    await this.provider.setScene(isHeld ? { ...change as SceneOptions, turn: undefined } : change);
  }

  /** Anything but `granted` ends the tracks that are open. */
  async setPermission(state: CameraPermission): Promise<void> {
    this.#requireOpen("set the permission");
    if (!PERMISSIONS.includes(state)) {
      throw new HalError(
        "ILLEGAL_ARGUMENT",
        `Cannot set the permission: it is ${PERMISSIONS.join(", ")}, not ${JSON.stringify(state)}`,
      );
    }
    this.#handset.permission = state;
    await this.#handset.inTurn(() => {});
  }

  /**
   * Makes the next frame fail on the camera with that id, or on each one that is open. `disconnect` unplugs
   * it at once, and with none open, unplugs them all.
   */
  async injectFault(fault: Fault, camera?: string): Promise<void> {
    this.#requireOpen("inject a fault");
    const handset = this.#handset;
    await handset.inTurn(() => {
      const open = handset.openCameras.filter(({ id }) => id === (camera ?? id));
      if (fault?.kind === "disconnect") {
        const ids = camera === undefined
          ? (open.length > 0 ? open : handset.devices).map(({ id }) => id)
          : [camera];
        return ids.forEach((id) => this.provider.setDeviceStatus(id, "NOT_PRESENT"));
      }
      if (open.length === 0) {
        const why = camera === undefined ? "no camera is open" : `camera ${camera} is not open`;
        throw new HalError("ILLEGAL_ARGUMENT", `Cannot inject a fault: ${why}`);
      }
      for (const one of open) one.injectFault(fault);
    });
  }

  /** Of every page and frame. An app that has let go of its camera has none. */
  openTracks(): Promise<OpenTrack[]> {
    return this.#handset.inTurn(() => this.#tracks);
  }

  /** Ends every track, and gives pages the browser's own cameras back. It may be called again. */
  close(): Promise<void> {
    return this.#closing ??= this.#handset.close().finally(this.#detach);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #tracks(): OpenTrack[] {
    return [...this.#handset.listeners].flatMap((page) =>
      page instanceof PageSession
        ? page.tracks.map((track) => ({ ...track, origin: page.origin }))
        : []
    );
  }

  #requireOpen(action: string): void {
    if (this.#closing) {
      throw new HalError("OPERATION_NOT_SUPPORTED", `Cannot ${action}: the phone is closed`);
    }
  }
}
