// A data file that is text. Its settings are at its start, above a table of any length.

import { decodeText } from '../decode.ts'
import type { Format } from '../format.ts'
import { readSpectrum } from '../pictures/spectrum.ts'
import { isBinary } from '../recognise.ts'
import { tooBig } from '../source.ts'

const SAMPLE_BYTES = 4096
// As lines and points, text takes many times its size in memory.
export const MAX_PLOTTED_BYTES = 1_000_000

export const textFile: Format = {
  name: 'text',
  recognise: (head) => !isBinary(decodeText(head.subarray(0, SAMPLE_BYTES)).text),
  async read(source, found) {
    const head = await source.head()
    found.embed(head.length < source.size ? head.subarray(0, head.lastIndexOf('\n') + 1) : head)
  },
  async view(source) {
    if (source.size <= MAX_PLOTTED_BYTES)
      return readSpectrum(decodeText(await source.read(0, source.size)).text)
    const { text } = decodeText(await source.read(0, SAMPLE_BYTES))
    if (readSpectrum(text.slice(0, text.lastIndexOf('\n')))) throw tooBig()
    return undefined
  },
}
