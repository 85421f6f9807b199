import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { readFile } from '../../src/formats/read-file.ts'
import { FORMATS } from '../../src/formats/registry.ts'
import { damagedCopies, readToTheEnd } from './damage.ts'
import { sourceOf } from './example.ts'
import { EXAMPLES } from './examples.ts'

const seed = Number(process.env.SEED ?? 1)
const numRuns = Number(process.env.FUZZ_RUNS ?? 40)

it('has an example of every format', () => {
  expect(new Set(EXAMPLES.map(({ format }) => format))).toEqual(new Set(FORMATS.map(({ name }) => name)))
})

// An example with a warning is already as hostile as it can be, and slow to read.
const sound = EXAMPLES.filter(({ warns }) => !warns)

it.each(sound.map(({ name, bytes }) => [name, bytes]))(
  'ends in fields or a warning for damaged copies of %s',
  (_, bytes) => fc.assert(fc.asyncProperty(damagedCopies(bytes), readToTheEnd), { seed, numRuns }),
)

it('takes noise for no format', () =>
  fc.assert(
    fc.asyncProperty(fc.noBias(fc.uint8Array({ minLength: 1024, maxLength: 4096 })), async (noise) => {
      expect(await readFile(sourceOf(noise))).toMatchObject({ format: null, fields: [] })
    }),
    { seed, numRuns: 10 * numRuns },
  ))
