// The numbers and names of tags, as TIFF 6.0 and Exif 2.3 give them.

// biome-ignore format: a table
export const TAG = {
  NewSubfileType: 254, ImageWidth: 256, ImageLength: 257, BitsPerSample: 258, Compression: 259,
  PhotometricInterpretation: 262, DocumentName: 269, ImageDescription: 270, Make: 271, Model: 272,
  StripOffsets: 273, Orientation: 274, SamplesPerPixel: 277, RowsPerStrip: 278, StripByteCounts: 279,
  XResolution: 282, YResolution: 283, PlanarConfiguration: 284, PageName: 285, XPosition: 286, YPosition: 287,
  ResolutionUnit: 296, PageNumber: 297, Software: 305, DateTime: 306, Artist: 315, HostComputer: 316,
  Predictor: 317, ColorMap: 320, TileWidth: 322, TileLength: 323, TileOffsets: 324, TileByteCounts: 325,
  SampleFormat: 339, JPEGTables: 347, XMP: 700, Copyright: 33432, ExposureTime: 33434, FNumber: 33437,
  ModelPixelScale: 33550, ExifIFD: 34665, ExposureProgram: 34850, ISO: 34855, ExifVersion: 36864,
  DateTimeOriginal: 36867, DateTimeDigitized: 36868, OffsetTime: 36880, OffsetTimeOriginal: 36881,
  ShutterSpeedValue: 37377, ApertureValue: 37378, BrightnessValue: 37379, ExposureBiasValue: 37380,
  MaxApertureValue: 37381, SubjectDistance: 37382, MeteringMode: 37383, LightSource: 37384, Flash: 37385,
  FocalLength: 37386, MakerNote: 37500, UserComment: 37510, AmbientTemperature: 37888, XPTitle: 40091,
  XPComment: 40092, XPAuthor: 40093, XPKeywords: 40094, XPSubject: 40095, ColorSpace: 40961,
  PixelXDimension: 40962, PixelYDimension: 40963, FocalPlaneXResolution: 41486, FocalPlaneYResolution: 41487,
  FocalPlaneResolutionUnit: 41488, ExposureMode: 41986, WhiteBalance: 41987, DigitalZoomRatio: 41988,
  FocalLengthIn35mmFilm: 41989, SceneCaptureType: 41990, ImageUniqueID: 42016, CameraOwnerName: 42032,
  BodySerialNumber: 42033, LensSpecification: 42034, LensMake: 42035, LensModel: 42036, LensSerialNumber: 42037,
  UniqueCameraModel: 50708, MicroManagerMetadata: 51123,
} as const

/** A setting's name, and the unit of its numbers. */
export type Named = readonly [name: string, unit?: string]

const UNITS: Readonly<Record<number, string>> = {
  [TAG.ExposureTime]: 's',
  [TAG.SubjectDistance]: 'm',
  [TAG.FocalLength]: 'mm',
  [TAG.FocalLengthIn35mmFilm]: 'mm',
  [TAG.AmbientTemperature]: '°C',
}

const NAMES = new Map<number, string>(Object.entries(TAG).map(([name, tag]) => [tag, name]))

export function standardName(tag: number): Named | undefined {
  const name = NAMES.get(tag)
  return name ? [name, UNITS[tag]] : undefined
}

const [IPTC, PHOTOSHOP, ICC_PROFILE, GPS, PRINT_MATCHING] = [33723, 34377, 34675, 34853, 50341]

/** Tags that only say where things are in the file, or that hold no settings. */
// biome-ignore format: a table
export const PASSED_OVER: ReadonlySet<number> = new Set([
  TAG.StripOffsets, TAG.StripByteCounts, TAG.TileOffsets, TAG.TileByteCounts, TAG.ColorMap, TAG.JPEGTables,
  TAG.ExifIFD, IPTC, PHOTOSHOP, ICC_PROFILE, GPS, PRINT_MATCHING,
])
