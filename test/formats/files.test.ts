import { expect, it } from 'vitest'
import { upload } from '../routes/items/fixtures.ts'
import { useFacility } from '../support/facility.ts'
import { distanceFromRamp, pixelsOf, viewOf } from './example.ts'
import { EXAMPLES } from './examples.ts'

const facility = useFacility()

const closeTo = (point) =>
  point.map((value) => expect.toSatisfy((got) => Math.abs(got - value) <= 1e-4 * Math.abs(value)))

it.each(EXAMPLES.map((example) => [example.name, example]))('reads %s', async (_, example) => {
  const { bytes, format, warns, foundBy, notBy = [], picture, curve } = example
  const { id, url, file } = await upload(facility.admin, bytes)
  expect(file.format).toBe(format)
  expect(file.warnings.join(' ')).toMatch(warns ?? /^$/)

  const matches = async (q) =>
    (await facility.admin.get(`/data?${new URLSearchParams({ q: `@id=${id} ${q}` })}`)).json
  for (const q of foundBy) expect(await matches(q), q).toMatchObject({ items: [{ id }] })
  for (const q of notBy) expect(await matches(q), q).toMatchObject({ items: [] })

  const thumbnail = await facility.admin.get(`${url}/thumbnail`)
  expect(thumbnail.status).toBe(picture ? 200 : 422)
  if (picture) {
    const { width, height, isRamp = true } = picture
    expect(await viewOf(bytes)).toMatchObject({ width, height })
    expect(pixelsOf(thumbnail.bytes).width).toBeLessThanOrEqual(320)
    if (isRamp) expect(distanceFromRamp(thumbnail.bytes)).toBeLessThan(0.1)
  }
  if (curve) {
    const { points, xLabel } = await viewOf(bytes)
    expect([points.length, points[0], points.at(-1)]).toEqual([
      curve.points,
      closeTo(curve.first),
      closeTo(curve.last),
    ])
    if (curve.xLabel) expect(xLabel).toBe(curve.xLabel)
  }
})
