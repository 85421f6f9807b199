// MRC and CCP4 files hold the images, tilt series and density maps of electron microscopy and crystallography: a
// header, an optional extended header, then sections of plain numbers. Maps are often gzipped.

import { contentOf, peek } from '../../bytes/gzipped.ts'
import { type Findings, rounded } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { Canvas } from '../../pictures/canvas.ts'
import type { Picture } from '../../pictures/picture.ts'
import { type Raster, rasterPicture } from '../../pictures/raster.ts'
import { damaged, type Source } from '../../source.ts'
import { isPixelSize, RECORD_BYTES, type Recorded, readExtended } from './extended.ts'
import { HEADER_BYTES, type Header, headerOf, labelsOf } from './header.ts'

const ANGSTROMS_IN_METRE = 1e10
// SerialEM and IMOD end a label like this: "28-Oct-19  14:03:11".
const LABEL_TIME = /(\d\d?-[A-Z][a-z]{2}-)(\d\d) +(\d\d:\d\d:\d\d)$/

export const mrc: Format = {
  name: 'MRC',

  recognise: (head, size) => headerOf(peek(head), size) !== undefined,

  async read(file, found) {
    const source = await contentOf(file, HEADER_BYTES + RECORD_BYTES)
    const header = await requireHeader(source)
    const labels = labelsOf(await source.head(), header)
    addWords(found, header)
    found.add('label', labels)
    let recorded: Recorded = {}
    try {
      const length = Math.min(header.words.nsymbt, RECORD_BYTES)
      if (length > 0) recorded = readExtended(found, await source.read(HEADER_BYTES, length), header)
    } finally {
      const derived = found.group('Derived')
      derived.add('PixelSize', pixelSizeOf(header, recorded), 'Å')
      derived.add('Acquired', recorded.acquired ?? timeInLabel(labels[0] ?? ''))
    }
  },

  async view(file) {
    const source = await contentOf(file)
    const { words, order, mode, rowBytes } = await requireHeader(source)
    const [start, sectionBytes] = [HEADER_BYTES + words.nsymbt, rowBytes * words.ny]
    // A recording that was stopped may not reach its middle, nor may what is unpacked of a gzipped map.
    const last = Math.floor((source.size - start) / sectionBytes) - 1
    const raster: Raster = {
      offset: start + Math.max(0, Math.min(Math.floor(words.nz / 2), last)) * sectionBytes,
      type: mode.type,
      order,
      width: words.nx,
      height: words.ny,
      colours: mode.kind === 'colour' ? 'rgb' : undefined,
      // The first row is the lowest, except in the files of FEI's programs, until IMOD has turned them.
      bottomUp: !words.exttyp.startsWith('FEI') || words.imodStamp !== 0,
      hasMore: words.nz > 1,
    }
    if (mode.kind === 'nibbles') return nibblePicture(source, raster, rowBytes)
    return rasterPicture(source, { ...raster, isComplex: mode.kind === 'complex' })
  },
}

async function requireHeader(source: Source): Promise<Header> {
  const header = headerOf(await source.head(), source.size)
  if (!header) throw damaged()
  return header
}

function addWords(found: Findings, { words }: Header): void {
  const { cella, cellb, origin, exttyp, map, nint, nreal, imodStamp, imodFlags, ...plain } = words
  for (const [name, value] of Object.entries(plain)) found.add(name, value)
  found.add('exttyp', /^\w+$/.test(exttyp) ? exttyp : undefined)
  for (const [name, parts] of Object.entries({ cella, cellb, origin })) {
    const group = found.group(name)
    for (const [part, value] of Object.entries(parts)) group.add(part, value, name === 'cellb' ? '°' : 'Å')
  }
}

/** In ångströms. Programs that do not know it write zero or, for images rather than a volume, one. */
function pixelSizeOf(
  { words: { cella, mx, nx, ispg } }: Header,
  { pixelSize }: Recorded,
): number | undefined {
  if (pixelSize && !isPixelSize(pixelSize)) return undefined
  // The cell comes first, because programs that bin an image correct only that.
  const ofCell = cella.x / (mx || nx)
  const size = ofCell > 0 && (ofCell !== 1 || ispg > 0) ? ofCell : (pixelSize ?? 0) * ANGSTROMS_IN_METRE
  return size > 0 ? rounded(size) : undefined
}

/** Other programs than SerialEM give the time at which they processed the file. */
function timeInLabel(label: string): string | undefined {
  const [, day, year, time] = LABEL_TIME.exec(label) ?? []
  return day && label.startsWith('SerialEM') ? `${day}20${year} ${time}` : undefined
}

/** Counting cameras pack two pixels into a byte, the left one into its low bits. */
function nibblePicture(source: Source, raster: Raster, rowBytes: number): Picture {
  const { offset, width, height, bottomUp } = raster
  async function draw(maxSide: number): Promise<Canvas> {
    const canvas = new Canvas({ width, height, channels: 1 }, maxSide)
    for (let y = 0; y < height; y++) {
      const row = await source.read(offset + y * rowBytes, rowBytes)
      canvas.add(
        0,
        bottomUp ? height - 1 - y : y,
        0,
        width,
        (x) => ((row[x >> 1] ?? 0) >> (4 * (x & 1))) & 15,
      )
    }
    return canvas
  }
  return { ...rasterPicture(source, { ...raster, pixelBytes: 0, rowBytes }), bits: 4, draw }
}
