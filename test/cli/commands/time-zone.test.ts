import { beforeAll, expect, it } from 'vitest'
import { store } from '../../routes/items/fixtures.ts'
import { useFacility } from '../../support/facility.ts'
import { matisseAs } from '../support.ts'

const facility = useFacility({ vars: { TIME_ZONE: 'Europe/Berlin' } })
const inTokyo = (line: string) =>
  matisseAs(facility, facility.admin).run([...line.split(' '), '--json'], { env: { TZ: 'Asia/Tokyo' } })

// The clocks in Berlin go forward on this day.
const DAY = '2090-03-26'
const [START, END] = ['2090-03-25T23:00:00.000Z', '2090-03-26T22:00:00.000Z']

let item: string
beforeAll(async () => {
  await facility.service('sem-1')
  await facility.admin.put('/groups/class')
  item = (await store(facility.admin, 'bytes')).id
})

it.each([
  [`grants add sem-1 --group class --from ${DAY}`, START],
  [`grants add sem-1 --group class --until ${DAY}`, END],
  [`grants add sem-1 --group class --until ${DAY}T12:00`, `${DAY}T10:00:00.000Z`],
  [`grants add sem-1 --group class --until ${DAY}T12:00Z`, `${DAY}T12:00:00.000Z`],
  [`groups add-member class admin --until ${DAY}`, END],
  [`keys add --until ${DAY}`, END],
  [`share add ITEM --public-from ${DAY}`, START],
  [`share link ITEM --until ${DAY}`, END],
])("`%s` follows the facility's zone, not the computer's", async (line, instant) => {
  expect(await inTokyo(line.replace('ITEM', item))).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(instant),
  })
})

it.each(['2090-02-30T12:00', '2090-03-26T25:00'])('refuses %s', async (time) => {
  expect((await inTokyo(`keys add --until ${time}`)).stderr).toContain('must be a time')
})
