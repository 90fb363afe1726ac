// The phone's side of one document: its tracks, and the answers to its calls.

import { createHash, randomUUID } from "node:crypto";
import { namesAny } from "./constraints/rules.ts";
import { type Choice, type Format, type Offer, selectFormat } from "./constraints/select_format.ts";
import {
  checkOpening,
  openingImageSettings,
  selectImageSettings,
} from "./constraints/select_image_settings.ts";
import type { Handset, HandsetListener } from "./handset.ts";
import { Outbox, type Parcel } from "./outbox.ts";
import {
  type Calls,
  type Constraints,
  type DeviceEntry,
  IMAGE_CONSTRAINTS,
  type Reply,
  type TrackSettings,
  type TrackState,
  VIDEO_CONSTRAINTS,
} from "./protocol.ts";
import type { SourceListener, VideoSource } from "./video_source.ts";
import { photoCapabilitiesOf, videoCapabilitiesOf, type WebDevice } from "./web_devices.ts";
import { asWebError, WebError } from "./web_error.ts";

const MAX_TRACKS = 256;
/** A frame this early still counts as due, so that jitter does not halve a track's rate. */
const EARLY_SHARE = 0.25;

interface Track extends SourceListener {
  readonly source: VideoSource;
  readonly offer: DeviceOffer;
  /** In the sensor's own axes. */
  format: Format;
  resizeMode: TrackSettings["resizeMode"];
  revision: number;
  dueUs: number;
}

type DeviceOffer = Offer & { readonly device: WebDevice };
type Given<Name extends keyof Calls> = Parameters<Calls[Name]>[0];
type Answers = {
  [Name in Exclude<keyof Calls, "next">]: (
    given: Given<Name>,
  ) => ReturnType<Calls[Name]> | Promise<ReturnType<Calls[Name]>>;
};

export class PageSession implements HandsetListener {
  origin = "";
  readonly #handset: Handset;
  readonly #outbox = new Outbox();
  readonly #tracks = new Map<number, Track>();
  readonly #groupSalt = randomUUID();
  #isGone = false;

  readonly #answers: Answers = {
    hello: ({ origin }) => (this.origin ||= String(origin), this.#handset.permission),
    permission: () => this.#handset.permission,
    devices: () => this.#devices(),
    open: (given) => this.#handset.inTurn(() => this.#open(given)),
    clone: ({ track, from }) =>
      this.#handset.inTurn(() => {
        const original = this.#tracks.get(from);
        if (original && this.#tracks.size < MAX_TRACKS) {
          this.#add(track, original.source, original);
        } else this.#outbox.post(`ended ${track}`, { type: "ended", track });
      }),
    apply: (given) => this.#handset.inTurn(() => this.#apply(given)),
    stop: ({ track }) => this.#handset.inTurn(() => this.#remove(track)),
    turn: ({ isPortrait }) =>
      this.#handset.inTurn(() =>
        this.#tracks.size > 0 ? this.#handset.turn(isPortrait) : undefined
      ),
    takePhoto: async ({ track, ticket, settings }) => {
      const { source } = await this.#handset.inTurn(() => this.#track(track));
      const bytes = await source.takePhoto(settings);
      this.#outbox.post(`photo ${ticket}`, () => ({ value: { type: "photo", ticket }, bytes }));
    },
  };

  constructor(handset: Handset) {
    this.#handset = handset;
    handset.listeners.add(this);
  }

  get tracks(): { camera: string; label: string; settings: TrackSettings }[] {
    return [...this.#tracks.values()].map((track) => (
      {
        camera: track.source.device.id,
        label: track.source.device.label,
        settings: this.#settingsOf(track),
      }
    ));
  }

  /** `send` must be done with the reply's bytes when it returns. */
  answer(name: string, given: object, send: (reply: Reply) => void): void {
    if (name === "next") return this.#outbox.take(send);
    (async () => {
      this.#handset.requireOpen();
      if (!Object.hasOwn(this.#answers, name)) throw new TypeError(`There is no call ${name}`);
      return await this.#answers[name as keyof Answers](given as never);
    })().then((value) => send({ value }), (error) => {
      const { name, message, constraint } = asWebError(error, "UnknownError");
      send({ refusal: { name, message, constraint } });
    });
  }

  /** The document has gone, and its tracks with it. */
  leave(): void {
    this.#isGone = true;
    this.#handset.listeners.delete(this);
    this.#endAll();
    this.#outbox.post("detached", { type: "detached" });
  }

  onClose(): void {
    this.leave();
  }

  onPermission(): void {
    const state = this.#handset.permission;
    if (state !== "granted") this.#endAll();
    this.#outbox.post("permission", { type: "permission", state });
  }

  onDevices(): void {
    this.#outbox.post("devices", { type: "devices" });
  }

  /** A `deviceId` is its origin's, and the same from run to run. A `groupId` is its document's. */
  #offerOf(device: WebDevice): DeviceOffer {
    const [deviceId, groupId] = [this.origin, this.#groupSalt].map((salt) =>
      createHash("sha256").update(`${salt} ${device.id}`).digest("hex")
    );
    return { device, deviceId, groupId, facingMode: device.facingMode, formats: device.formats };
  }

  #entryOf(device: WebDevice): DeviceEntry {
    const { deviceId, groupId } = this.#offerOf(device);
    return {
      deviceId,
      groupId,
      label: device.label,
      capabilities: { deviceId, groupId, ...videoCapabilitiesOf(device) },
    };
  }

  #devices(): DeviceEntry[] {
    const { devices, permission } = this.#handset;
    if (permission === "granted") return devices.map((device) => this.#entryOf(device));
    return devices.slice(0, 1).map(() => ({
      deviceId: "",
      groupId: "",
      label: "",
      capabilities: {},
    }));
  }

  async #open({ track: id, constraints, isPortrait }: Given<"open">): Promise<TrackState> {
    const handset = this.#handset;
    checkOpening(constraints);
    this.#requireNew(id);
    const offers = handset.devices.map((device) => this.#offerOf(device));
    if (offers.length === 0) throw new WebError("NotFoundError", "Requested device not found");
    const choice = this.#choose(offers, constraints),
      { native, format, offer: { device } } = choice;
    if (handset.permission === "prompt") handset.permission = "granted";
    if (handset.permission === "denied") throw new WebError("NotAllowedError", "Permission denied");
    if (this.#tracks.size >= MAX_TRACKS) {
      throw new WebError("AbortError", `A page may have at most ${MAX_TRACKS} tracks open`);
    }
    await handset.turn(isPortrait);
    const source = handset.sourceOf(device.id) ??
      await handset.openSource(device, { ...native, frameRate: format.frameRate }).catch(
        (error) => {
          throw asWebError(error, "NotReadableError");
        },
      );
    const track = this.#add(id, source, choice);
    try {
      if (this.#isGone) throw new WebError("AbortError", "The page has gone");
      source.change(
        openingImageSettings(constraints, source.image.capabilities, source.imageSettings),
      );
    } catch (error) {
      await this.#remove(id);
      throw error;
    }
    return {
      label: device.label,
      capabilities: { ...this.#entryOf(device).capabilities, ...source.image.capabilities },
      photoCapabilities: photoCapabilitiesOf(device, source.camera.ranges.hasFlash),
      settings: this.#settingsOf(track),
    };
  }

  /** A camera that is running keeps its format, which a further track can only crop and scale. */
  #choose(offers: DeviceOffer[], constraints: Constraints): Choice<DeviceOffer> {
    const asRunning = (offer: DeviceOffer) => {
      const running = this.#handset.sourceOf(offer.device.id);
      return running ? { ...offer, formats: [running.format] } : offer;
    };
    const { offer } = selectFormat(offers, constraints);
    try {
      return selectFormat([asRunning(offer)], constraints);
    } catch {
      return selectFormat(offers.map(asRunning), constraints);
    }
  }

  #apply({ track: id, constraints, revision }: Given<"apply">): TrackSettings {
    const track = this.#track(id), { source } = track;
    const change = selectImageSettings(
      constraints,
      source.image.capabilities,
      source.imageSettings,
    );
    // A page that only lights the torch does not mean to give up its size.
    if (namesAny(constraints, VIDEO_CONSTRAINTS) || !namesAny(constraints, IMAGE_CONSTRAINTS)) {
      this.#reformat(track, constraints);
    }
    source.change(change);
    track.revision = revision;
    return this.#settingsOf(track);
  }

  #reformat(track: Track, constraints: Constraints): void {
    const { source } = track, isAlone = source.listeners.size === 1;
    const offer = { ...track.offer, ...!isAlone && { formats: [source.format] } };
    const { native, format, resizeMode } = selectFormat([offer], constraints, track.format);
    const wanted = { ...native, frameRate: format.frameRate };
    const isSame = (["width", "height", "frameRate"] as const).every((name) =>
      wanted[name] === source.format[name]
    );
    Object.assign(track, { format, resizeMode });
    if (isAlone && !isSame) source.start(wanted, source.isTurned);
  }

  #requireNew(id: number): void {
    if (this.#tracks.has(id)) throw new TypeError(`There is a track ${id} already`);
  }

  #track(id: number): Track {
    const track = this.#tracks.get(id);
    if (track) return track;
    throw new WebError("InvalidStateError", "The track has ended");
  }

  #add(
    id: number,
    source: VideoSource,
    { format, resizeMode }: Pick<Track, "format" | "resizeMode">,
  ): Track {
    this.#requireNew(id);
    const track: Track = {
      source,
      offer: this.#offerOf(source.device),
      format,
      resizeMode,
      revision: 0,
      dueUs: 0,
      onPicture: () => this.#outbox.post(`frame ${source.device.id}`, () => this.#frameOf(source)),
      onFailure: () => this.#end(id),
    };
    this.#tracks.set(id, track);
    source.listeners.add(track);
    return track;
  }

  async #remove(id: number): Promise<void> {
    const track = this.#tracks.get(id);
    if (track === undefined) return;
    this.#tracks.delete(id);
    track.source.listeners.delete(track);
    await this.#handset.release(track.source);
  }

  #end(track: number): void {
    this.#handset.inTurn(() => this.#remove(track));
    this.#outbox.post(`ended ${track}`, { type: "ended", track });
  }

  /** In turn, so as to catch a track that is still opening. */
  #endAll(): void {
    this.#handset.inTurn(async () => {
      for (const track of [...this.#tracks.keys()]) {
        this.#outbox.post(`ended ${track}`, { type: "ended", track });
        await this.#remove(track);
      }
    });
  }

  #settingsOf({ source, offer, format, resizeMode }: Track): TrackSettings {
    const { deviceId, groupId, facingMode } = offer;
    const [width, height] = source.isTurned
      ? [format.height, format.width]
      : [format.width, format.height];
    return {
      deviceId,
      groupId,
      ...facingMode && { facingMode },
      width,
      height,
      aspectRatio: width / height,
      frameRate: format.frameRate,
      resizeMode,
      ...source.imageSettings,
    };
  }

  #frameOf(source: VideoSource): Parcel | undefined {
    if (source.picture === undefined) return undefined;
    const { bytes, ...picture } = source.picture, tracks: [number, TrackSettings, number][] = [];
    for (const [id, track] of this.#tracks) {
      const intervalUs = 1e6 / track.format.frameRate;
      if (track.source !== source || picture.timestampUs < track.dueUs - EARLY_SHARE * intervalUs) {
        continue;
      }
      track.dueUs = Math.max(track.dueUs, picture.timestampUs - EARLY_SHARE * intervalUs) +
        intervalUs;
      tracks.push([id, this.#settingsOf(track), track.revision]);
    }
    return tracks.length > 0 ? { value: { type: "frame", ...picture, tracks }, bytes } : undefined;
  }
}
