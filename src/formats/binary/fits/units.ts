// A FITS file is a run of header and data units. A header is cards of 80 characters up to an END card, and both
// header and data fill whole blocks.

import { MAX_VALUE_CHARS } from '../../fields/index-limits.ts'
import { damaged, type Source } from '../../source.ts'

export const CARD_BYTES = 80
const BLOCK_BYTES = 2880
// Further extensions mostly repeat these for other chips, and each takes a read.
const MAX_UNITS = 6
const MAX_CARDS = 10_000
const MAX_AXES = 16

export class Unit {
  /** A long string is one card here, although it continues over several in the file. */
  readonly cards: string[] = []
  /** Where its data starts. Undefined if the header has no end. */
  offset: number | undefined

  /** Empty if the header lacks the key. */
  text(key: string): string {
    const start = `${key.padEnd(8)}=`
    const value = this.cards.find((card) => card.startsWith(start))?.slice(start.length) ?? ''
    return (/^ *'([^']*)'/.exec(value)?.[1] ?? value.split('/', 1)[0] ?? '').trim()
  }

  number(key: string): number | undefined {
    const value = Number.parseFloat(this.text(key).replace('D', 'E'))
    return Number.isFinite(value) ? value : undefined
  }

  /** The lengths of its axes, the fastest first. */
  get axes(): number[] {
    const length = Math.min(this.number('NAXIS') ?? 0, MAX_AXES)
    return Array.from({ length }, (_, at) => this.number(`NAXIS${at + 1}`) ?? 0)
  }
}

export const productOf = (sizes: readonly number[]): number =>
  sizes.reduce((product, size) => product * size, 1)

/** The first few units. One whose header is cut short is given as far as it goes, before this throws. */
export async function* unitsOf(source: Source): AsyncGenerator<Unit> {
  for (let at = 0, count = 0; count < MAX_UNITS && at + CARD_BYTES <= source.size; count++) {
    if (count > 0 && (await source.read(at, 8)).toString('latin1') !== 'XTENSION') return
    const unit = await readHeader(source, at)
    yield unit
    if (unit.offset === undefined) throw damaged()
    at = unit.offset + BLOCK_BYTES * Math.ceil(dataBytesOf(unit) / BLOCK_BYTES)
  }
}

async function readHeader(source: Source, start: number): Promise<Unit> {
  const unit = new Unit()
  const { cards } = unit
  for (let at = start; at < source.size && cards.length < MAX_CARDS; at += BLOCK_BYTES) {
    const block = (await source.readUpTo(at, BLOCK_BYTES)).toString('latin1')
    source.spend('steps', BLOCK_BYTES / CARD_BYTES)
    for (let from = 0; from + CARD_BYTES <= block.length; from += CARD_BYTES) {
      const card = block
        .slice(from, from + CARD_BYTES)
        .replace(/[^ -~]/g, ' ')
        .trimEnd()
      if (card === 'END') {
        unit.offset = at + BLOCK_BYTES
        return unit
      }
      const rest = /^CONTINUE *'/.exec(card)?.[0]
      const last = cards.at(-1) ?? ''
      const cut = rest && last.length < MAX_VALUE_CHARS ? last.search(/& *' *(?:\/|$)/) : -1
      if (rest && cut > 0) cards[cards.length - 1] = last.slice(0, cut) + card.slice(rest.length)
      else if (card) cards.push(card)
    }
  }
  return unit
}

function dataBytesOf(unit: Unit): number {
  // In a file of random groups, the first axis has no length.
  const axes = unit.axes.slice(unit.text('GROUPS') === 'T' ? 1 : 0)
  const values = (unit.number('PCOUNT') ?? 0) + (axes.length > 0 ? productOf(axes) : 0)
  return (Math.abs(unit.number('BITPIX') ?? 0) / 8) * (unit.number('GCOUNT') ?? 1) * values
}
