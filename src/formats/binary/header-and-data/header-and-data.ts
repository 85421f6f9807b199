// Any other file that starts with readable keys and values, and goes on with binary data. The general readers
// take its header, unless it has one of the layouts that are known.

import { decodeText } from '../../decode.ts'
import type { Format } from '../../format.ts'
import { al3d } from './al3d.ts'
import { bcr } from './bcr.ts'
import { gsf } from './gsf.ts'
import { itex } from './itex.ts'
import type { Layout } from './layout.ts'
import { mi } from './mi.ts'
import { mib } from './mib.ts'
import { nid } from './nid.ts'
import { sfrm } from './sfrm.ts'
import { spmlab } from './spmlab.ts'
import { wsxm } from './wsxm.ts'

const LAYOUTS = [wsxm, gsf, bcr, mi, nid, al3d, sfrm, mib, itex, spmlab]
const MIN_PAIRS = 3
const MIN_DATA_BYTES = 16
const SAMPLE_BYTES = 4096
// Text has at most a stray control character, while a tenth of random bytes are such.
const MIN_CONTROL_SHARE = 0.04
const PAIR = /^[\s#;%*\\$]{0,40}\p{L}[^=:\t]{0,80}[=:\t]/u
// Documents and scripts that carry binary data.
const NO_INSTRUMENT = /^(?:%PDF|%!|#!|\{\\rtf)/

const isControl = (code: number): boolean => code < 0x09 || (code > 0x0d && code < 0x20)

const layoutOf = (head: Buffer): Layout | undefined => LAYOUTS.find(({ recognise }) => recognise(head))

export const headerAndData: Format = {
  name: 'header and data',
  recognise: (head) => layoutOf(head) !== undefined || looksLikeSettings(leadingText(head)),
  async read(source, found) {
    const head = await source.head()
    const layout = layoutOf(head)
    if (layout) layout.read(head, found)
    else found.embed(leadingText(head))
  },
  async view(source) {
    const head = await source.head()
    return layoutOf(head)?.picture(head, source)
  },
}

/** The whole lines before the binary data. Empty if no such data follows. */
function leadingText(head: Buffer): string {
  const isUtf16 = (head[0] === 0xff && head[1] === 0xfe) || (head[1] === 0 && head[3] === 0 && head[0] !== 0)
  const width = isUtf16 ? 2 : 1
  let end = isUtf16 ? 2 : 0
  // Binary data seldom has a whole control character in UTF-16, but it does leave Latin and Greek at once.
  const isText = (code: number): boolean =>
    !isControl(code) && (code < 0x400 || (code >= 0x2000 && code < 0x2300))
  while (end + width <= head.length && isText(head.readUIntLE(end, width))) end += width
  const data = head.subarray(end, end + SAMPLE_BYTES)
  if (data.length < MIN_DATA_BYTES || data.filter(isControl).length < MIN_CONTROL_SHARE * data.length)
    return ''
  // UTF-16 text that goes on in another script still has its line ends.
  if (isUtf16 && data.includes('\r\n', 0, 'utf16le')) return ''
  const { text } = decodeText(head.subarray(0, end))
  const isPadded = data[0] === 0 || data[0] === 0x1a
  const last = text.slice(Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1)
  return (isPadded && /^[\t -~]*$/.test(last)) || text.startsWith('<')
    ? text
    : text.slice(0, text.length - last.length)
}

function looksLikeSettings(text: string): boolean {
  if (NO_INSTRUMENT.test(text)) return false
  if (text.startsWith('<?xml')) return true
  const lines = text.split(/[\r\n]+/, 200)
  const pairs = lines.filter((line) => PAIR.test(line)).length
  return pairs >= MIN_PAIRS && pairs >= lines.length / 3
}
