import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { store } from '../../routes/items/fixtures.ts'
import { useFacility } from '../../support/facility.ts'
import { browserOf } from '../support.ts'

const facility = useFacility()
const image = (name) => readFileSync(new URL(`../../formats/pictures/images/${name}`, import.meta.url))
const pageOf = ({ id }) => browserOf(facility, facility.admin).open(`/console/items/${id}`)

it.each([
  [
    'a stack',
    image('grey-16-stack.tif'),
    '16-bit TIFF, 40 × 24 pixels. The first of several images. The contrast',
  ],
  [
    'an image that cannot be drawn',
    image('grey-32.tif').subarray(0, 100),
    'no preview, because it seems to be damaged',
  ],
  ['the settings inside a file', image('grey-32.tif'), 'These values came from inside the file'],
  ['columns in UTF-16', Buffer.from(`\ufeffµm\tN\n${'1\t2\n'.repeat(9)}`, 'utf16le'), 'µm9 points.'],
  ['more columns than it plots', '1.5,2.5\n'.repeat(150_000), '150,000 points.'],
  ['columns without end', '1.5,2.5\n'.repeat(2_200_000), 'no preview, because it is too large'],
])("an item's page describes %s", async (_, content, words) => {
  expect((await pageOf(await store(facility.admin, content))).text).toContain(words)
})

it.each(['<svg xmlns="http://www.w3.org/2000/svg"/>', '\0\0\0\x01', ''])(
  '%j gets no preview',
  async (content) => {
    const page = await pageOf(await store(facility.admin, content, { name: 'a.png' }))
    expect([page.status, page.one('.preview')]).toEqual([200, null])
  },
)

it("plots a large file once, and keeps the plot's points", async () => {
  const item = await store(facility.admin, '1.5,2.5\n'.repeat(100_000))
  const before = await facility.objects()
  const curves = [
    (await pageOf(item)).one('polyline').outerHTML,
    (await pageOf(item)).one('polyline').outerHTML,
  ]
  expect(curves[1]).toBe(curves[0])
  expect((await facility.objects()).filter((key) => !before.includes(key))).toEqual([
    expect.stringMatching(/outline$/),
  ])
})

it('the page outlives a failure of the storage, which is logged', async () => {
  const item = await store(facility.admin, image('grey-32.tif'))
  await (await facility.bucket()).delete(await facility.objects())
  expect((await pageOf(item)).text).toContain('could not be read just now')
  await expect.poll(() => facility.logs.join()).toContain('not in R2')
})
