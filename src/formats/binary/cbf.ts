// The Crystallographic Binary File is CIF text with a MIME part that holds the pixels. PILATUS and EIGER
// detectors put their settings into one CIF value, as lines of comment.

import type { NumberType } from '../bytes/cursor.ts'
import { startOf } from '../bytes/signature.ts'
import { decodeText } from '../decode.ts'
import type { Member } from '../fields/tree.ts'
import type { Findings } from '../findings.ts'
import { parserWith } from '../findings.ts'
import type { Format } from '../format.ts'
import { Canvas, requireDrawable } from '../pictures/canvas.ts'
import type { Picture } from '../pictures/picture.ts'
import { rasterPicture } from '../pictures/raster.ts'
import { addSetting, Header, linesOf, type Units, unitFor } from '../settings/header.ts'
import { damaged, type Source, unsupported } from '../source.ts'

const BOUNDARY = '--CIF-BINARY-FORMAT-SECTION--'
const DATA_MARK = '\x0c\x1a\x04\xd5'
const CONTENTS = '_array_data.header_contents'
// A detector of many modules describes each of them.
const MAX_TEXT_BYTES = 1024 * 1024
const MIME_BYTES = 2048
const UNITS: Units = [
  [/^diffrn_radiation_wavelength\.wavelength$/, 'Å'],
  [/^diffrn_scan(?:_frame)?\.(?:integration|exposure)_time$/, 's'],
  [/\.(?:sample_detector_distance|displacement(?:_[a-z]+)?)$/, 'mm'],
  [/\.angle(?:_[a-z]+)?$/, 'deg'],
  [/^array_element_size\.size$/, 'm'],
  [/^diffrn\.ambient_temp$/, 'K'],
]
// A difference of eight bytes follows the escapes of one, two and four.
const MAX_DIFFERENCE_BYTES = 15

export const cbf: Format = {
  name: 'CBF',
  recognise: (head) =>
    /^###CBF/i.test(startOf(head)) || (/^data_/m.test(startOf(head, 1024)) && head.includes(`\n${BOUNDARY}`)),
  async read(source, found) {
    const { text, mime } = await partsOf(source)
    const start = text.indexOf('\n;', text.indexOf(CONTENTS))
    const end = text.indexOf('\n;', start + 1)
    const hasContents = text.includes(CONTENTS) && start >= 0 && end >= 0
    if (hasContents) addDetectorHeader(text.slice(start + 2, end), found)
    const cif = hasContents ? text.slice(0, text.indexOf(CONTENTS)) + text.slice(end + 2) : text
    found.embed(cif.replace(/_array_data\.data\s*;\s*$/, ''), parserWith(byCategory))
    mime.addTo(found)
  },
  async view(source) {
    const { mime, offset, compression } = await partsOf(source)
    if (mime.pairs.length === 0) return undefined
    if (!/binary/i.test(mime.text('Content-Transfer-Encoding') ?? '')) throw unsupported('pixels in text')
    if (offset === undefined) throw damaged()
    const width = mime.number('X-Binary-Size-Fastest-Dimension')
    const height = mime.number('X-Binary-Size-Second-Dimension')
    if (compression === 'BYTE_OFFSET') return byteOffsetPicture(source.slice(offset), width, height)
    if (compression !== 'NONE') throw unsupported('kind of compression')
    const type = typeOf(mime.text('X-Binary-Element-Type') ?? '')
    return rasterPicture(source, { offset, type, width, height, adjust: shade })
  },
}

/**
 * Spots are dark on white, as crystallographers show them, since most pixels of a counting detector may be zero.
 * Those between its modules, and broken ones, are negative.
 */
const shade = (count: number): number => (count < 0 ? Number.NaN : -Math.log1p(count))

function typeOf(element: string): NumberType {
  const bits = element.includes('16') ? 16 : element.includes('8') ? 8 : 32
  if (element.includes('real')) return element.includes('64') ? 'f64' : 'f32'
  return `${element.includes('unsigned') ? 'u' : 'i'}${bits}`
}

async function partsOf(source: Source) {
  let bytes = await source.head()
  if (!bytes.includes(BOUNDARY)) bytes = await source.readUpTo(0, MAX_TEXT_BYTES)
  const start = bytes.includes(BOUNDARY) ? bytes.indexOf(BOUNDARY) : bytes.length
  const part = bytes.includes(BOUNDARY) ? await source.readUpTo(start, MIME_BYTES) : Buffer.alloc(0)
  const mark = part.indexOf(DATA_MARK, 0, 'latin1')
  const lines = linesOf(part.subarray(0, mark < 0 ? undefined : mark))
  const mime = lines.slice(0, lines.includes('') ? lines.indexOf('') : undefined).join('\n')
  const compression = /x-CBF_(\w+)/i.exec(mime)?.[1]?.toUpperCase() ?? 'NONE'
  const settings = mime.replaceAll('"', '').replace('conversions=', 'conversions:')
  return {
    text: decodeText(bytes.subarray(0, start)).text,
    mime: Header.of(settings.split('\n'), ':'),
    offset: mark < 0 ? undefined : start + mark + DATA_MARK.length,
    compression,
  }
}

/** A tag such as `diffrn_source.type` is a category and an item. */
function byCategory(member: Member): Member {
  const [, category, name] = /^(\w+)\.([^.]+)$/.exec(member.name) ?? []
  if (!category || !name) return member
  return {
    name: category,
    tree: { members: [{ name, tree: member.tree, unit: unitFor(member.name, UNITS) }] },
  }
}

const MAX_LINE_CHARS = 500

function addDetectorHeader(contents: string, found: Findings): void {
  const group = found.group('header_contents')
  for (const comment of contents.split('\n')) {
    const line = comment.slice(0, MAX_LINE_CHARS).replace(/^#/, '').trim()
    const [, material, thickness] = /^(\w+) sensor, thickness (.+)/.exec(line) ?? []
    const [, key, value = ''] = /^([A-Za-z]\w*)(?: ?[:=] *| +)(.+)/.exec(line) ?? []
    if (/^\d{4}[-/]\w{2,3}[-/]\d\d[T ]\d/.test(line)) found.group('Derived').add('Acquired', line)
    else if (material) {
      group.add('Sensor', material)
      group.add('Sensor_thickness', thickness)
    } else if (key) addSetting(group, key, plainValue(key, value))
    else found.mention(line)
  }
}

function plainValue(key: string, value: string): string {
  if (/^wavelength$/i.test(key)) return value.replace(/ A$/, ' Å')
  return value
    .replace(/ deg\.$/, ' deg')
    .replace(/^(\S+) m x (\S+) m$/, '$1 $2 m')
    .replace(/^\(([^(),]+),([^(),]+)\)/, '$1 $2')
}

/** Each pixel is stored as its difference from the one before. The least number of a size escapes to the next. */
function byteOffsetPicture(data: Source, width: number, height: number): Picture {
  const shape = { width, height, channels: 1 } as const
  requireDrawable(shape)
  if (width * height > data.size) throw damaged()

  async function draw(maxSide: number): Promise<Canvas> {
    const canvas = new Canvas(shape, maxSide)
    const row = new Int32Array(width)
    let [start, count] = [0, 0]
    for (let y = 0; y < height; y++) {
      const bytes = await data.readUpTo(start, width * MAX_DIFFERENCE_BYTES)
      let at = 0
      for (let x = 0; x < width; x++) {
        let difference = bytes.readInt8(at++)
        if (difference === -0x80) {
          difference = bytes.readInt16LE(at)
          at += 2
          if (difference === -0x8000) {
            difference = bytes.readInt32LE(at)
            at += 4
            if (difference === -0x8000_0000) {
              // Counts have 32 bits, so the upper half changes nothing.
              difference = bytes.readInt32LE(at)
              at += 8
            }
          }
        }
        count = (count + difference) | 0
        row[x] = count
      }
      start += at
      canvas.add(0, y, 0, width, (x) => shade(row[x] ?? 0))
    }
    return canvas
  }

  return { width, height, bits: 32, stretched: true, draw }
}
