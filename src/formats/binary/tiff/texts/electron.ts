// The text that electron and ion microscopes put into their images.

import type { Member, Parsed } from '../../../fields/tree.ts'
import { rounded } from '../../../findings.ts'
import { isLength } from '../../../settings/derived.ts'
import { isoDay } from '../../../settings/times.ts'
import { type ImageFindings, MICROMETRES_PER_INCH } from '../image-findings.ts'
import { parseIni, type TextKind } from './kind.ts'

/** For a size that is written with its unit, as in `5.825 nm`. */
function statedPixelSize(image: ImageFindings, written: string, factor = 1): void {
  const [size, unit = ''] = written.split(/\s+/)
  image.pixelSize(rounded(Number(size) * factor), unit)
}

/** Thermo Fisher writes the month first in `Date`, and the day first in `TimeOfCreation`. */
const withFeiDates = (text: string): string =>
  text
    .replace(/(?<=^Date=)(0?\d|1[0-2])\/(\d\d?)\/(\d{4})/m, (_, month, day, year) => isoDay(year, month, day))
    .replace(/(?<=^TimeOfCreation=)(\d\d?)\.(\d\d?)\.(\d{4})/m, (_, day, month, year) =>
      isoDay(year, month, day),
    )

const FEI: TextKind = {
  group: 'FEI',
  mark: /^\[(?:User\]\s+Date=|PrivateFei\]|[EI]Beam\])/m,
  parse: (text) => parseIni(withFeiDates(text)),
  units: {
    V: 'HV LandingEnergy StageBias',
    A: 'BeamCurrent EmissionCurrent SpecimenCurrent',
    m: 'WD WorkingDistance EucWD HFW VFW PixelWidth PixelHeight HorFieldsize VerFieldsize ApertureDiameter StageX StageY StageZ',
    s: 'Dwell Dwelltime FrameTime LineTime',
    rad: 'StageR StageT StageTa StageTb ScanRotation SpecTilt PreTilt TiltCorrectionAngle',
    Pa: 'ChPressure',
    K: 'Specimen.Temperature',
  },
  derive(image, value) {
    image.acquired(`${value('User.Date')} ${value('User.Time')}`)
    image.acquired(value('TimeOfCreation'))
    image.pixelSize(Number(value('Scan.PixelWidth')), 'm')
    // The navigation camera has no scan.
    image.pixelSize(rounded(Number(value('HFW')) / Number(value('Image.ResolutionX'))), 'm')
  },
}

/** The XL30 and its relatives, from before Thermo Fisher's present format. */
const FEI_XL: TextKind = {
  group: 'FEI',
  mark: /^\[DatabarData\]/m,
  units: { V: 'flAccV', mm: 'flWD' },
}

const FEI_XML: TextKind = {
  mark: /<Metadata[^<>]{0,300}schemas\.fei\.com/,
  units: {
    V: 'AccelerationVoltage ExtractorVoltage',
    A: 'BeamCurrent',
    m: 'WorkingDistance EucentricWorkingDistance CameraLength Defocus SpotSize Diameter StagePosition.X StagePosition.Y StagePosition.Z',
    s: 'DwellTime LineTime FrameTime ExposureTime',
    rad: 'Rotation Alpha Beta ScanRotation',
    Pa: 'SamplePressure',
  },
  derive(image, value) {
    image.acquired(value('AcquisitionDatetime'))
    image.acquired(value('AcquisitionStartDatetime'))
    image.pixelSize(Number(value('PixelSize.X')), value('PixelSize.X.unit'))
  },
}

const PHENOM: TextKind = {
  mark: /<FeiImage[\s>]/,
  units: { V: 'highVoltage', m: 'workingDistance', s: 'dwellTime' },
  derive(image, value) {
    image.acquired(value('FeiImage.time'))
    image.pixelSize(Number(value('pixelWidth')), value('pixelWidth.unit'))
    // The voltage is that of the gun, which is negative.
    const volts = Math.abs(Number(value('highVoltage')))
    if (volts > 0) image.found.group('Derived').add('BeamVoltage', volts, value('highVoltage.unit') || 'V')
  },
}

// The width of the screen for which SmartSEM gives its pixel size.
const ZEISS_SCREEN_PIXELS = 1024
// Scripts know the settings by their codes. To index all 800 under both names would double the fields.
const ZEISS_USUAL_CODES = new RegExp(
  '^(?:AP_(?:ACTUALKV|MANUALKV|WD|MAG|(?:IMAGE_)?PIXEL_SIZE|IPROBE|BEAM_CURRENT|APERTURESIZE|DATE|TIME|WIDTH|' +
    'HEIGHT|BRIGHTNESS|CONTRAST|FRAME_TIME|SYSTEM_VAC|COLUMN_VAC|STAGE_AT_[XYZTR])|' +
    'DP_(?:SEM|DETECTOR_CHANNEL|DETECTOR_TYPE|DWELL_TIME|IMAGE_STORE)|SV_SERIAL_NUMBER)$',
)

/** After some bare numbers, each setting is a line with its code, and a line such as `EHT = 5.00 kV`. */
function parseZeiss(text: string): Parsed {
  const lines = text.split(/[\r\n]+/)
  const members = lines.flatMap((line, index): Member[] => {
    const code = lines[index - 1] ?? ''
    if (!/^[A-Z]{2}_\w+$/.test(code)) return []
    const at = line.includes('=') ? line.indexOf('=') : line.indexOf(':')
    if (at <= 0) return []
    const names = [line.slice(0, at).trim(), ...(ZEISS_USUAL_CODES.test(code) ? [code] : [])]
    return names.map((name) => ({ name, tree: line.slice(at + 1).trim() }))
  })
  return { tree: { members } }
}

const ZEISS: TextKind = {
  group: 'Zeiss',
  manufacturer: 'Zeiss',
  mark: /^[AD]P_[A-Z_\d]+\r?\n/m,
  parse: parseZeiss,
  derive(image, value, text) {
    image.acquired(`${value('Date')} ${value('Time')}`)
    image.acquired(value('Date'))
    const factor = ZEISS_SCREEN_PIXELS / image.width
    statedPixelSize(image, value('Image Pixel Size'))
    if (factor === 1) statedPixelSize(image, value('Pixel Size'))
    // The fourth of the bare numbers is the size of the screen's pixel, with more digits.
    image.pixelSize(rounded(Number(text.split('\n', 4)[3]) * factor), 'm')
    statedPixelSize(image, value('Pixel Size'), factor)
  },
}

const FIBICS: TextKind = {
  mark: /<Fibics[\s>]/,
  derive(image, value) {
    image.acquired(value('Application.Date'))
    const size = Number(value('FOV_X')) / (Number(value('Image.Width')) || image.width)
    image.pixelSize(rounded(size), value('FOV_X.units'))
  },
}

const TESCAN: TextKind = {
  group: 'Tescan',
  manufacturer: 'Tescan',
  mark: /^\[MAIN\]/,
  parse: parseIni,
  units: {
    V: 'HV AcceleratorVoltage',
    A: 'BeamCurrent PredictedBeamCurrent EmissionCurrent SpecimenCurrent',
    m: 'WD PixelSizeX PixelSizeY SpotSize StageX StageY StageZ',
    s: 'DwellTime',
    '°': 'StageRotation StageTilt ScanRotation',
    Pa: 'ChamberPressure SystemPressure',
  },
  derive(image, value) {
    image.acquired(`${value('Date')} ${value('Time')}`)
    image.pixelSize(Number(value('PixelSizeX')), 'm')
  },
}

const JEOL_SIGHTX: TextKind = {
  mark: /<TemReporter[\s>]/,
  units: {
    V: 'AccelerationVoltage',
    µA: 'EmissionCurrent DarkCurrent ElectronGun.BeamCurrent',
    '°': 'TX TY',
  },
  derive(image, value) {
    image.acquired(value('TemReporter.DateTime'))
    const [selected, unit] = [Number(value('SelectorValue')), value('SelectorUnitString')]
    // In diffraction the selector gives the camera length instead of the magnification.
    if (isLength(unit)) image.found.group('Derived').add('CameraLength', selected, unit)
    if (unit.toUpperCase() !== 'X') return image.noPixelSize()
    image.magnification(selected)
    // The resolution is that of the camera, in dots per inch.
    if (value('EosMode') === 'eosTEM')
      image.pixelSize(rounded(MICROMETRES_PER_INCH / image.resolution / selected), 'µm')
  },
}

/** The lines that JEOL's scanning microscopes also write beside an image, such as `$CM_MAG 500`. */
const JEOL_SEM: TextKind = {
  group: 'JEOL',
  manufacturer: 'JEOL',
  mark: /^\$CM_\w+ /m,
  derive(image, value) {
    image.acquired(`${value('CM_DATE')} ${value('CM_TIME')}`)
    const marker = value('SM_MICRON_MARKER')
    const size = Number.parseFloat(marker) / Number(value('SM_MICRON_BAR'))
    image.pixelSize(rounded(size), marker.replace(/^[\d. ]+/, ''))
  },
}

const HITACHI: TextKind = {
  group: 'Hitachi',
  manufacturer: 'Hitachi',
  mark: /^(?:\[SemImageFile\]|InstructName=)/m,
  parse: (text) =>
    parseIni(
      text.replace(/(?<=^Date=)(0\d|1[0-2])\/(\d\d)\/(\d{4})/m, (_, month, day, year) =>
        isoDay(year, month, day),
      ),
    ),
  units: { nm: 'PixelSize' },
  derive(image, value) {
    image.acquired(`${value('Date')} ${value('Time')}`)
    image.pixelSize(Number(value('PixelSize')), 'nm')
  },
}

/** OpenFIBSEM writes JSON with the state of both beams, and says which of them took the image. */
const OPENFIBSEM: TextKind = {
  group: 'OpenFIBSEM',
  mark: /"beam_type": ?"(?:ELECTRON|ION)"/,
  units: {
    V: 'voltage',
    A: 'beam_current',
    m: 'working_distance hfw pixel_size.x pixel_size.y',
    s: 'dwell_time',
  },
  derive(image, value) {
    image.pixelSize(Number(value('pixel_size.x')), 'm')
    const seconds = Number(value('microscope_state.timestamp'))
    if (seconds > 0 && seconds < 2 ** 32) image.acquired(new Date(1000 * seconds).toISOString())
    const beam = value('beam_type') === 'ION' ? 'ion_beam' : 'electron_beam'
    const volts = Number(value(`${beam}.voltage`) || value(`${beam[0]}b_settings.voltage`))
    if (volts > 0) image.found.group('Derived').add('BeamVoltage', volts, 'V')
  },
}

export const ELECTRON_TEXTS = [
  FEI,
  FEI_XL,
  FEI_XML,
  PHENOM,
  ZEISS,
  FIBICS,
  TESCAN,
  JEOL_SIGHTX,
  JEOL_SEM,
  HITACHI,
  OPENFIBSEM,
]
