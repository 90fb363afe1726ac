/**
 * Android's Camera HAL3 for Deno and Node. Every frame is a request with its own settings, and comes
 * back with the settings that were really used.
 *
 * ```ts
 * await using camera = await Camera.open({ camera: "1" });
 * const photo = await camera.takePhoto();
 * console.assert(photo.width === 2000);
 * ```
 *
 * @module
 */

export { Camera } from "./client/camera/camera.ts";
export type { CameraControls, ControlRanges } from "./client/camera/camera_controls.ts";
export {
  type Exposed,
  type FileFormat,
  fileFormatOf,
  type Frame,
  type GyroscopeSample,
  type JpegOptions,
} from "./client/camera/frame.ts";
export type { FrameStream } from "./client/camera/frame_stream.ts";
export type {
  BurstOptions,
  CameraOptions,
  FocusOptions,
  FrameOptions,
  PhotoOptions,
} from "./client/camera/options.ts";
export type { Photo, PreviewResult } from "./client/camera/stills/photo.ts";
export type { Recording, RecordOptions } from "./client/camera/video/recording.ts";
export type { WaitOptions } from "./client/camera/waits/settling.ts";

export {
  CameraProvider,
  type CameraProviderCallback,
  type OpenOptions,
} from "./actors/provider/camera_provider.ts";
export type { ProviderOptions } from "./actors/provider/provider_options.ts";
export type { DeviceStatus } from "./machines/presence_chart.ts";
export type { TorchStatus } from "./machines/torch_chart.ts";
export type { ResourceCost } from "./sensors/sensor.ts";
export type { OfflineSession } from "./actors/offline/offline_session.ts";
export type { CameraDevice } from "./actors/device/camera_device.ts";
export type { Inspector } from "./actors/provider/provider_actor.ts";
export { STATECHARTS } from "./machines/statecharts.ts";
export { readProfiles } from "./sensors/phones/named_profiles.ts";
export { checkCharacteristics } from "./sensors/phones/profile_check.ts";
export type { Profile } from "./sensors/profiles/profiles.ts";
export type {
  Motion,
  Pose,
  SceneChange,
  SceneDescription,
  SceneOptions,
  SceneSource,
} from "./sensors/simulated/scene.ts";

export type { Capture, PendingCapture } from "./client/session/capture.ts";
export {
  formatMetadata,
  METADATA_FORMS,
  type MetadataForm,
  parseMetadata,
  readMetadataFile,
} from "./client/files/metadata_files.ts";
export {
  type BatchedRequest,
  CaptureSession,
  type OfflineCaptures,
  type RepeatingRequest,
  type SubmitOptions,
} from "./client/session/capture_session.ts";
export {
  type CheckedDevice,
  type CheckOptions,
  openChecked,
} from "./client/checker/open_checked.ts";
export {
  CONTRACT_RULES,
  type ContractRule,
  type RuleId,
  type Violation,
} from "./client/checker/rules/rules.ts";
export { checkTrace, TraceChecker } from "./client/checker/trace_checker.ts";
export { checkTraceFile } from "./client/checker/trace_file.ts";
export {
  deriveCharacteristics,
  type DerivedCharacteristics,
} from "./client/framework/derived_characteristics.ts";
export {
  type DerivedResult,
  type DerivedSettings,
  deriveResult,
  type Face,
} from "./client/framework/derived_result.ts";
export { settingsFromDerived } from "./client/framework/derived_settings.ts";
export type {
  ColorSpaceProfile,
  DeviceStateOrientation,
  DynamicRangeCapability,
  ExtendedSceneModeCapability,
} from "./client/framework/packed_lists.ts";
export type { StreamCombination } from "./client/framework/stream_combinations.ts";
export type { StreamConfigurationMap } from "./client/framework/stream_map.ts";
export { compactInspection } from "./client/compact_inspection.ts";
export { packedSamples, type Pixels, toRgb } from "./client/pixels.ts";
export { type RunOptions, runScript, type RunSummary } from "./client/scripts/run_script.ts";
export {
  type Device,
  type DeviceOpener,
  openTraced,
  type TraceEvent,
  type TraceSink,
} from "./client/trace/trace.ts";
export { type DngOptions, toDng } from "./client/files/image_files.ts";
export { checkWritable, writeWholeFile } from "./client/files/whole_file.ts";

export { readPointCloud } from "./imaging/depth_images.ts";

export { type OutputSize, outputSizes } from "./hal/characteristics/camera_traits.ts";
export {
  type BufferCache,
  type CameraDeviceCallback,
  type CaptureRequest,
  type CaptureResult,
  type ErrorCode,
  type ErrorMsg,
  type NotifyMsg,
  type OfflineSessionInfo,
  type PhysicalCameraMetadata,
  type PhysicalCameraSetting,
  REQUEST_TEMPLATES,
  type RequestBuffer,
  type RequestTemplate,
  type ShutterMsg,
  type StreamBuffer,
  type StreamBufferSet,
} from "./hal/captures.ts";
export type { Clock } from "./hal/time/clock.ts";
export type { DeviceState } from "./hal/device_state.ts";
export { physicalIdsOf } from "./hal/characteristics/physical_ids.ts";
export { type Errno, HalError, type Status } from "./hal/errors.ts";
export type { Fault, Quirks } from "./hal/faults.ts";
export type { ApiVersion } from "./hal/api_versions.ts";
export type { MetadataQueue } from "./hal/metadata/metadata_queue.ts";
export { Fence } from "./hal/buffers/fence.ts";
export { PIXEL_FORMATS, type PixelFormat } from "./hal/buffers/formats.ts";
export { type Rect, type Size, streamCrop } from "./hal/geometry.ts";
export type { GraphicBuffer, Plane } from "./hal/buffers/graphic_buffer.ts";
export { readJpegBlob } from "./hal/buffers/jpeg_blob.ts";
export { decodeMetadata, encodeMetadata } from "./hal/metadata/block.ts";
export { type DumpOptions, parseDump } from "./hal/metadata/dump_reader.ts";
export { formatDump } from "./hal/metadata/dump_writer.ts";
export { Metadata } from "./hal/metadata/metadata.ts";
export type { RawContents, RawEntry, RawValue } from "./hal/metadata/raw_entry.ts";
export type {
  MetadataEntries,
  Rational,
  TagInput,
  TagName,
  TagValue,
} from "./hal/metadata/tag_types.ts";
export {
  findTag,
  type Tag,
  TAGS,
  type TagType,
  VENDOR_TAG_SECTIONS,
  type VendorTag,
  type VendorTagSection,
} from "./hal/metadata/tags.ts";
export { CAMHAL_VENDOR_ID } from "./hal/metadata/vendor_tags.ts";
export {
  BufferUsage,
  type DataSpace,
  type DynamicRangeProfile,
  type HalStream,
  type HalStreamConfiguration,
  type OperationMode,
  type PixelMode,
  type Stream,
  type StreamConfiguration,
  type StreamRotation,
  type StreamType,
  type StreamUseCase,
} from "./hal/streams.ts";
