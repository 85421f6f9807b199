// The text that cameras, light microscopes and their programs put into images.

import type { Member, Parsed, Tree } from '../../../fields/tree.ts'
import { rounded } from '../../../findings.ts'
import { isoDay } from '../../../settings/times.ts'
import { parseIni, type TextKind } from './kind.ts'

const OME: TextKind = {
  mark: /<(?:\w{1,20}:)?OME[\s>]/,
  // These are the schema's defaults. A file that means another unit says so beside the value.
  units: {
    µm: 'PhysicalSizeX PhysicalSizeY PhysicalSizeZ WorkingDistance PinholeSize',
    s: 'ExposureTime DeltaT TimeIncrement',
    nm: 'Wavelength ExcitationWavelength EmissionWavelength CutIn CutOut',
    '°C': 'Temperature',
    MHz: 'ReadOutRate',
  },
  derive(image, value) {
    image.acquired(value('AcquisitionDate') || value('AcquiredDate') || value('CreationDate'))
    image.pixelSize(Number(value('PhysicalSizeX')), value('PhysicalSizeXUnit') || 'µm')
  },
}

const IMAGEJ: TextKind = {
  group: 'ImageJ',
  mark: /^(?:ImageJ|SCIFIO)=/,
  // Letters beyond ASCII are written as in Java, such as the µ of `\u00B5m`.
  parse: (text) =>
    parseIni(text.replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number(`0x${code}`)))),
  units: { s: 'finterval' },
  derive(image, value) {
    // ImageJ takes inches from the print resolution of the file that it opened.
    if (!value('unit').startsWith('inch')) image.pixelSize(rounded(1 / image.resolution), value('unit'))
  },
}

/** ImageJ lists the tags of a DigitalMicrograph file that it opened, as in `root.ImageList.1.Name = a`. */
const IMAGEJ_DM: TextKind = {
  group: 'DigitalMicrograph',
  mark: /^root\.\w+/,
  units: { V: 'Voltage' },
  derive(image, value) {
    // For a diffraction pattern, the same tag holds the camera length.
    if (!value('Imaging Mode').includes('DIFFRACTION'))
      image.magnification(Number(value('Indicated Magnification')))
  },
  parse(text): Parsed {
    const members = text.split('\n').flatMap((line): Member[] => {
      const at = line.indexOf(' = ')
      const names = line.slice(0, Math.max(at, 0)).split('.', 20)
      // The other tags describe the window in which the image was shown.
      const start = names.indexOf('ImageTags')
      if (start < 0) return []
      const nest = (tree: Tree, name: string): Tree => ({ members: [{ name, tree }] })
      return [{ name: 'ImageTags', tree: names.slice(start + 1).reduceRight(nest, line.slice(at + 3)) }]
    })
    return { tree: { members } }
  },
}

const MICRO_MANAGER: TextKind = {
  group: 'MicroManager',
  mark: /"(?:Exposure-ms|ElapsedTime-ms|Core-Camera|MicroManagerVersion|PixelSizeUm|PixelSize_um)"/,
  units: { ms: 'Exposure-ms ElapsedTime-ms Interval_ms', µm: 'PixelSizeUm PixelSize_um' },
  derive(image, value) {
    image.acquired(value('ReceivedTime') || value('Time') || value('StartTime'))
    image.pixelSize(Number(value('PixelSizeUm') || value('PixelSize_um')), 'µm')
  },
}

const METASERIES: TextKind = {
  mark: /^<MetaData>\s*<prop /,
  units: { nm: 'wavelength' },
  derive(image, value) {
    image.acquired(value('acquisition-time-local'))
    if (value('spatial-calibration-state') === 'on')
      image.pixelSize(Number(value('spatial-calibration-x')), value('spatial-calibration-units'))
  },
}

/** Sections and pairs follow each other with commas between, as in `[Camera],Type=34,Binning="1"`. */
function parseHamamatsu(text: string): Parsed {
  const parts = text.matchAll(/\[[\w .-]{1,60}\]|(?<=,)[^,="\r\n]{1,80}=(?:"[^"]{0,2000}"|[^,[\r\n]{0,200})/g)
  const lines = Array.from(parts, ([part]) =>
    part
      .replace(/[\r\n]+/g, ' ')
      .replaceAll('"', '')
      // A point, whose comma would pass for a decimal one.
      .replace(/^(pnt\w+=\d+),/, '$1 ')
      .replace(/(?<=Date=)(\d\d)\.(\d\d)\.(\d{4})/, (_, day, month, year) => isoDay(year, month, day)),
  )
  return parseIni(lines.join('\n'))
}

const HAMAMATSU: TextKind = {
  group: 'Hamamatsu',
  manufacturer: 'Hamamatsu',
  mark: /^\[Application\],/,
  parse: parseHamamatsu,
  units: { nm: 'Spectrograph.Wavelength' },
  derive: (image, value) => image.acquired(`${value('Application.Date')} ${value('Application.Time')}`),
}

/** Dectris's X-ray detectors write lines such as `# Pixel_size 172e-6 m x 172e-6 m`. */
const PILATUS: TextKind = {
  group: 'Pilatus',
  mark: /^# Pixel_size /m,
  parse: (text) =>
    parseIni(text.replace(/^# ([A-Z]\w*)[ :=]+/gm, '$1=').replace(/^(Wavelength=\S+) A\b/m, '$1 Å')),
  derive(image, _, text) {
    image.acquired(/^# (\d{4}[-/].*)/m.exec(text)?.[1])
    image.pixelSize(Number(/^# Pixel_size (\S+) m/m.exec(text)?.[1]), 'm')
  },
}

export const LIGHT_TEXTS = [OME, IMAGEJ, IMAGEJ_DM, MICRO_MANAGER, METASERIES, HAMAMATSU, PILATUS]
