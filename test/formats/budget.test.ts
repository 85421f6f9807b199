import { crc32, deflateSync } from 'node:zlib'
import { expect, it } from 'vitest'
import { inflateStart } from '../../src/formats/bytes/unpack.ts'
import { writePng } from '../../src/formats/pictures/write-png.ts'
import { readFile } from '../../src/formats/read-file.ts'
import { HEAD_BYTES, SETTINGS_BUDGET } from '../../src/formats/source.ts'
import { big, joined, sourceOf } from './example.ts'

const MIB = 1024 * 1024

function pngWith(text) {
  const png = Buffer.from(writePng({ width: 1, height: 1, channels: 1 }, new Uint8ClampedArray(1)))
  const chunk = joined('zTXtComment\0\0', deflateSync(text))
  return joined(
    png.subarray(0, 33),
    big.u32(chunk.length - 4),
    chunk,
    big.u32(crc32(chunk)),
    png.subarray(33),
  )
}

it.each(['<a>', '[a]\n', 'a\n', 'a=1 '])(
  'stops parsing a megabyte of %j early, and keeps what it had',
  async (part) => {
    const source = sourceOf(pngWith(part.repeat(MIB / part.length)))
    const { fields, warnings } = await readFile(source)
    expect(fields[0]).toMatchObject({ written: '1' })
    expect(warnings[0]).toMatch(/Only some settings .* too large or too intricate/)
    expect(SETTINGS_BUDGET.text - source.left.text).toBeLessThan(0.8 * MIB)
  },
)

it('refuses a Deflate stream of empty blocks, which would cost time and unpack nothing', async () => {
  const source = sourceOf(Buffer.alloc(5 * MIB, '000000ffff', 'hex'))
  await expect(inflateStart(source, 'raw', 100)).rejects.toThrow('damaged')
  expect(SETTINGS_BUDGET.bytes - source.left.bytes).toBe(HEAD_BYTES)
})

it.each([
  ['has ended', joined(deflateSync('abc'), Buffer.alloc(5 * MIB, 1)), 3],
  ['has given enough', deflateSync(Buffer.alloc(200 * MIB)), 100],
])('reads no further once a Deflate stream %s', async (_, bytes, length) => {
  const source = sourceOf(bytes)
  expect(await inflateStart(source, 'zlib', 100)).toHaveLength(length)
  expect(SETTINGS_BUDGET.unpacked - source.left.unpacked).toBeLessThan(MIB)
  expect(SETTINGS_BUDGET.reads - source.left.reads).toBe(1)
})
