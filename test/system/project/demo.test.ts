import { expect, it } from 'vitest'
import { fill } from '../../../scripts/demo/fill.ts'
import { browserOf } from '../../console/support.ts'
import { useFacility } from '../../support/facility.ts'

const facility = useFacility()

it('the demo has instruments that are up and down, and items that are marked synthetic and have previews', async () => {
  const { admin, adminPassword: password } = facility
  const beat = await fill({ server: facility, password, headers: { authorization: `Bearer ${admin.token}` } })
  await beat()
  await facility.advanceClock(2000)
  const services = (await admin.get('/services')).json.items
  expect(services.map(({ status }) => status)).toEqual(['up', 'up', 'up', 'up', 'down'])
  const census = (await admin.get('/admin/census')).json
  expect(census.services.filter(({ recent_tickets }) => recent_tickets > 0)).toHaveLength(4)

  const { items } = (await facility.basic('researcher', password).get('/data?q=@name~-3.')).json
  expect(items).toHaveLength(5)
  for (const { id, name } of items) {
    expect(name).toMatch(/^synthetic-/)
    const page = await browserOf(facility, admin).open(`/console/items/${id}`)
    const image = page.one('.preview img')?.getAttribute('src')
    if (image) expect((await admin.get(image)).headers.get('content-type')).toBe('image/png')
    else expect(page.texts('.plot p')).toContain('Intensity (counts)')
  }
})
