import { readdirSync, readFileSync } from 'node:fs'
import { deflateSync } from 'node:zlib'
import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { reserve, store } from '../../routes/items/fixtures.ts'
import { useFacility } from '../../support/facility.ts'
import { damagedCopies, readToTheEnd } from '../damage.ts'
import { pixelsOf as decodedPixels } from '../example.ts'

const facility = useFacility()
const folder = new URL('images/', import.meta.url)
const image = (name) => readFileSync(new URL(name, folder))

const previewOf = async (bytes, options?) =>
  facility.admin.get(`${(await store(facility.admin, bytes, options)).url}/preview`)

function pixelsOf({ bytes, status, text }) {
  expect(status, status === 200 ? '' : text).toBe(200)
  return decodedPixels(bytes)
}

const pattern = (x, y, channel = 0) =>
  Math.min(255, Math.max(0, ((7 * x * x + 13 * y * y + 3 * x * y + 85 * channel) % 281) - 10))

const PIXELS = {
  grey: (x, y) => [pattern(x, y)],
  mask: (x, y) => [pattern(x, y) > 127 ? 255 : 0],
  colour: (x, y) => [0, 1, 2].map((channel) => pattern(x, y, channel)),
  palette: (x, y) => [pattern(x, y), 255 - pattern(x, y), 0],
}

/** 16 bits of grey in one strip, unless `tags` say otherwise. */
function tiff(width, height, data, tags = {}) {
  const header = Buffer.alloc(256)
  const all = Object.entries({ 256: width, 257: height, 258: 16, 273: 256, 279: data.byteLength, ...tags })
  header.write('II*\0\x08')
  header[8] = all.length
  for (const [index, [tag, value]] of all.entries()) {
    header.set(new Uint8Array(Uint32Array.of(Number(tag) + (4 << 16), 1, value).buffer), 10 + 12 * index)
  }
  return Buffer.concat([header, new Uint8Array(data.buffer, data.byteOffset, data.byteLength)])
}

const drawable = readdirSync(folder).filter((name) => name.split(/[-.]/)[0] in PIXELS)

it.each(drawable)('draws every pixel of %s', async (name) => {
  const { width, height, samples } = pixelsOf(await previewOf(image(name)))
  const pixel = PIXELS[name.split(/[-.]/)[0]]
  expect([width, height]).toEqual(name.includes('long') ? [128, 96] : [40, 24])
  const expected = Array.from({ length: width * height }, (_, at) =>
    pixel(at % width, Math.floor(at / width)),
  )
  expect([...samples]).toEqual(expected.flat())
})

it.each([
  ['as-it-is.png', 'image/png'],
  ['as-it-is.jpg', 'image/jpeg'],
])('serves %s unchanged as %s, whatever it claims to be', async (name, type) => {
  const reply = await previewOf(image(name), { name: 'page.html', headers: { 'content-type': 'text/html' } })
  expect(reply.bytes).toEqual(image(name))
  expect(reply.headers.get('content-type')).toBe(type)
  expect(reply.headers.get('x-content-type-options')).toBe('nosniff')
})

it('shrinks a large image by averaging, in a few reads', async () => {
  const stripes = Uint16Array.from({ length: 3000 * 2000 }, (_, at) => (at % 3000) + (at % 2) * 9000)
  const reply = await previewOf(tiff(3000, 2000, stripes))
  const { width, height, samples } = pixelsOf(reply)
  expect([width, height, samples[0], samples[750], samples.at(-1)]).toEqual([1500, 1000, 0, 128, 255])
  expect(reply.storageCalls).toBeLessThan(8)
})

it.each([
  ['a hot pixel does not darken the rest', (at) => (at === 7 ? 65_535 : 100 + (at % 2)), [0, 255, 255]],
  ['a lone spot on an even background shows', (at) => (at === 7 ? 9 : 5), [0, 0, 255]],
  ['an even image is no error', () => 0, [0, 0, 0]],
])('%s', async (_, valueAt, expected) => {
  const values = Uint16Array.from({ length: 10_000 }, (_, at) => valueAt(at))
  const { samples } = pixelsOf(await previewOf(tiff(100, 100, values)))
  expect([samples[0], samples[1], samples[7]]).toEqual(expected)
})

it.each([
  ['SVG', '<svg xmlns="http://www.w3.org/2000/svg"/>', /holds no picture/],
  ['HTML', '<!doctype html><script>1</script>', /holds no picture/],
  ['an empty file', '', /holds no picture/],
  ['a TIFF in JPEG 2000', tiff(4, 4, new Uint16Array(64), { 259: 34_712 }), /compression/],
  ['CMYK', tiff(4, 4, new Uint16Array(64), { 262: 5 }), /colour model/],
  ['complex numbers', tiff(4, 4, new Uint16Array(64), { 339: 6 }), /kind of numbers/],
  ['a TIFF that ends early', tiff(40, 40, new Uint16Array(64)), /damaged/],
  ['a PNG that ends early', image('grey-16.png').subarray(0, 200), /damaged/],
  ['a TIFF without a width', tiff(0, 4, new Uint16Array(64)), /damaged/],
  [
    'a strip that unpacks to more than it should',
    tiff(4, 4, deflateSync(Buffer.alloc(1e7)), { 259: 8 }),
    /damaged/,
  ],
  ['too many pixels', tiff(60_000, 60_000, new Uint16Array(64)), /too large/],
  ['a strip too large to unpack', tiff(8000, 8000, new Uint16Array(64), { 259: 5 }), /too large/],
])('says why %s has no preview', async (_, bytes, reason) => {
  const { status, json } = await previewOf(bytes, { name: 'a.png', headers: { 'content-type': 'image/png' } })
  expect([status, json.code, json.detail]).toEqual([422, 'no_preview', expect.stringMatching(reason)])
})

it('answers 304 without reading the file, and 409 before there is one', async () => {
  const { url } = await store(facility.admin, image('grey-32.tif'))
  const headers = { 'if-none-match': (await facility.admin.get(`${url}/preview`)).headers.get('etag') }
  expect(await facility.admin.get(`${url}/preview`, { headers })).toMatchObject({
    status: 304,
    storageCalls: 1,
  })
  expect((await facility.anonymous.get(`${url}/preview`, { headers })).status).toBe(401)
  expect((await facility.admin.get(`${(await reserve(facility.admin)).url}/preview`)).status).toBe(409)
})

it('either draws a damaged file or says that it cannot', () => {
  const files = fc.constantFrom(...drawable).chain((name) => damagedCopies(image(name)))
  return fc.assert(fc.asyncProperty(files, readToTheEnd), { numRuns: 400 })
})

it('lifts the faint rings of a diffraction pattern out of the black', async () => {
  const radius = (at) => Math.hypot((at % 200) - 100, Math.floor(at / 200) - 100)
  const counts = Uint16Array.from({ length: 40_000 }, (_, at) =>
    radius(at) < 6 ? 60_000 : Math.floor(radius(at) / 10) % 2 ? 200 : 2,
  )
  const { samples } = pixelsOf(await previewOf(tiff(200, 200, counts)))
  const [beam, ring, between] = [100, 115, 125].map((x) => samples[200 * 100 + x])
  expect([beam, ring > 60, between]).toEqual([255, true, 0])
})
