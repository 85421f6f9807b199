// This waits for half a minute, which is too long for `npm test`.

import { expect, it } from 'vitest'
import { useLedger } from '../../index/faults/ledger.ts'

const ledger = useLedger()

it('answers a search with 503 when a shard hangs', async () => {
  await ledger.facility.planFault({ of: 'calls to shards', at: 0, hangs: true })
  expect(ledger.judge(await ledger.search())).toBe(false)
  await ledger.facility.settle()
  await ledger.expectRight()
})
