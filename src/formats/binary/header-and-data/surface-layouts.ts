// The images of probe microscopes and profilers that have a header of text.

import { hasSignature, startOf } from '../../bytes/signature.ts'
import { parserWith } from '../../findings.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { Header } from '../../settings/header.ts'
import type { Pair } from '../../settings/pairs.ts'
import { lookUp } from '../../settings/tables.ts'
import { dayFirst } from '../../settings/times.ts'
import { before, type Layout, records } from './layout.ts'

const unitIn = (value: string | undefined): string | undefined => value?.split(' ').at(-1)

const WSXM_TYPES = { double: 'f64', float: 'f32', integer: 'i32', short: 'i16' } as const

/** Nanotec's WSxM, which stores a picture from its last pixel to its first. */
const wsxm: Layout = {
  recognise: (head) => /^WSxM file copyright.{0,40}SxM Image file/s.test(startOf(head, 100)),
  read(head, found) {
    const { text, header } = before(head, '[Header end]', ':')
    found.embed(text)
    const size = header.number('X Amplitude') / header.number('Number of columns')
    addPixelSize(found, size, unitIn(header.text('X Amplitude')))
  },
  picture(head, source) {
    const { header, end } = before(head, '[Header end]', ':')
    return topographPicture(source, {
      offset: head.indexOf('\n', end) + 1,
      type: lookUp(WSXM_TYPES, header.text('Image Data Type')) ?? 'i16',
      width: header.number('Number of columns'),
      height: header.number('Number of rows'),
      bottomUp: true,
      mirrored: true,
    })
  },
}

/** Gwyddion Simple Field. One to four NULs pad its header. */
const gsf: Layout = {
  recognise: (head) => hasSignature(head, 'Gwyddion Simple Field 1.0\n'),
  read(head, found) {
    const { header } = before(head, '\0', '=')
    const unit = header.text('XYUnits') ?? ''
    header.addTo(found, [[/^[XY](?:Real|Offset)$/, unit]])
    addPixelSize(found, header.number('XReal') / header.number('XRes'), unit)
  },
  picture(head, source) {
    const { header, end } = before(head, '\0', '=')
    const [width, height] = [header.number('XRes'), header.number('YRes')]
    const pictureOf = header.text('ZUnits') === 'm' ? topographPicture : rasterPicture
    return pictureOf(source, { offset: 4 * Math.ceil(end / 4), type: 'f32', width, height })
  },
}

const BCR_HEADER_CHARS = 2048
// Points that were not measured have the largest value of their type.
const BCR_VOID = { i16: 32_767, f32: 3e38 }

function bcrHeader(head: Buffer): { header: Header; end: number } {
  const [encoding, width] = head[1] === 0 ? ['utf-16le', 2] : ['latin1', 1]
  const textTo = (end: number): string => new TextDecoder(encoding).decode(head.subarray(0, end))
  const size = /^headersize *= *(\d{1,5})/m.exec(textTo(BCR_HEADER_CHARS))?.[1]
  const end = width * Number(size ?? BCR_HEADER_CHARS)
  const lines = textTo(end).split(/[\r\n\0]+/)
  return {
    header: Header.of(
      lines.filter((line) => !/^[%#]/.test(line)),
      '=',
    ),
    end,
  }
}

/** Image Metrology's BCR and BCRF, also in UTF-16. */
const bcr: Layout = {
  recognise: (head) => /^fileformat *= *bcr/.test(startOf(head).replaceAll('\0', '')),
  read(head, found) {
    const { header } = bcrHeader(head)
    const unit = header.text('xunit') ?? 'nm'
    header.addTo(found, [[/^[xy](?:length|offset)$/, unit]])
    addPixelSize(found, header.number('xlength') / header.number('xpixels'), unit)
  },
  picture(head, source) {
    const { header, end } = bcrHeader(head)
    const type = header.text('fileformat')?.startsWith('bcrf') ? 'f32' : 'i16'
    return topographPicture(source, {
      offset: end,
      type,
      order: header.text('intelmode') === '0' ? 'big' : 'little',
      width: header.number('xpixels'),
      height: header.number('ypixels'),
      adjust: (value) => (value >= BCR_VOID[type] ? Number.NaN : value),
    })
  },
}

/** Molecular Imaging, later Agilent and Keysight. The header's last line gives the type of the data. */
const mi: Layout = {
  recognise: (head) => /^fileType {2,}(?:Image|Spectroscopy)/.test(startOf(head)),
  read(head, found) {
    const { header } = before(head, '\ndata  ', ' ')
    header.addTo(found, [[/^[xy](?:Length|Offset)$/, 'm']])
    const derived = found.group('Derived')
    derived.add('Acquired', header.text('dateAcquired'))
    addPixelSize(found, header.number('xLength') / header.number('xPixels'), 'm')
  },
  picture(head, source) {
    const { header, end } = before(head, '\ndata  ', ' ')
    const offset = head.indexOf('\n', end) + 1
    const type = lookUp(
      { BINARY: 'i16', BINARY_32: 'i32' } as const,
      head.toString('latin1', end, offset).trim(),
    )
    if (header.text('fileType') !== 'Image' || !type) return undefined
    const [width, height] = [header.number('xPixels'), header.number('yPixels')]
    return topographPicture(source, { offset, type, width, height, bottomUp: true })
  },
}

/** Nanosurf's .nid has INI sections, one for each channel. The channels follow in the same order. */
const nid: Layout = {
  recognise: (head) => /^\[DataSet\]\r?\nVersion=/.test(startOf(head)),
  read(head, found) {
    const { text, header } = before(head, '#!', '=')
    const day = dayFirst(header.text('Date') ?? '') || undefined
    found.embed(
      text,
      parserWith((member) => (member.name === 'Date' && day ? { name: 'Date', tree: day } : member)),
    )
    const derived = found.group('Derived')
    derived.add('Acquired', day && `${day} ${header.text('Time') ?? ''}`)
    addPixelSize(found, header.number('Dim0Range') / header.number('Points'), header.text('Dim0Unit'))
  },
  picture(head, source) {
    const { text, end } = before(head, '#!', '=')
    const sections = text
      .toString('latin1')
      .split(/^(?=\[)/m)
      .filter((section) => /^\[DataSet-\d+:\d+\]/.test(section))
    let offset = end
    const channels = sections.map((section) => {
      const header = Header.of(section.split('\n'), '=')
      const [width, height, bits] = [
        header.number('Points'),
        header.number('Lines'),
        header.number('SaveBits'),
      ]
      const raster = { offset, type: bits === 32 ? 'i32' : 'i16', width, height, bottomUp: true } as const
      offset += (width * height * bits) / 8
      return { raster, isImage: header.text('Dim1Unit') === 'm', isHeight: header.text('Dim2Unit') === 'm' }
    })
    const images = channels.filter(({ isImage }) => isImage)
    const shown = images.find(({ isHeight }) => isHeight) ?? images[0]
    return shown && (shown.isHeight ? topographPicture : rasterPicture)(source, shown.raster)
  },
}

const AL3D_MAGIC = 'AliconaImaging\0\r\n'
const AL3D_KEY_BYTES = 20
const AL3D_RECORD_BYTES = 52

function al3dHeader(head: Buffer): Header {
  const textOf = (field: string): string => field.split('\0', 1)[0]?.trim() ?? ''
  const first = (count: number): Header =>
    new Header(
      records(head, AL3D_MAGIC.length, count * AL3D_RECORD_BYTES, AL3D_RECORD_BYTES).map(
        (record): Pair => [textOf(record.slice(0, AL3D_KEY_BYTES)), textOf(record.slice(AL3D_KEY_BYTES))],
      ),
    )
  // The version and the count are not counted.
  return first(2 + (first(2).number('TagCount') || 0))
}

/** Alicona's .al3d, whose rows are padded to eight bytes. */
const al3d: Layout = {
  recognise: (head) => hasSignature(head, AL3D_MAGIC),
  read(head, found) {
    const header = al3dHeader(head)
    header.addTo(found, [[/^PixelSize[XY]Meter$/, 'm']])
    addPixelSize(found, header.number('PixelSizeXMeter'), 'm')
  },
  picture(head, source) {
    const header = al3dHeader(head)
    const [offset, width, height] = [
      header.number('DepthImageOffset'),
      header.number('Cols'),
      header.number('Rows'),
    ]
    if (!offset) return undefined
    const invalid = Math.fround(header.number('InvalidPixelValue'))
    const adjust = (value: number): number => (value === invalid ? Number.NaN : value)
    return topographPicture(source, {
      offset,
      type: 'f32',
      width,
      height,
      rowBytes: 8 * Math.ceil(width / 2),
      adjust,
    })
  },
}

export const SURFACE_LAYOUTS: readonly Layout[] = [wsxm, gsf, bcr, mi, nid, al3d]
