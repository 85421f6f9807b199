import * as fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { Planner } from '../../../cli/watch/plan.ts'
import { MAX_METADATA_BYTES, pair } from '../../../src/shared/pairing.ts'

const file = (name: string, stamp = '1', size = 10) => ({ name, path: name, size, stamp })
const spelt = (pairs: ReturnType<typeof pair>) =>
  pairs.map(({ data, sidecar }) => data.name + (sidecar ? `+${sidecar.name}` : '')).join(' ')

describe('pairing', () => {
  it.each([
    ['a.tif a.txt', 'a.tif+a.txt'],
    ['a.tif a.tif.json', 'a.tif+a.tif.json'],
    ['a-tif.hdr a.tif', 'a.tif+a-tif.hdr'],
    ['A.TIF a.Txt', 'A.TIF+a.Txt'],
    ['a.tif A.tif a.txt A.txt', 'a.tif+a.txt A.tif+A.txt'],
    ['a.mrc a.mrc.mdoc', 'a.mrc+a.mrc.mdoc'],
    ['a.nii.gz a.json b.ome.tif b.json', 'a.nii.gz+a.json b.ome.tif+b.json'],
    ['a.tif a.bmp a.txt', 'a.tif+a.txt a.bmp+a.txt'],
    ['a.tif a.txt a.tif.json', 'a.tif+a.tif.json a.txt'],
    ['a.tif a.msa', 'a.tif a.msa'],
    ['a.txt.json a.txt', 'a.txt+a.txt.json'],
    ['a.txt a.json', 'a.txt a.json'],
    ['1.5kV.tif 1.txt 1.5kV.txt', '1.5kV.tif+1.5kV.txt 1.txt'],
    ['ada/a.tif Ada/a.txt', 'ada/a.tif Ada/a.txt'],
    ['run.1/a run.txt', 'run.1/a run.txt'],
  ])('takes %s as %s', (names, expected) => {
    expect(spelt(pair(names.split(' ').map((name) => file(name))))).toBe(expected)
  })

  it.each([
    [0, 'a.tif a.txt'],
    [MAX_METADATA_BYTES, 'a.tif+a.txt'],
    [MAX_METADATA_BYTES + 1, 'a.tif a.txt'],
  ])('takes a sidecar of %i bytes as %s', (size, expected) => {
    expect(spelt(pair([file('a.tif'), file('a.txt', '1', size)]))).toBe(expected)
  })

  it('leaves no file out', () => {
    const name = fc.array(fc.constantFrom('.tif', '.txt', '.TXT', '.json', '-tif', '.gz'), { maxLength: 3 })
    fc.assert(
      fc.property(fc.uniqueArray(name.map((parts) => `a${parts.join('')}`)), (names) => {
        const taken = pair(names.map((each) => file(each))).flatMap(({ data, sidecar }) => [
          data,
          sidecar ?? data,
        ])
        expect(new Set(taken.map((each) => each.name))).toEqual(new Set(names))
      }),
    )
  })
})

describe('a watcher that settles for 10 and waits 60 for a partner', () => {
  const [tif, txt, anew] = [file('a.tif'), file('a.txt'), file('a.txt', '2')]
  const stored = { ...tif, sha256: '', item: 'x' }
  const paired = { ...stored, sidecar: { ...txt, sha256: '' } }

  it.each([
    ['waits for a new file', [], [tif], [tif], 9, ''],
    ['takes a quiet file', [], [tif], [tif], 10, 'a.tif'],
    ['waits for a file that has grown', [], [tif], [file('a.tif', '2')], 99, ''],
    ['waits longer for an empty file', [], [file('a.tif', '1', 0)], [file('a.tif', '1', 0)], 59, ''],
    ['holds a sidecar that comes first', [], [txt], [txt], 59, ''],
    ['takes a sidecar that stays alone', [], [txt], [txt], 60, 'a.txt'],
    ['holds a sidecar while its data grows', [], [tif, txt], [file('a.tif', '2'), txt], 99, ''],
    ['does not hold data for a growing sidecar', [], [tif, txt], [tif, file('a.txt', '2')], 10, 'a.tif'],
    ['attaches a late sidecar', [stored], [tif, txt], [tif, txt], 10, 'a.tif+a.txt'],
    ['holds a changed sidecar, in case new data follows', [paired], [tif, anew], [tif, anew], 59, ''],
    ['attaches a changed sidecar', [paired], [tif, anew], [tif, anew], 60, 'a.tif+a.txt'],
    ['leaves a stored pair alone', [paired], [tif, txt], [tif, txt], 99, ''],
    ['leaves a sidecar whose data was moved away', [paired], [txt], [txt], 99, ''],
  ])('%s', (_, entries, first, second, later, expected) => {
    const planner = new Planner({ settleMs: 10, pairMs: 60 })
    const journal = new Map(entries.map((entry) => [entry.name, entry]))
    planner.plan(first, journal, 0)
    expect(spelt(planner.plan(second, journal, later).ready)).toBe(expected)
  })
})
